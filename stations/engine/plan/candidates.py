"""The towers that could be rented: from a list, from the FCC's registrations, or failing both from high ground."""

import io
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from mvdds_ops.core.tables.columns import Latitude, Longitude, Number, Text
from mvdds_ops.core.tables.coordinates import parse_point
from mvdds_ops.core.tables.faults import quoted
from mvdds_ops.core.tables.reader import open_source, read_table
from mvdds_ops.errors import InputError
from mvdds_ops.radio.terrain import Terrain
from mvdds_ops.zips import members_named, open_zip

MOST_CANDIDATES = 5000
LOWEST_MOUNT_M = 3
SUGGESTED_MAST_M, MOST_SUGGESTED, _SQUARE_DEG = 30, 100, 0.05
COLUMNS = (
    Latitude(required=True),
    Longitude(required=True),
    Number("height_agl_m", required=True, minimum=0, maximum=700, aliases=("structure_height_m", "available_height_m")),
    Text("id", code=True, max_length=150, aliases=("site_id", "tower_id", "asr", "site_name", "name")),
    Number("cost_usd", minimum=0, maximum=1e9, aliases=("rent_usd",)),
    Text("owner", max_length=200),
)
_MOST_ASR_MB, _LONGEST_LINE = 2048, 10_000


@dataclass(frozen=True)
class Candidate:
    """`height_agl_m` is the highest mount to be had."""

    id: str
    latitude: float
    longitude: float
    height_agl_m: float
    cost_usd: float | None = None
    owner: str = ""


def _records(archive: zipfile.ZipFile, table: str, width: int) -> Iterator[list[str]]:
    for member in members_named(archive, f"{table.lower()}.dat"):
        with io.TextIOWrapper(archive.open(member), "latin-1") as lines:
            for line in iter(lambda: lines.readline(_LONGEST_LINE), ""):
                if len(fields := line.rstrip("\n").split("|")) >= width and fields[0] == table:
                    yield [field.strip() for field in fields]


def _registered(archive: zipfile.ZipFile, bounds: tuple[float, ...], notes: list[str]) -> list[Candidate]:
    """The Antenna Structure Registration tables, joined on field 4. Heights are in meters."""
    (west, south, east, north), places, found, left_out = bounds, {}, [], 0
    for row in _records(archive, "CO", 15):
        # Type A is the middle of an array, where no tower stands.
        if row[5] != "A" and row[6].isdecimal() and south - 1 < int(row[6]) * (-1 if row[9] == "S" else 1) < north + 1:
            try:
                place = parse_point(" ".join(row[6:10]), " ".join(row[11:15]))
            except InputError:
                continue
            if south <= place[0] <= north and west <= place[1] <= east:
                places[row[4]] = round(place[0], 6), round(place[1], 6)
    owners = {row[4]: row[9] for row in _records(archive, "EN", 10) if row[4] in places and row[5] in ("O", "")}
    for row in (row for row in _records(archive, "RA", 31) if row[4] in places):
        # The overall height takes in the lightning rod, on which nothing can hang.
        height = next((text for text in (row[28], row[30]) if text.replace(".", "", 1).isdecimal() and float(text)), "")
        if row[8] == "C" and not row[13] and height:
            found.append(Candidate(row[3], *places[row[4]], float(height), owner=owners.get(row[4], "")))
        else:
            left_out += 1
    notes += [f"Registrations near the area that are unbuilt, taken down or have no height: {left_out:,}."] * bool(
        left_out
    )
    return list({each.id: each for each in found}.values())


def read_candidates(file: Any, bounds: tuple[float, ...], notes: list[str]) -> list[Candidate]:
    """`bounds` are the west, south, east and north edges within which registrations are taken."""
    with open_source(file) as source:
        found = None
        if zipfile.is_zipfile(source.file):
            source.file.seek(0)
            with open_zip(source.file, source.name, _MOST_ASR_MB) as archive:
                found = _registered(archive, bounds, notes) if members_named(archive, "ra.dat") else None
        if found is None:
            table = read_table(source.file, COLUMNS, name=source.name, max_rows=MOST_CANDIDATES)
            notes += table.notes
            values: Any = (
                {column.name: row[column.name] for column in COLUMNS} | {"id": row["id"] or f"Row {row.number}"}
                for row in table
            )
            found = [Candidate(**each) for each in values]
    if not 0 < len(found) <= MOST_CANDIDATES:
        raise InputError(f"{source.name}: it has {len(found):,} towers for the area. Give 1 to {MOST_CANDIDATES:,}.")
    first: dict[str, Candidate] = {}
    for each in found:
        if first.setdefault(each.id.casefold(), each) != each:
            raise InputError(f"{source.name}: two different towers have the id {quoted(each.id)}.")
    return list(first.values())


def high_ground(terrain: Terrain, people: np.ndarray, area: Any) -> list[Candidate]:
    """The top of each of the most peopled squares of about 5 km. `people` is latitude, longitude and count."""
    import shapely

    squares, index = np.unique(np.floor(people[:2].T / _SQUARE_DEG), axis=0, return_inverse=True)
    found: list[Candidate] = []
    steps = (np.arange(25) + 0.5) / 25
    for south, west in squares[np.argsort(-np.bincount(index.ravel(), people[2]))[:MOST_SUGGESTED]]:
        latitude, longitude = (axis.ravel() * _SQUARE_DEG for axis in np.meshgrid(south + steps, west + steps))
        ground_m = np.where(
            shapely.contains_xy(area, longitude, latitude), terrain.elevations_m(latitude, longitude), np.nan
        )
        if not np.isnan(ground_m).all():
            place = (round(float(axis[np.nanargmax(ground_m)]), 5) for axis in (latitude, longitude))
            found.append(Candidate(f"High ground {len(found) + 1}", next(place), next(place), SUGGESTED_MAST_M))
    return found
