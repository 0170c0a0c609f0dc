"""Storing very many rows as columns of plain values. Model objects would take ten times as long."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import chain, repeat
from typing import Any

from django.db import connections, models

from mvdds_ops.batches import batches
from mvdds_ops.core.tables.faults import MAX_LISTED, Faults
from mvdds_ops.core.tables.table import Table

Columns = Mapping[str, Sequence[Any]]

SQLITE_MOST_VALUES = 32_766
_STORED_AS_GIVEN = (
    models.CharField,
    models.TextField,
    models.IntegerField,
    models.FloatField,
    models.BooleanField,
    models.ForeignKey,
)


@dataclass
class BulkResult:
    created: int = 0
    unchanged: int = 0
    repeated: int = 0
    updated_pks: list[Any] = field(default_factory=list)

    @property
    def updated(self) -> int:
        return len(self.updated_pks)


def _first_rows(key: Columns, values: Columns, table: Table) -> dict[tuple, int]:
    """The index of the first row with each key. A later one must agree with it."""
    faults = Faults(table.name, table.row_word)
    first_rows: dict[tuple, int] = {}
    for index, identity in enumerate(zip(*key.values(), strict=True)):
        first = first_rows.setdefault(identity, index)
        if first != index and (name := next((n for n, items in values.items() if items[first] != items[index]), "")):
            cause = f"Row {table.row_numbers[first]} is about the same record, and gives a different value."
            faults.add(int(table.row_numbers[index]), table.heading(name.removesuffix("_id")), cause)
            if faults.count >= MAX_LISTED:
                faults.stop(unfinished=True)
    faults.stop()
    return first_rows


def _with_defaults(model: Any, columns: Columns) -> Columns:
    """None, for a field that cannot hold it, stands for the field's default."""
    filled = dict(columns)
    for name, items in columns.items():
        target = model._meta.get_field(name)
        if not target.null and None in items:
            default = target.get_default()
            filled[name] = [default if item is None else item for item in items]
    return filled


def _prepared(target: Any, items: Sequence[Any], indices: Iterable[int], connection: Any) -> Iterator[Any]:
    chosen = map(items.__getitem__, indices)
    if isinstance(target, _STORED_AS_GIVEN):
        return chosen
    prepare = partial(target.get_db_prep_save, connection=connection)
    return map(prepare if isinstance(target, models.JSONField) else lru_cache(maxsize=65536)(prepare), chosen)


def insert_columns(
    model: Any, columns: Columns, constants: Mapping[str, Any], indices: list[int], connection: Any
) -> None:
    given = {model._meta.get_field(name): items for name, items in columns.items()}
    blank = model(**constants)
    others = [target for target in model._meta.concrete_fields if target not in given and not target.db_returning]
    fixed = {target: target.get_db_prep_save(target.pre_save(blank, add=True), connection) for target in others}
    # A column that is left out is NULL too, and sqlite3 is slow to bind None.
    targets = [*given, *(target for target, value in fixed.items() if value is not None)]
    rows = zip(
        *(
            _prepared(target, given[target], indices, connection)
            if target in given
            else repeat(fixed[target], len(indices))
            for target in targets
        ),
        strict=True,
    )
    quote = connection.ops.quote_name
    into = f"{quote(model._meta.db_table)} ({', '.join(quote(target.column) for target in targets)})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {into} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            # Many rows to a statement, since a text index is written out at the end of each.
            blanks = f"({', '.join(['%s'] * len(targets))})"
            for batch in batches(rows, SQLITE_MOST_VALUES // len(targets)):
                cursor.execute(f"INSERT INTO {into} VALUES {', '.join([blanks] * len(batch))}", list(chain(*batch)))


def update_columns(model: Any, values: Columns, indices: list[int], pks: list[Any], connection: Any) -> None:
    targets = [model._meta.get_field(name) for name in values]
    prepared = (_prepared(t, items, indices, connection) for t, items in zip(targets, values.values(), strict=True))
    quote = connection.ops.quote_name
    settings = ", ".join(f"{quote(target.column)} = %s" for target in targets)
    statement = f"UPDATE {quote(model._meta.db_table)} SET {settings} WHERE {quote(model._meta.pk.column)} = %s"
    with connection.cursor() as cursor:
        cursor.executemany(statement, zip(*prepared, pks, strict=True))


def bulk_upsert(
    stored: models.QuerySet, key: Columns, values: Columns, on_create: Mapping[str, Any], table: Table, *, write: bool
) -> BulkResult:
    model, connection = stored.model, connections[stored.db]
    key, values = _with_defaults(model, key), _with_defaults(model, values)
    new = _first_rows(key, values, table)
    result = BulkResult(repeated=len(next(iter(key.values()))) - len(new))
    changed, width, lists = [], len(key), list(values.values())
    for row in stored.order_by().values_list(*key, *values, "pk").iterator(chunk_size=20_000):
        if (index := new.pop(row[:width], None)) is None:
            continue
        if row[width:-1] == tuple(items[index] for items in lists):
            result.unchanged += 1
        else:
            changed.append(index)
            result.updated_pks.append(row[-1])
    result.created = len(new)
    if write and changed:
        update_columns(model, values, changed, result.updated_pks, connection)
    if write and new:
        insert_columns(model, {**key, **values}, on_create, list(new.values()), connection)
    return result
