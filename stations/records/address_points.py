"""The kind `address_points`."""

from collections.abc import Iterator
from typing import Any

from django.db import connection
from django.db.models import QuerySet

from mvdds_ops.batches import batches
from mvdds_ops.core.records.batch import Batch
from mvdds_ops.core.records.bulk import insert_columns
from mvdds_ops.core.records.kinds import Kind
from mvdds_ops.errors import InputError
from stations.actions.unlocated import locate_waiting
from stations.engine.address_points import ADDRESS_POINT_COLUMNS, point_columns
from stations.models.addresses import AddressPoint
from stations.models.places import box_beyond
from stations.models.receivers import CHUNK

MOVED_M = 5000


def _compare(columns: dict[str, list[Any]], rows: dict[tuple, int]) -> tuple[int, list[int]]:
    """Take the stored rows out of `rows`. Returns their number, and the stored points that the file replaces."""
    latitudes, longitudes = ([row[at] for row in rows] for at in map(list(columns).index, ("latitude", "longitude")))
    near = box_beyond((min(longitudes), min(latitudes), max(longitudes), max(latitudes)), MOVED_M)
    if not (stored := AddressPoint.objects.filter(near)).exists():
        return 0, []
    # The key, town, state and ZIP code. With neither town nor code, the same key may be another town's house.
    addresses, count, replaced = {row[:4] for row in rows if row[1] or row[3]}, len(rows), []
    for *row, pk in stored.values_list(*columns, "pk").iterator(chunk_size=20_000):
        if rows.pop(tuple(row), None) is None and tuple(row[:4]) in addresses:
            replaced.append(pk)
    return count - len(rows), replaced


def load(batch: Batch) -> None:
    columns = point_columns(batch.table)
    rows = {row: index for index, row in enumerate(zip(*columns.values(), strict=True)) if row[0]}
    if skipped := columns["key"].count(""):
        if not rows:
            raise InputError(f"{batch.file_name}: no row has a house number, a street and a position.")
        first = batch.table.row_numbers[columns["key"].index("")]
        batch.note(f"Rows left out for want of a house number or a position: {skipped:,}, from row {first}.")
    unchanged, replaced = _compare(columns, rows) if rows else (0, [])
    batch.count(created=max(len(rows) - len(replaced), 0), updated=len(replaced), unchanged=unchanged)
    if batch.dry_run or not (rows or replaced):
        return
    for some in batches(replaced, CHUNK):
        AddressPoint.objects.filter(pk__in=some).delete()
    insert_columns(AddressPoint, columns, {}, sorted(rows.values(), key=columns["key"].__getitem__), connection)
    if placed := locate_waiting(batch.user):
        batch.note(f"Dishes that were waiting for a position, and now have one: {placed:,}.")


def dump(rows: QuerySet, user: Any) -> Iterator[dict[str, Any]]:
    names = ("latitude", "longitude", "address", "unit", "town", "state", "zip_code", "is_home")
    for line in rows.order_by("pk").values(*names).iterator(chunk_size=20_000):
        yield line | {"use": "home" if line["is_home"] else "other"}


ADDRESS_POINTS_KIND = Kind(
    name="address_points",
    label="Address points",
    model=AddressPoint,
    columns=ADDRESS_POINT_COLUMNS,
    load=load,
    dump=dump,
    help="A state's or county's E911 address points, or an OpenAddresses or National Address Database file.",
)
