"""Finding the header among a file's first rows, and the column that each heading stands for."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from mvdds_ops.core.tables.cells import clean
from mvdds_ops.core.tables.columns import Column, Heading, Number, Unit, header_key
from mvdds_ops.core.tables.faults import Faults, quoted


@dataclass(frozen=True)
class Match:
    position: int
    heading: str
    unit: Unit
    is_number: bool


@dataclass(frozen=True)
class Header:
    cells: list[str]
    matches: dict[str, Match]
    notes: list[str]


class Vocabulary:
    """The headings that a list of columns goes by. `ignored` headings are passed over without a note."""

    def __init__(self, columns: Sequence[Column], ignored: Iterable[str] = ()) -> None:
        self.columns = columns
        self._ignored = {header_key(name) for name in ignored}
        self._known: dict[str, tuple[Column, Heading]] = {}
        headings = [(column, heading) for column in columns for heading in column.headings()]
        for column, heading in sorted(headings, key=lambda pair: pair[1].rank):
            self._known.setdefault(header_key(heading.text), (column, heading))
        self._vague = {header_key(name): column for column in columns for name in column.ambiguous_headings()}

    def column_of(self, heading: str) -> Column | None:
        known = self._known.get(header_key(heading))
        return known[0] if known else None

    def score(self, row: Sequence[str]) -> tuple[int, int]:
        """How much a row looks like the header: the required columns that it names, then all that it names."""
        named = {column.name: column for cell in row if cell and (column := self.column_of(cell))}
        return sum(column.required for column in named.values()), len(named)

    def is_complete(self, score: tuple[int, int]) -> bool:
        return score[1] > 0 and score[0] == sum(column.required for column in self.columns)

    def best_row(self, rows: Sequence[Sequence[str]]) -> int:
        """The index of the header: failing any known heading, the first row with something in it."""
        return max(range(len(rows)), key=lambda index: (self.score(rows[index]), any(map(clean, rows[index]))))

    def match(self, row: Sequence[str], file_name: str, row_number: int | None) -> Header:
        cells = [" ".join(clean(cell).split()) for cell in row]
        faults = Faults(file_name)
        matches = self._matches(cells, faults, row_number)
        used = {match.position for match in matches.values()}
        unused = [cell for position, cell in enumerate(cells) if cell and position not in used]
        unused = [cell for cell in unused if header_key(cell) not in self._ignored]
        absent = {column.name: column for column in self.columns if column.name not in matches}
        for cell in unused:
            if (column := self._vague.get(header_key(cell))) and absent.pop(column.name, None):
                faults.add(row_number, cell, _say_what_it_measures(column))
        if missing := [name for name, column in absent.items() if column.required]:
            faults.add(row_number, "", _say_what_is_missing(missing, cells, bool(matches)))
        elif not matches:
            faults.add(row_number, "", _say_what_is_missing(list(absent), cells, False))
        faults.stop()
        listed = ", ".join(_with_suggestion(cell, absent) for cell in unused[:40]) + ", ..." * (len(unused) > 40)
        return Header(cells, matches, [f"Columns that were not used: {listed}."] if unused else [])

    def _matches(self, cells: list[str], faults: Faults, row_number: int | None) -> dict[str, Match]:
        known = [
            (position, *self._known[key]) for position, key in enumerate(map(header_key, cells)) if key in self._known
        ]
        matches: dict[str, Match] = {}
        ranks: dict[str, int] = {}
        for position, column, heading in sorted(known, key=lambda found: found[2].rank):
            if column.name not in matches:
                matches[column.name], ranks[column.name] = (
                    Match(position, cells[position], heading.unit, isinstance(column, Number)),
                    heading.rank,
                )
            elif ranks[column.name] == heading.rank:
                other = quoted(matches[column.name].heading)
                faults.add(row_number, cells[position], f"Column {other} also gives {column.name}. Keep only one.")
        return matches


def _say_what_it_measures(column: Column) -> str:
    feet = f" or {column.name[:-2]}_ft" if column.name.endswith("_m") else ""
    doubt = "its unit or what it is measured from"
    if column.name.startswith("height"):
        doubt = "whether it is above ground or above sea level, in meters or in feet"
    elif column.name.startswith("eirp"):
        doubt = "whether it is EIRP, in dBm or dBW, and in what bandwidth"
    return f"The name does not say {doubt}. Name the column {column.name}{feet} if that is what it holds."


def _say_what_is_missing(missing: list[str], cells: list[str], has_header: bool) -> str:
    found = ", ".join(quoted(cell) for cell in [cell for cell in cells if cell][:15]) or "nothing"
    if has_header:
        return f"There is no column for {', '.join(missing)}. The header has {found}."
    return f"There is no header row that names {', '.join(missing)}. The file begins with {found}."


def _with_suggestion(cell: str, absent: Iterable[str]) -> str:
    close = difflib.get_close_matches(cell.lower()[:60], absent, n=1, cutoff=0.75)
    return f"{cell[:60]} (did you mean {close[0]}?)" if close else cell[:60]
