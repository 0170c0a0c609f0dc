from django.conf import settings
from django.db import models

from mvdds_ops.core.models.base import Row


class Preferences(Row):
    """One staff member's reminders and calendar link. Someone with no row has the defaults."""

    licensee_path = None

    user = models.OneToOneField(settings.AUTH_USER_MODEL, on_delete=models.CASCADE, related_name="preferences")
    reminders = models.BooleanField("email me before each date", default=True)
    escalations = models.BooleanField(
        "email me whatever is overdue", default=False, help_text="Administrators always get these."
    )
    calendar_token_hash = models.CharField(max_length=64, blank=True, editable=False, db_index=True)

    class Meta:
        verbose_name_plural = "preferences"
        default_permissions = ()

    def __str__(self) -> str:
        return f"Preferences of {self.user}"


class Reminder(Row):
    """The fact that one address was told of one date at one stage, so that it is not told twice."""

    licensee_path = None

    key = models.CharField(max_length=64, unique=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.key
