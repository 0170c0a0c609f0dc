from typing import Any

from mvdds_ops.core.models.reminders import Preferences
from mvdds_ops.core.models.tokens import ApiToken


def revoke_on_new_password(instance: Any, created: bool, **details: Any) -> None:
    """Whoever knew the old password could have made either. Django sets `_password` only for a real change."""
    if not created and instance._password is not None:
        ApiToken.objects.filter(user=instance).delete()
        Preferences.objects.filter(user=instance).update(calendar_token_hash="")
