"""The bases of every stored thing."""

from typing import Any, ClassVar, Self

from django.conf import settings
from django.db import models
from simple_history.models import HistoricalRecords

from mvdds_ops import __version__
from mvdds_ops.core.links import admin_url
from mvdds_ops.errors import Refused

NAD83 = 4269


class Row(models.Model):
    """A stored thing. `licensee_path` is the lookup from it to its licensee, or None if all share it."""

    licensee_path: ClassVar[str | None]

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return admin_url(self, self.pk)

    def lock(self) -> Self:
        """Read the row again and hold it until the transaction ends, so that two actions take turns."""
        self.refresh_from_db(from_queryset=type(self)._base_manager.select_for_update())
        return self

    def credit(self, user: Any, reason: str = "") -> Self:
        """Name who changes this row and why, if it keeps a history. Save or delete it next."""
        vars(self).update(_history_user=user, _change_reason=reason[:100] or None)
        return self


class Record(Row):
    """A row that people change. Each change is kept with who, when, before and after."""

    history = HistoricalRecords(inherit=True)

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        super().save(*args, **kwargs)
        vars(self).pop("_change_reason", None)


def product_version() -> str:
    return __version__


class Evidence(Row):
    """A row that is written once. A correction is a new row."""

    created_at = models.DateTimeField("created", auto_now_add=True)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        null=True,
        blank=True,
        editable=False,
        on_delete=models.PROTECT,
        related_name="+",
    )
    product_version = models.CharField(max_length=40, default=product_version, editable=False)

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise Refused(f"This {self._meta.verbose_name} is evidence and cannot be changed.")
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        raise Refused(f"This {self._meta.verbose_name} is evidence and cannot be deleted.")
