"""One file on its way into the database, as a kind's `load` sees it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import DataError, IntegrityError, transaction
from django.db.models import Model, QuerySet

from mvdds_ops.core.access import allowed_licensee_ids, permission_name, visible
from mvdds_ops.core.records.bulk import BulkResult, bulk_upsert
from mvdds_ops.core.records.kinds import Kind
from mvdds_ops.core.records.preview import columns_json, odd_rows
from mvdds_ops.core.tables.faults import MAX_LISTED, Faults, quoted
from mvdds_ops.core.tables.table import Row, Table
from mvdds_ops.core.tables.writers import cell_text
from mvdds_ops.errors import InputError, Refused

M = TypeVar("M", bound=Model)

MAX_NOTES = 100
MAX_FAULTS = 200


class ColumnError(InputError):
    """A fault that `Batch.checking` reports under this column."""

    def __init__(self, column: str, cause: str) -> None:
        super().__init__(cause)
        self.column = column


@dataclass(frozen=True)
class Saved(Generic[M]):
    record: M
    created: bool
    changed: bool


@dataclass
class Outcome:
    """What an import did, or would do.

    `changes` describes the first few updates, `odd` the rows that are worth a look, and `columns` the mapping.
    """

    created: int = 0
    updated: int = 0
    unchanged: int = 0
    notes: list[str] = field(default_factory=list)
    changes: list[str] = field(default_factory=list)
    odd: list[str] = field(default_factory=list, compare=False)
    columns: list[dict[str, Any]] = field(default_factory=list, compare=False)

    def __str__(self) -> str:
        return f"{self.created:,} new, {self.updated:,} changed, {self.unchanged:,} unchanged"


def _state(record: Model) -> dict[Any, Any]:
    return {column: getattr(record, column.attname) for column in record._meta.fields}


class Batch:
    def __init__(
        self, kind: Kind, content: Any, file_name: str, user: Any, options: dict[str, Any], dry_run: bool
    ) -> None:
        self.kind = kind
        self.content = content
        self.file_name = file_name
        self.user = user
        self.options = options
        self.dry_run = dry_run
        # Set only for a file on this machine's disk, whose rows may name files beside it. Never for an upload.
        self.folder: Path | None = None
        self.prepared: Any = None
        self._outcome = Outcome()
        self._faults = Faults(file_name, getattr(content, "row_word", "row"))
        self._row: Row | None = None
        self._found: dict[tuple, Any] = {}
        self._written: dict[tuple, tuple[Row | None, dict[str, Any]]] = {}
        self._seen: set[Any] = set()
        self._created: set[Any] = set()
        self._changed: set[Any] = set()

    @property
    def table(self) -> Table:
        return self.content

    def note(self, text: str) -> None:
        if len(self._outcome.notes) <= MAX_NOTES and text not in self._outcome.notes:
            self._outcome.notes.append(text if len(self._outcome.notes) < MAX_NOTES else "More notes were left out.")

    def count(self, *, created: int = 0, updated: int = 0, unchanged: int = 0) -> None:
        self._outcome.created += created
        self._outcome.updated += updated
        self._outcome.unchanged += unchanged

    def mark_created(self, record: Model) -> None:
        self._created.add((type(record), record.pk))

    def mark_changed(self, record: Model) -> None:
        self._changed.add((type(record), record.pk))

    def outcome(self) -> Outcome:
        own = self._outcome
        return Outcome(
            own.created + len(self._created),
            own.updated + len(self._changed - self._created),
            own.unchanged + len(self._seen - self._changed - self._created),
            list(dict.fromkeys([*getattr(self.content, "notes", []), *own.notes])),
            own.changes,
            odd_rows(self.kind, self.content),
            columns_json(getattr(self.content, "seen", [])),
        )

    def fault(self, row: Row | None, column: str, cause: str) -> None:
        """Nothing is imported, but the other rows are still checked."""
        heading = row.table.heading(column) if row else column
        self._faults.add(row.number if row else None, heading, cause)

    def stop_on_faults(self) -> None:
        self._faults.stop()

    @contextmanager
    def checking(self, row: Row) -> Iterator[None]:
        """Report what is raised inside as a fault of this row, and go on."""
        self._row = row
        try:
            with transaction.atomic():
                yield
        except ValidationError as error:
            by_field = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
            for name, messages in by_field.items():
                self.fault(row, "" if name == NON_FIELD_ERRORS else name, " ".join(messages))
        except (InputError, Refused) as error:
            if str(error).startswith(f"{self.file_name}, "):
                self._faults.add_line(row.number, str(error))
            else:
                self.fault(row, getattr(error, "column", ""), str(error))
        except (IntegrityError, DataError) as error:
            self.fault(row, "", f"The database refused the row: {str(error).splitlines()[0]}")
        if self._faults.count >= MAX_FAULTS:
            self._faults.stop(unfinished=True)

    def find(self, model: type[M] | QuerySet[M], column: str, **lookup: Any) -> M:
        """The one record that the user may see with these values, which the row gives in `column`."""
        rows = model if isinstance(model, QuerySet) else model._default_manager.all()
        memo = (model, *lookup.items())
        if memo not in self._found:
            found = list(visible(rows, self.user).filter(**lookup)[:2])
            if len(found) != 1:
                given = [value for value in lookup.values() if isinstance(value, str | int) and value != ""]
                what = f"{rows.model._meta.verbose_name} {quoted(given[-1]) if given else 'like this'}"
                cause = f"There is more than one {what}." if found else f"There is no {what}. Add or import it first."
                raise ColumnError(column, cause)
            self._found[memo] = found[0]
        return self._found[memo]

    def find_each(self, model: type[M] | QuerySet[M], column: str, lookup: str) -> list[Any]:
        """The record that each row names in `column`, or None where the cell is empty."""
        values, codes = self.table.distinct(column)
        records: list[M | None] = []
        for code, value in enumerate(values):
            try:
                records.append(None if value in ("", None) else self.find(model, column, **{lookup: value}))
            except ColumnError as error:
                self.fault(Row(self.table, int((codes == code).argmax())), column, str(error))
                if self._faults.count >= MAX_LISTED:
                    self._faults.stop(unfinished=True)
        self.stop_on_faults()
        return [records[code] for code in codes.tolist()]

    def upsert(self, model: type[M], key: Mapping[str, Any], values: Mapping[str, Any], count: bool = True) -> Saved[M]:
        """Create or update the record with this key, as the user could on its page.

        A key such as `name__iexact` finds the record that way, and sets `name` on a new one.
        """
        found = list(model._default_manager.filter(**key)[:2])
        if len(found) > 1:
            raise InputError(f"More than one {model._meta.verbose_name} matches this row.")
        created = not found
        record = found[0] if found else model(**{name.split("__")[0]: value for name, value in key.items()})
        if found:
            self._require_own(record)
            self._refuse_contradiction(record, values)
        before = _state(record)
        for name, value in values.items():
            target: Any = model._meta.get_field(name)
            takes_default = value is None and not target.null or value == "" and not target.blank
            setattr(record, name, target.get_default() if takes_default and not target.is_relation else value)
        if created or _state(record) != before:
            record.full_clean()
        changes = {column: value for column, value in _state(record).items() if value != before[column]}
        if created or changes:
            self._save(record, created)
        if changes and not created and len(self._outcome.changes) < MAX_LISTED:
            self._outcome.changes.append(_describe(record, before, changes))
        self._written.setdefault((model, record.pk), (self._row, dict(values)))
        if count and model is self.kind.model:
            (self._created if created else self._changed if changes else self._seen).add((model, record.pk))
        return Saved(record, created, bool(changes) and not created)

    def _refuse_contradiction(self, record: Model, values: Mapping[str, Any]) -> None:
        row, earlier = self._written.get((type(record), record.pk), (None, {}))
        for name, value in values.items():
            if row and self._row is not row and earlier.get(name, value) != value:
                raise ColumnError(name, f"Row {row.number} is also about {record}, and gives a different value.")

    def _require_own(self, record: Model) -> None:
        if allowed_licensee_ids(self.user) is None:
            return
        if not visible(type(record)._default_manager.filter(pk=record.pk), self.user).exists():
            raise Refused(f"This {record._meta.verbose_name} is outside the licensees that you work for.")

    def _save(self, record: Any, created: bool) -> None:
        verb = "add" if created else "change"
        if self.user is not None and not self.user.has_perm(permission_name(type(record), verb)):
            raise Refused(f"You do not have permission to {verb} {record._meta.verbose_name_plural}.")
        record.credit(self.user, f"Imported from {self.file_name}").save()
        self._require_own(record)

    def bulk_upsert(
        self,
        stored: QuerySet,
        *,
        key: Mapping[str, Sequence[Any]],
        values: Mapping[str, Sequence[Any]],
        on_create: Mapping[str, Any] | None = None,
    ) -> BulkResult:
        """`upsert` for a million rows: no model objects, validation or history. Each list has an item per row."""
        self.stop_on_faults()
        result = bulk_upsert(
            visible(stored, self.user), key, values, on_create or {}, self.table, write=not self.dry_run
        )
        self.count(created=result.created, updated=result.updated, unchanged=result.unchanged)
        if result.repeated:
            self.note(f"Rows that repeat an earlier row, and count once: {result.repeated:,}.")
        return result


def _describe(record: Model, before: dict[Any, Any], changes: dict[Any, Any]) -> str:
    def show(value: Any) -> str:
        return quoted(cell_text(value)) if cell_text(value) else "empty"

    parts = [
        f"another {column.verbose_name}"
        if column.is_relation
        else f"{column.verbose_name} from {show(before[column])} to {show(value)}"
        for column, value in changes.items()
        if column.editable
    ]
    return f"{record}: {'; '.join(parts) or 'updated'}"
