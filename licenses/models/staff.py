from django.conf import settings
from django.db import models

from mvdds_ops.core.models.base import Row


class LicenseeLimit(Row):
    """Its presence limits a user to `licensees`. If the last of them is deleted, the user sees none, not all."""

    licensee_path = None

    user = models.OneToOneField(settings.AUTH_USER_MODEL, on_delete=models.CASCADE, related_name="licensee_limit")
    licensees = models.ManyToManyField("licenses.Licensee", related_name="+", blank=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Licensees of {self.user}"
