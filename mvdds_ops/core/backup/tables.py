"""Tables as lines of JSON that either database can load."""

import base64
import json
from collections.abc import Iterable, Iterator
from typing import Any

from django.apps.registry import Apps
from django.contrib.gis.db.models import GeometryField
from django.contrib.gis.geos import GEOSGeometry
from django.db import models

from mvdds_ops.batches import batches

BATCH = 2000


def tables_of(registry: Apps) -> dict[str, type[models.Model]]:
    """Every table by name, the links of many-to-many fields included."""
    found = registry.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in found if model._meta.managed and not model._meta.proxy}


def _encode(value: Any) -> str:
    if isinstance(value, GEOSGeometry):
        return value.ewkb.hex().upper()
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    # Dates, times to the microsecond, decimals, durations and UUIDs: each field's to_python reads these.
    return value.isoformat() if hasattr(value, "isoformat") else str(value)


def dump_lines(model: type[models.Model]) -> Iterator[bytes]:
    """The column names, then a line for each row."""
    names = [field.attname for field in model._meta.local_concrete_fields]
    yield json.dumps(names).encode() + b"\n"
    for row in model._base_manager.order_by("pk").values_list(*names).iterator(BATCH):
        yield json.dumps(row, default=_encode).encode() + b"\n"


def _decode(field: Any, value: Any) -> Any:
    if value is None:
        return None
    return (
        GEOSGeometry(memoryview(bytes.fromhex(value))) if isinstance(field, GeometryField) else field.to_python(value)
    )


def load_lines(model: type[models.Model], lines: Iterable[bytes]) -> None:
    """`model` must come from a migration state: its fields are changed so that they stamp no new times."""
    rows = map(json.loads, lines)
    by_name: dict[str, Any] = {field.attname: field for field in model._meta.local_concrete_fields}
    fields = [by_name[name] for name in next(rows)]
    for field in fields:
        field.auto_now = field.auto_now_add = False
    for batch in batches(rows, BATCH):
        model._base_manager.bulk_create(
            model(**{field.attname: _decode(field, value) for field, value in zip(fields, row, strict=True)})
            for row in batch
        )
