"""The bases of every stored thing."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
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
    # Of add, change and delete, what a user who is limited to some licensees may do to a shared row.
    limited_users_may: ClassVar[tuple[str, ...]] = ()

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

    @property
    def credited(self) -> tuple[Any, str]:
        """Who is changing this row and why: as `credit` named them, or else the user of the request."""
        user = getattr(getattr(HistoricalRecords.context, "request", None), "user", None)
        signed_in = user if user and user.is_authenticated else None
        return vars(self).get("_history_user", signed_in), vars(self).get("_change_reason") or ""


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


_unsealed = ContextVar("unsealed", default=False)


@contextmanager
def unsealed_evidence() -> Iterator[None]:
    """The one way to change or delete evidence: to anonymize a case, to restore, or to correct imported history."""
    token = _unsealed.set(True)
    try:
        yield
    finally:
        _unsealed.reset(token)


def _refuse_if_sealed(model: type[models.Model], verb: str) -> None:
    if not _unsealed.get():
        raise Refused(f"This {model._meta.verbose_name} is evidence and cannot be {verb}.")


class EvidenceQuerySet(models.QuerySet):
    def update(self, **values: Any) -> int:
        _refuse_if_sealed(self.model, "changed")
        return super().update(**values)

    def bulk_update(self, *args: Any, **kwargs: Any) -> int:
        _refuse_if_sealed(self.model, "changed")
        return super().bulk_update(*args, **kwargs)

    def bulk_create(self, objs: Any, batch_size: Any = None, *args: Any, **kwargs: Any) -> Any:
        if kwargs.get("update_conflicts") or any(args[1:2]):
            _refuse_if_sealed(self.model, "changed")
        return super().bulk_create(objs, batch_size, *args, **kwargs)

    def delete(self) -> tuple[int, dict[str, int]]:
        _refuse_if_sealed(self.model, "deleted")
        return super().delete()

    # As on the stock method: without it, the manager itself would offer to delete every row.
    delete.queryset_only = True  # type: ignore[attr-defined]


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

    objects = EvidenceQuerySet.as_manager()

    class Meta:
        abstract = True
        # Adding a row to another's related set updates it through this manager.
        base_manager_name = "objects"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding or (self.pk and type(self)._base_manager.filter(pk=self.pk).exists()):
            _refuse_if_sealed(type(self), "changed")
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        _refuse_if_sealed(type(self), "deleted")
        return super().delete(*args, **kwargs)
