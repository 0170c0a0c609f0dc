"""What a user who is limited to some licensees may not do to the records that all licensees rely on."""

from typing import Any

from django.apps import apps
from django.core.exceptions import PermissionDenied

from mvdds_ops.core.access import allowed_licensee_ids


class SharedRecords:
    """It only refuses. A shared model's `limited_users_may` lists the verbs that cannot harm another licensee."""

    def authenticate(self, request: Any, **credentials: Any) -> None:
        return None

    def has_perm(self, user_obj: Any, perm: str, obj: Any = None) -> bool:
        app, _, code = perm.partition(".")
        verb, _, name = code.partition("_")
        model = apps.all_models.get(app, {}).get(name) if verb in ("add", "change", "delete") else None
        is_shared = model is not None and getattr(model, "licensee_path", "") is None
        if (
            is_shared
            and verb not in getattr(model, "limited_users_may", ())
            and allowed_licensee_ids(user_obj) is not None
        ):
            raise PermissionDenied
        return False
