"""The column that each of a file's headings stands for."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import tzinfo

from mvdds_ops.core.tables.cells import clean
from mvdds_ops.core.tables.columns import Column, Coordinate, Date, Heading, Number, Unit, header_key
from mvdds_ops.core.tables.faults import Faults, quoted
from mvdds_ops.core.tables.zones import split_zone
from mvdds_ops.errors import InputError

# The cells that may follow an angle's degrees, in order, and their headings after any "lat" or "lon".
ANGLE_PIECES = {
    "minutes": "m|mm|mins?|minutes?",
    "seconds": "s|ss|secs?|seconds?",
    "hemisphere": "dir|direction|h|hemi?|hemisphere|ref|n(or)?s|e(or)?w",
}
CLOCK, ZONE = "clock", "zone"
_ZONE_HEADINGS = ("timezone", "tz", "utcoffset")
_WHOLE_DEGREES = re.compile(r"\D*[0-9]{1,3}(\.0*)?\D*")
_CHOSEN = -1


@dataclass(frozen=True)
class Match:
    position: int
    heading: str
    unit: Unit
    is_number: bool
    zone: tzinfo | None = None


@dataclass(frozen=True)
class Seen:
    """One of the file's columns, with its first values. `field` is empty for one that is not used."""

    heading: str
    field: str
    unit: str
    samples: list[str]
    set_aside: bool = False


@dataclass(frozen=True)
class Header:
    """A cell that holds only a piece of a column's value is matched as "column:piece". See `pieces`."""

    cells: list[str]
    matches: dict[str, Match]
    notes: list[str]
    seen: list[Seen] = field(default_factory=list)


class Vocabulary:
    """The headings that a list of columns goes by. `ignored` headings are passed over without a note.

    `mapping` is the user's own choice: for a heading, the name that it should have had, or "" to leave it unused.
    `seen` is the last header that was matched, even if it was refused.
    """

    def __init__(
        self, columns: Sequence[Column], ignored: Iterable[str] = (), mapping: Mapping[str, str] | None = None
    ) -> None:
        self.columns = columns
        self.seen: list[Seen] = []
        self._ignored = {header_key(name) for name in ignored}
        self._known: dict[str, tuple[Column, Heading]] = {}
        headings = [(column, heading) for column in columns for heading in column.headings()]
        for column, heading in sorted(headings, key=lambda pair: pair[1].rank):
            self._known.setdefault(header_key(heading.text), (column, heading))
        self._vague = {header_key(name): column for column in columns for name in column.ambiguous_headings()}
        self._mapping = {header_key(heading): (heading, name.strip()) for heading, name in (mapping or {}).items()}
        for given, name in self._mapping.values():
            if name and not self._by_name(name):
                names = ", ".join(column.name for column in columns)
                raise InputError(f"{quoted(given)} is mapped to {quoted(name)}, which is not one of {names}.")

    def _by_name(self, name: str) -> tuple[Column, Heading] | None:
        if known := self._known.get(header_key(name)):
            return known
        stem, zone = split_zone(name)
        known = self._known.get(header_key(stem)) if stem != name else None
        return (known[0], known[1]._replace(zone=zone)) if known and isinstance(known[0], Date) else None

    def _lookup(self, heading: str) -> tuple[Column, Heading] | None:
        if not (chosen := self._mapping.get(header_key(heading))):
            return self._by_name(heading)
        known = self._by_name(chosen[1])
        return known and (known[0], known[1]._replace(rank=_CHOSEN, zone=known[1].zone or split_zone(heading)[1]))

    def column_of(self, heading: str) -> Column | None:
        known = self._lookup(heading)
        return known[0] if known else None

    def recognizes(self, heading: str) -> bool:
        """Whether it names a column, a piece of one, or something too vague to use."""
        key = header_key(heading)
        is_piece = any(_angle_piece(key, column) for column in self.columns if isinstance(column, Coordinate))
        return bool(key) and (is_piece or key in self._vague or self._lookup(heading) is not None)

    def _named(self, row: Sequence[str]) -> dict[str, Column]:
        return {column.name: column for cell in row if cell and (column := self.column_of(cell))}

    def _missing(self, named: Iterable[str]) -> list[str]:
        named = set(named)
        return [c.name for c in self.columns if c.required and not named & {c.name, *c.unless}]

    def score(self, row: Sequence[str]) -> tuple[int, int]:
        """How much a row looks like the header: the required columns that it gives, then all that it names."""
        named = self._named(row)
        return sum(column.required for column in self.columns) - len(self._missing(named)), len(named)

    def is_complete(self, score: tuple[int, int]) -> bool:
        return score[1] > 0 and score[0] == sum(column.required for column in self.columns)

    def best_row(self, rows: Sequence[Sequence[str]]) -> int:
        """The index of the header: failing any known heading, the first row with something in it."""
        return max(range(len(rows)), key=lambda index: (self.score(rows[index]), any(map(clean, rows[index]))))

    def match(
        self, row: Sequence[str], file_name: str, row_number: int | None, below: Sequence[Sequence[str]] = ()
    ) -> Header:
        """`below` has the first rows under the header, for samples."""
        cells = [" ".join(clean(cell).split()) for cell in row]
        faults = Faults(file_name)
        matches = self._matches(cells, faults, row_number)
        matches |= self._pieces(cells, matches, below)
        self.seen = self._describe(cells, matches, below)
        unused = [each.heading for each in self.seen if not (each.field or each.set_aside)]
        absent = {column.name: column for column in self.columns if column.name not in matches}
        for cell in unused:
            if (column := self._vague.get(header_key(cell))) and absent.pop(column.name, None):
                faults.add(row_number, cell, _say_what_it_measures(column))
        for key, (heading, name) in self._mapping.items():
            if name and key not in map(header_key, cells):
                faults.add(row_number, "", f"The mapping reads {name} from {quoted(heading)}, which this file lacks.")
        if missing := [name for name in self._missing(matches) if name in absent]:
            faults.add(row_number, "", _say_what_is_missing(missing, cells, bool(matches)))
        elif not matches:
            faults.add(row_number, "", _say_what_is_missing(list(absent), cells, False))
        faults.stop()
        listed = ", ".join(_with_suggestion(cell, absent) for cell in unused[:40]) + ", ..." * (len(unused) > 40)
        return Header(cells, matches, [f"Columns that were not used: {listed}."] if unused else [], self.seen)

    def _matches(self, cells: list[str], faults: Faults, row_number: int | None) -> dict[str, Match]:
        known = [(position, *found) for position, cell in enumerate(cells) if (found := self._lookup(cell))]
        days = {column.name for position, column, _ in known if not _is_clock(cells[position])}
        matches: dict[str, Match] = {}
        ranks: dict[str, int] = {}
        for position, column, heading in sorted(known, key=lambda found: found[2].rank):
            is_piece = isinstance(column, Date) and _is_clock(cells[position]) and column.name in days
            name = f"{column.name}:{CLOCK}" if is_piece else column.name
            if name not in matches:
                matches[name] = Match(position, cells[position], heading.unit, isinstance(column, Number), heading.zone)
                ranks[name] = heading.rank
            elif ranks[name] == heading.rank:
                other = quoted(matches[name].heading)
                faults.add(row_number, cells[position], f"Column {other} also gives {column.name}. Keep only one.")
        return matches

    def _pieces(self, cells: list[str], matches: dict[str, Match], below: Sequence[Sequence[str]]) -> dict[str, Match]:
        """The cells that complete an angle or a time, among those that nothing else claims."""
        taken = {match.position for match in matches.values()}
        keys = dict(enumerate(map(header_key, cells)))
        free = {position: key for position, key in keys.items() if position not in taken and key not in self._mapping}
        found: dict[str, int] = {}
        for column in (column for column in self.columns if column.name in matches):
            if isinstance(column, Coordinate):
                pieces = _angle_pieces(column, matches[column.name].position, free, below)
                found |= {f"{column.name}:{piece}": position for piece, position in pieces.items()}
            elif isinstance(column, Date):
                found |= {f"{column.name}:{ZONE}": position for position in free if free[position] in _ZONE_HEADINGS}
        return {name: Match(position, cells[position], Unit(), False) for name, position in found.items()}

    def _describe(self, cells: list[str], matches: dict[str, Match], below: Sequence[Sequence[str]]) -> list[Seen]:
        used = {match.position: (name, match) for name, match in matches.items()}
        seen = []
        for position, cell in enumerate(cells):
            each = Seen(cell or f"(column {position + 1}, no heading)", "", "", _samples(below, position))
            if position in used:
                name, match = used[position]
                name, _, piece = name.partition(":")
                unit = str(match.zone or "") or next(iter(match.unit.words), "")
                seen.append(replace(each, field=name, unit=", ".join(filter(None, [piece, unit]))))
            elif cell or each.samples:
                key = header_key(each.heading)
                seen.append(replace(each, set_aside=key in self._ignored or key in self._mapping))
        return seen


def _samples(rows: Sequence[Sequence[str]], position: int) -> list[str]:
    texts = (clean(row[position])[:80] for row in rows if position < len(row))
    return list(dict.fromkeys(filter(None, texts)))[:20]


def _is_clock(heading: str) -> bool:
    key = header_key(split_zone(heading)[0])
    return "date" not in key and (key.endswith("time") or key.startswith("time"))


def _angle_piece(key: str, column: Coordinate, *, bare: bool = False) -> str:
    axis = f"({'|'.join(column.names())}){'?' * bare}"
    return next((piece for piece, words in ANGLE_PIECES.items() if re.fullmatch(f"{axis}({words})", key)), "")


def _angle_pieces(
    column: Coordinate, position: int, free: Mapping[int, str], below: Sequence[Sequence[str]]
) -> dict[str, int]:
    """Those that name the axis may be anywhere. Those that do not, or have no heading, follow the degrees."""
    pieces = {piece: at for at, key in free.items() if (piece := _angle_piece(key, column))}
    are_whole = not below or any(_WHOLE_DEGREES.fullmatch(text) for text in _samples(below, position))
    while (position := position + 1) in free:
        if free[position]:
            piece = _angle_piece(free[position], column, bare=True)
        elif (samples := _samples(below, position)) and all(re.fullmatch("[NSEWnsew]", text) for text in samples):
            piece = "hemisphere"
        else:
            piece = next((name for name in ("minutes", "seconds") if samples and are_whole and name not in pieces), "")
        if not piece or pieces.setdefault(piece, position) != position:
            break
    # "Lat min" beside a decimal latitude is a least latitude, and "Direction" may be where the dish points.
    sides = _samples(below, pieces["hemisphere"]) if "hemisphere" in pieces else []
    are_sides = all(re.fullmatch(column.sides, text, re.IGNORECASE) for text in sides)
    return {piece: at for piece, at in pieces.items() if (are_sides if piece == "hemisphere" else are_whole)}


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
