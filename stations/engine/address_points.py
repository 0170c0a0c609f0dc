"""Files of address points: a state's or county's E911 list, OpenAddresses, or the National Address Database."""

import re
from collections.abc import Callable, Collection, Iterator
from typing import Any

from mvdds_ops.atlas.locator import Fetch, Point, point_key
from mvdds_ops.atlas.street_names import STATES, name_key
from mvdds_ops.core.tables.addresses import Part
from mvdds_ops.core.tables.columns import Latitude, Longitude
from mvdds_ops.core.tables.table import Table
from mvdds_ops.errors import InputError

_STREET_PARTS = {
    "pre_modifier": ("st_premod",),
    "pre_direction": ("st_predir", "predir", "prefix_direction", "pd"),
    "pre_type": ("st_pretyp", "pretype", "pt"),
    "pre_separator": ("st_presep",),
    "street_name": ("st_name", "strname", "road_name", "sn"),
    "street_type": ("st_postyp", "posttype", "st_type", "street_suffix", "suffix", "road_type"),
    "post_direction": ("st_posdir", "postdir", "sufdir", "sd"),
    "post_modifier": ("st_posmod",),
}
ADDRESS_POINT_COLUMNS = (
    Latitude(),
    Longitude(),
    Part(
        "address",
        aliases=("primary_address", "full_address", "fulladdr", "site_address", "street_address"),
        max_length=200,
        help="The number and street. Or give them apart, in the columns below.",
        example="12 Example Road",
    ),
    Part("number", aliases=("addno_full", "house_number", "add_number", "address_number", "addrnum", "street_number")),
    Part("number_suffix", aliases=("addnum_suf", "house_number_suffix")),
    Part("street", aliases=("stnam_full", "primary_name", "full_street_name", "full_name"), help="Or its parts."),
    *(Part(name, aliases=aliases) for name, aliases in _STREET_PARTS.items()),
    Part("unit", aliases=("subaddress",), max_length=100),
    Part("town", aliases=("town_name", "city", "inc_muni", "municipality"), max_length=100, example="Burke"),
    Part("postal_town", aliases=("post_city", "post_comm"), max_length=100, help="Used where there is no town."),
    Part("state", aliases=("region",), example="VT"),
    Part("zip_code", aliases=("zip", "postcode", "post_code", "postal_code"), example="05832"),
    Part("use", aliases=("addr_type", "site_type", "place_type"), help="Tells homes from other buildings."),
)
_HOME = re.compile("^$|unknown|resid|dwelling|family|home|condo|apartment|^house|^camp$|^r[0-9]$", re.IGNORECASE)
_NO_TOWN = ("unincorporated", "notstated", "unknown")


def _each(table: Table, name: str, tidy: Callable[[str], Any]) -> list[Any]:
    values, codes = table.distinct(name)
    return list(map([tidy(value) for value in values].__getitem__, codes.tolist()))


def _plain(text: str) -> str:
    return " ".join(text.removesuffix(".0").split())


def _zip_code(text: str) -> str:
    found = re.match(r"[0-9]{3,5}", text)
    return found[0].zfill(5) if found and int(found[0]) else ""


def _with(whole: str, ending: str) -> str:
    return whole if not ending or name_key(whole).endswith(name_key(ending)) else f"{whole} {ending}"


def _addresses(table: Table) -> list[str]:
    has_parts = table.has("number") and (table.has("street") or table.has("street_name"))
    if table.has("address") and not (has_parts and any(table.distinct("street")[0])):
        return table.values("address")
    if not has_parts:
        raise InputError(f"{table.name}: there is no column for the address, or for its number and street.")
    numbers = _each(table, "number", _plain)
    if table.has("number_suffix"):
        numbers = list(map(_with, numbers, _each(table, "number_suffix", _plain)))
    if table.has("street") and (table.has("street_name") or not table.has("street_type")):
        streets = _each(table, "street", _plain)
    elif table.has("street"):
        streets = list(map(_with, _each(table, "street", _plain), _each(table, "street_type", _plain)))
    else:
        parts = (_each(table, name, _plain) for name in _STREET_PARTS if table.has(name))
        streets = [" ".join(filter(None, row)) for row in zip(*parts, strict=True)]
    return [f"{number} {street}"[:200] for number, street in zip(numbers, streets, strict=True)]


def point_columns(table: Table) -> dict[str, list[Any]]:
    """By field. `key` is empty for a row that has no house number or no position."""
    if not (table.has("latitude") and table.has("longitude")):
        raise InputError(f"{table.name}: there is no column for latitude and longitude, in degrees.")
    addresses, latitudes = _addresses(table), table.values("latitude")
    towns = (
        _each(table, name, lambda text: "" if name_key(text) in _NO_TOWN else text) for name in ("town", "postal_town")
    )
    return {
        "key": [
            point_key(text)[:200] if north is not None else "" for text, north in zip(addresses, latitudes, strict=True)
        ],
        "town": [town or postal for town, postal in zip(*towns, strict=True)],
        "state": _each(table, "state", lambda text: STATES.get(name_key(text), "")),
        "zip_code": _each(table, "zip_code", _zip_code),
        "latitude": latitudes,
        "longitude": table.values("longitude"),
        "address": addresses,
        "unit": _each(table, "unit", _plain),
        "is_home": _each(table, "use", lambda text: bool(_HOME.search(text))),
    }


def fetch_from(tables: Collection[Table]) -> Fetch:
    """For a study from files, which has no database."""
    points: dict[str, list[Point]] = {}
    for columns in map(point_columns, tables):
        for point in map(Point._make, zip(*(columns[name] for name in Point._fields), strict=True)):
            points.setdefault(point.key, []).append(point)

    def fetch(keys: Collection[str]) -> Iterator[Point]:
        return (point for key in keys for point in points.get(key, ()))

    return fetch
