"""Positions that a geocoder gave. One that it calls inexact, or puts in another town, is no position."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from mvdds_ops.core.tables.addresses import Part
from mvdds_ops.core.tables.cells import ListCells
from mvdds_ops.core.tables.columns import Column, header_key
from mvdds_ops.core.tables.faults import Faults, quoted
from mvdds_ops.core.tables.header import Vocabulary
from mvdds_ops.core.tables.sheet import Sheet, Source, collect

GEOCODER_ERROR_M = 150
# As the Census Bureau, ArcGIS, Geocodio and Google name the column, and the answers that are not a house.
MATCH_QUALITY = Part(
    "match_quality", aliases=("match_type", "accuracy_type", "addr_type", "location_type", "match_indicator", "match")
)
_INEXACT = re.compile(
    "nonexact|nomatch|tie|othertown|approximate|geometriccenter|centroid|zip|zipcode|postal|postalext|postalloc"
    "|locality|place|city|county|state|streetname|streetcenter|streetint|intersection|nearestrooftopmatch"
)
_ESTIMATED = re.compile("exact|match|rangeinterpolat(ion|ed)|streetaddress(ext)?")


def is_census_batch(first_row: Sequence[str]) -> bool:
    """The reply has no header: id, address, match, kind, found address, "lon,lat"."""
    return len(first_row) >= 3 and first_row[2] in ("Match", "No_Match", "Tie")


def same_town(asked: str, found: str) -> bool:
    """Whether an address has the ZIP code or the town of the Census Bureau's "street, town, state, ZIP"."""
    *_, town, _, zip_code = ["", "", "", *(part.strip().upper() for part in found.split(","))]
    rest = asked.upper().partition("," if "," in asked else " ")[2]
    return not town or any(re.search(rf"\b{re.escape(part)}\b", rest) for part in (town, zip_code) if part)


def census_answer(row: Sequence[str]) -> tuple[str, str, str]:
    """A reply's longitude, latitude and quality."""
    if len(row) < 6 or row[2] != "Match" or row[5].count(",") != 1:
        return "", "", "Tie" if row[2:3] == ["Tie"] else "No_Match"
    longitude, latitude = row[5].split(",")
    return longitude, latitude, row[3] if row[3] != "Exact" or same_town(row[1], row[4]) else "Other town"


def read_census_batch(source: Source, vocabulary: Vocabulary, records: Iterable[tuple[int, list[str]]]) -> Sheet:
    def rows() -> Iterator[tuple[int, list[str]]]:
        return ((number, [*[*row, ""][:2], *census_answer(row)]) for number, row in records if any(row))

    header = vocabulary.match(["id", "address", "longitude", "latitude", MATCH_QUALITY.name], source.name, None)
    sheet = collect(source, header, rows())
    sheet.notes.append("Read as a Census geocoder batch reply. Its positions are estimates along the street.")
    return sheet


def drop_inexact(sheet: Sheet, columns: Sequence[Column], name: str) -> np.ndarray | None:
    """Blank each inexact position, or refuse it where one is required. Returns which of the rest are estimates."""
    if MATCH_QUALITY.name not in sheet.cells:
        return None
    heading = sheet.header.matches.pop(MATCH_QUALITY.name).heading
    texts, codes = sheet.cells.pop(MATCH_QUALITY.name).distinct()
    inexact, estimated = (
        np.array([bool(pattern.fullmatch(header_key(text))) for text in texts], dtype=bool)[codes]
        for pattern in (_INEXACT, _ESTIMATED)
    )
    if inexact.any():
        faults = Faults(name, sheet.row_word)
        if any(column.name == "latitude" and column.required for column in columns):
            cause = "The geocoder did not find the house ({}). Correct the address, or give a surveyed position."
            faults.add_where(inexact, sheet.row_numbers, heading, lambda at: cause.format(quoted(texts[codes[at]])))
        faults.stop()
        for axis in {"latitude", "longitude"} & sheet.cells.keys():
            sheet.cells[axis] = ListCells(np.where(inexact, "", np.array(sheet.cells[axis].texts(), object)).tolist())
        sheet.notes.append(
            f"Rows whose position was set aside, since the geocoder did not find the house: {int(inexact.sum()):,},"
            f" from row {sheet.row_numbers[inexact.argmax()]}."
        )
    return estimated
