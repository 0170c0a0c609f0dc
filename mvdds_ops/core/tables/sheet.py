"""A file's cells as text, whatever its format."""

import re
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import IO, Any

import numpy as np

from mvdds_ops.core.tables.cells import BLANKS, Cells, ListCells, clean
from mvdds_ops.core.tables.faults import MAX_LISTED, Faults, place
from mvdds_ops.core.tables.header import Header
from mvdds_ops.core.tables.limits import check_rows
from mvdds_ops.errors import InputError

ROWS_PER_CHUNK = 100_000
_LAST_SPREADSHEET_ROWS = (65_536, 1_048_576)
_TOTALS = re.compile(r"((grand |sub-?)?totals?|sum|average):?", re.IGNORECASE)


@dataclass(frozen=True)
class Source:
    """A binary file that can seek."""

    file: IO[bytes]
    name: str
    size: int
    max_rows: int


@dataclass
class Sheet:
    """The columns that are used, without blank rows."""

    header: Header
    cells: dict[str, Cells]
    row_numbers: np.ndarray
    notes: list[str] = field(default_factory=list)
    row_word: str = "row"
    is_workbook: bool = False


class _ColumnBuilder:
    """Moves a long column into Arrow's buffers as it grows, where it takes a fifth of the memory."""

    def __init__(self, position: int) -> None:
        self.position = position
        self.chunks: list[Any] = []

    def keep(self, rows: list[Sequence[str]]) -> None:
        from mvdds_ops.core.tables.arrow_cells import from_texts

        self.chunks.append(from_texts([row[self.position] for row in rows]))

    def finish(self, rows: list[Sequence[str]]) -> Cells:
        if not self.chunks:
            return ListCells([row[self.position] for row in rows])
        from mvdds_ops.core.tables.arrow_cells import ArrowCells

        self.keep(rows)
        return ArrowCells(self.chunks)


def repeats_header(row: Sequence[str], header: Header) -> bool:
    """True where one file was pasted under another."""
    return all(" ".join(clean(row[match.position]).split()) == match.heading for match in header.matches.values())


def refuse_cut_off(sheet: Sheet, name: str) -> None:
    if len(sheet.row_numbers) > 60_000 and (last := int(sheet.row_numbers[-1])) in _LAST_SPREADSHEET_ROWS:
        raise InputError(
            f"{name}: the list ends on row {last:,}, where a spreadsheet cuts off the rest. Get it as CSV from its"
            " source. If it really is whole, put a blank row above the header."
        )


def refuse_totals(sheet: Sheet, name: str) -> None:
    """Sums can be valid values: two positions in Tennessee add up to one in Alaska."""
    if not len(sheet.row_numbers) or sheet.row_word != "row":
        return
    last = np.array([len(sheet.row_numbers) - 1])
    for column, match in sorted(sheet.header.matches.items(), key=lambda item: item[1].position):
        if text := clean(sheet.cells[column].take(last).texts()[0]):
            if _TOTALS.fullmatch(text):
                where = place(name, int(sheet.row_numbers[-1]), match.heading)
                raise InputError(f"{where}: This is a row of totals. Delete it.")
            return


def collect(source: Source, header: Header, rows: Iterable[tuple[int, Sequence[str]]]) -> Sheet:
    """The numbered rows under a header."""
    width = len(header.cells)
    positions = [match.position for match in header.matches.values()]
    first = next(iter(header.matches.values()))
    builders = {name: _ColumnBuilder(index) for index, name in enumerate(header.matches)}
    faults = Faults(source.name)
    numbers, short = array("i"), array("i")
    waiting: list[Sequence[str]] = []
    for number, row in rows:
        if not "".join(row).strip(BLANKS):
            continue
        if len(row) < width:
            if any(header.cells[len(row) :]):
                short.append(number)
            row = [*row, *[""] * (width - len(row))]
        elif len(row) > width and "".join(row[width:]).strip(BLANKS):
            cause = f"The row has {len(row)} cells and the header has {width}. Put quotes around text with a separator."
            faults.add(number, "", cause)
            if faults.count > MAX_LISTED:
                faults.stop(unfinished=True)
        if first.heading in row[first.position] and repeats_header(row, header):
            continue
        numbers.append(number)
        waiting.append([row[position] for position in positions])
        if len(waiting) == ROWS_PER_CHUNK:
            check_rows(source.name, len(numbers), source.max_rows)
            for builder in builders.values():
                builder.keep(waiting)
            waiting.clear()
    faults.stop()
    cells = {name: builder.finish(waiting) for name, builder in builders.items()}
    sheet = Sheet(header, cells, np.array(numbers, dtype=np.int32))
    if short:
        others = f" and {len(short) - 1:,} more" if len(short) > 1 else ""
        sheet.notes.append(f"Row {short[0]}{others}: fewer cells than the header. The last ones were read as empty.")
    return sheet
