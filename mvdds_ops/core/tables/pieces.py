"""Values that a person would read from more than one cell: angles, a day with its time, and ditto marks."""

import re
from dataclasses import replace

import numpy as np

from mvdds_ops.core.tables.cells import ListCells, clean
from mvdds_ops.core.tables.faults import Faults
from mvdds_ops.core.tables.header import ANGLE_PIECES, CLOCK, ZONE
from mvdds_ops.core.tables.sheet import ROWS_PER_CHUNK, Sheet

_BARE_CLOCK = re.compile(r"[0-9]{1,2}(:[0-9]{2}(?![0-9])| ?[ap]\.?m\b)|[0-9]{4}$", re.IGNORECASE)
_MIDNIGHT = re.compile(r"[ T](0?0:00(:00(\.0+)?)?|12:00(:00)? ?am)$", re.IGNORECASE)
_OWN_ZONE = re.compile(r"(Z|:[0-9]{2}(\.[0-9]+)? ?[+-][0-9:]{2,5})$")
_DITTO_WORDS = ("ditto", "do.", "same as above", "as above")
DITTO_MARKS = frozenset(
    ['"', '""', "''", "”", "“", "〃", "″", '-"-']
    + [spelling(word) for word in _DITTO_WORDS for spelling in (str.lower, str.upper, str.title, str.capitalize)]
)


def _angle(degrees: str, *, minutes: str | None = None, seconds: str | None = None, hemisphere: str = "") -> str:
    """A part that is left out between whole ones is marked, so that the angle is refused and not rounded."""
    parts = [part for part in (degrees, minutes, seconds) if part is not None]
    while len(parts) > 1 and not parts[-1] and (not any(parts) or re.search(r"[.,][0-9]*[1-9]", "".join(parts))):
        parts.pop()
    return " ".join([*(part or "?" for part in parts), hemisphere]).strip() if any(parts) else ""


def _moment(day: str, *, clock: str = "", zone: str = "") -> str:
    day_alone = _MIDNIGHT.sub("", day)
    if clock and ":" not in day_alone:
        clock = re.sub(r"^([0-9]{2})([0-9]{2})$", r"\1:\2", re.sub(r"^1899-12-3[01] ", "", clock))
        day = f"{day_alone} {clock}".strip() if _BARE_CLOCK.match(clock) else clock
    return f"{day} {zone}" if zone and ":" in day and not _OWN_ZONE.search(day) else day


def join_pieces(sheet: Sheet) -> None:
    """Put each "column:piece" into its column."""
    matches = sheet.header.matches
    for name in dict.fromkeys(key.partition(":")[0] for key in list(matches) if ":" in key):
        pieces = [piece for piece in (*ANGLE_PIECES, CLOCK, ZONE) if f"{name}:{piece}" in matches]
        given = [matches[name], *(matches.pop(f"{name}:{piece}") for piece in pieces)]
        columns = [sheet.cells[name], *(sheet.cells.pop(f"{name}:{piece}") for piece in pieces)]
        join = _angle if pieces[0] in ANGLE_PIECES else _moment
        rows = zip(*(map(clean, column.texts()) for column in columns), strict=True)
        sheet.cells[name] = ListCells([join(main, **dict(zip(pieces, rest, strict=True))) for main, *rest in rows])
        matches[name] = replace(given[0], zone=next((each.zone for each in given if each.zone), None))
        sheet.notes.append(f"Column {given[0].heading} was read together with its {' and '.join(pieces)}.")


def fill_dittos(sheet: Sheet, name: str) -> None:
    """A ditto mark stands for the cell above. In a long file, one among numbers is refused as any word is."""
    faults = Faults(name, sheet.row_word)
    for column, cells in sheet.cells.items():
        match = sheet.header.matches[column]
        if (match.is_number and len(cells) > ROWS_PER_CHUNK) or not (marks := cells.among(DITTO_MARKS)).any():
            continue
        if marks[0]:
            faults.add(int(sheet.row_numbers[0]), match.heading, "A ditto mark has no row above it.")
        sheet.cells[column] = cells.take(np.maximum.accumulate(np.where(marks, 0, np.arange(len(marks)))))
        sheet.notes.append(f"Column {match.heading}: ditto marks were read as the value above.")
    faults.stop()
