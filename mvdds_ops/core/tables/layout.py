"""Where a table's header is, on one row or two, and whether some cells look like one of its rows."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from mvdds_ops.core.tables.addresses import Address
from mvdds_ops.core.tables.cells import clean
from mvdds_ops.core.tables.columns import Coordinate, Date, Style
from mvdds_ops.core.tables.header import Header, Vocabulary
from mvdds_ops.errors import InputError

Rows = Sequence[Sequence[str]]


def _stacked(vocabulary: Vocabulary, upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """Two rows as one header. An upper heading spans the empty cells to its right."""
    cells, span = [], ""
    for top, bottom in zip_longest(map(clean, upper), map(clean, lower), fillvalue=""):
        span, both = top or span, f"{top or span} {bottom}".strip()
        if not bottom or bottom == top:
            cells.append(top)
        elif vocabulary.recognizes(both) or (top and not vocabulary.recognizes(bottom)):
            cells.append(both)
        else:
            cells.append(bottom)
    return cells


def find_header(vocabulary: Vocabulary, rows: Rows) -> tuple[int, list[str]]:
    """The index of the header's last row, and its headings. Two rows are taken only if they explain more than one."""

    def explained(choice: tuple[int, list[str]]) -> tuple[int, int]:
        return len({cell for cell in choice[1] if vocabulary.recognizes(cell)}), vocabulary.score(choice[1])[1]

    best = vocabulary.best_row(rows)
    choices = [(best, list(rows[best]))]
    for last in (best, best + 1):
        if 0 < last < len(rows) and not any(re.match(r"\W*[0-9]", cell) for cell in rows[last]):
            choices.append((last, _stacked(vocabulary, rows[last - 1], rows[last])))
    return max(choices, key=explained)


def looks_like_row(vocabulary: Vocabulary, header: Header, cells: Sequence[str], start: int = 0) -> bool:
    """Whether the positions, required dates or address from `start` on are all where the header puts them."""
    tested = 0
    for column in vocabulary.columns:
        match = header.matches.get(column.name)
        if not match or match.position < start:
            continue
        text = clean(cells[match.position]).strip('"') if match.position < len(cells) else ""
        if isinstance(column, Coordinate) and text or isinstance(column, Date) and column.required:
            try:
                column.read(text, Style())
            except InputError:
                return False
            tested += 1
        elif isinstance(column, Address) or column.name == "street":
            tested += bool(re.match(r"[0-9]+\S* +\S", text))
    return tested > 0


def swallows_rows(vocabulary: Vocabulary, header: Header, position: int, cell: str, delimiter: str) -> bool:
    """Whether a quoted cell of several lines is really rows, between two stray quotation marks."""
    first, *others = (line.split(delimiter) for line in cell.splitlines() or [""])
    if len(first) > 1 and others and looks_like_row(vocabulary, header, [*[""] * position, *first], position):
        return position + len(first) == len(header.cells)
    return any(len(line) > position and looks_like_row(vocabulary, header, line) for line in others)
