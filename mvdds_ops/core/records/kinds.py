"""The kinds of record that can be imported. Each app defines its own in `records`, and lists them in `hooks`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.db.models import Model

from mvdds_ops.core.access import allowed_licensee_ids, may_view, permission_name
from mvdds_ops.core.offers import ActionForm
from mvdds_ops.core.registry import add, added
from mvdds_ops.core.tables.columns import Column
from mvdds_ops.core.tables.sheet import Source
from mvdds_ops.errors import InputError

if TYPE_CHECKING:
    from mvdds_ops.core.records.batch import Batch


class OptionsForm(ActionForm):
    """What an import needs besides the file, such as the survey that it belongs to. It has no record."""

    def __init__(self, *args: Any, user: Any, **kwargs: Any) -> None:
        super().__init__(*args, record=None, user=user, **kwargs)


@dataclass(frozen=True, kw_only=True)
class Kind:
    """A file of records that can be imported, and usually exported again.

    `load(batch)` stores the rows. `dump(rows, user)` gives a mapping for each line of an export of the model's
    `rows`. `permission` is needed on top of the model's own. A file that is not a table has its own
    `read(source, options)`, whose result is `batch.content`. `next_url(options)` may name the page that follows
    an upload. `zones(table, options)` gives each row's time zone, in which a timestamp in a date column has its day.
    `prepare(batch)` does any slow work before the transaction, and leaves its result in `batch.prepared`.
    """

    name: str
    label: str
    model: type[Model]
    load: Callable[["Batch"], None]
    columns: Sequence[Column] = ()
    dump: Callable[[Any, Any], Iterable[Mapping[str, Any]]] | None = None
    export_only: Sequence[str] = ()
    form: type[OptionsForm] = OptionsForm
    help: str = ""
    permission: str = ""
    read: Callable[[Source, dict[str, Any]], Any] | None = None
    next_url: Callable[[dict[str, Any]], str | None] | None = None
    prepare: Callable[["Batch"], None] | None = None
    zones: Callable[[Any, dict[str, Any]], Sequence[tzinfo | None]] | None = None

    @property
    def header(self) -> list[str]:
        return [*(column.name for column in self.columns), *self.export_only]

    def _has_extra_permission(self, user: Any) -> bool:
        return user is None or not self.permission or user.has_perm(self.permission)

    def may_import(self, user: Any) -> bool:
        # A limited user's file may only add to what all share, which `load` must see to.
        only_adds = getattr(self.model, "licensee_path", "") is None and allowed_licensee_ids(user) is not None
        needed = [permission_name(self.model, verb) for verb in (("add",) if only_adds else ("add", "change"))]
        return (user is None or user.has_perms(needed)) and self._has_extra_permission(user)

    def may_view(self, user: Any) -> bool:
        return may_view(user, self.model) and self._has_extra_permission(user)

    def may_export(self, user: Any) -> bool:
        return self.dump is not None and self.may_view(user)


@dataclass(frozen=True)
class Landmarks:
    """`near(bounds, user)` gives records with a position, to draw beside an upload's rows."""

    near: Callable[[tuple[float, float, float, float], Any], Iterable[Any]]


def register(kind: Kind) -> Kind:
    add(kind)
    return kind


def all_kinds() -> list[Kind]:
    """Lowest app first, which is near the order in which they depend on each other."""
    apps = [name.rpartition(".")[2] for name in settings.PRODUCT_APPS]
    return sorted(added(Kind), key=lambda kind: (apps.index(kind.model._meta.app_label), kind.name))


def find_kind(name: str) -> Kind | None:
    return next((kind for kind in added(Kind) if kind.name == name), None)


def get_kind(name: str) -> Kind:
    if kind := find_kind(name):
        return kind
    raise InputError(f"There is no record kind {name!r}. The kinds are {', '.join(k.name for k in all_kinds())}.")
