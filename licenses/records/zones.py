"""The time zone of each row of a file, by its call sign."""

from contextlib import suppress
from datetime import tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from licenses.models.licenses import License
from mvdds_ops.core.tables.table import Table


def _zone(name: str) -> tzinfo | None:
    with suppress(ZoneInfoNotFoundError, ValueError, OSError):
        return ZoneInfo(name)
    return None


def license_zones(table: Table, options: object) -> list[tzinfo | None]:
    """A license that is new has the zone in its own row, or else the default."""
    stored = dict(License.objects.values_list("call_sign", "time_zone"))
    stated = table.values("time_zone") if table.has("time_zone") else [""] * len(table)
    rows = zip(stated, table.values("call_sign"), strict=True)
    default = License._meta.get_field("time_zone").get_default()
    return [_zone(str(own or stored.get(call_sign, default))) for own, call_sign in rows]
