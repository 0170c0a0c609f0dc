"""A table that has been read and checked."""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, timedelta, timezone, tzinfo
from itertools import repeat
from typing import Any

import numpy as np

from mvdds_ops.core.tables.cells import factorize
from mvdds_ops.core.tables.dates import to_instant
from mvdds_ops.core.tables.faults import MAX_LISTED, Faults, place
from mvdds_ops.core.tables.header import Seen
from mvdds_ops.core.tables.values import Coded, Floats, Values
from mvdds_ops.errors import InputError


def _has_timestamps(values: Values) -> bool:
    return isinstance(values, Coded) and values.dates and any(isinstance(each, datetime) for each in values.values)


class Table:
    """Columns by their declared names. `notes` says what was left out or decided, and should be shown."""

    def __init__(
        self,
        name: str,
        sha256: str,
        values: dict[str, Values],
        headings: dict[str, str],
        row_numbers: np.ndarray,
        notes: list[str],
        row_word: str = "row",
    ) -> None:
        self.name = name
        self.sha256 = sha256
        self.headings = headings
        self.row_numbers = row_numbers
        self.notes = notes
        self.row_word = row_word
        self._values = values
        self._arrays: dict[str, np.ndarray] = {}
        self._lists: dict[str, list[Any]] = {}
        self._clock_notes = 0
        self._zones: dict[str, tzinfo | Sequence[tzinfo]] = {}
        self.seen: list[Seen] = []
        # Which positions a geocoder estimated, if the file says.
        self.estimated: np.ndarray | None = None
        self._timestamps = {name: each for name, each in values.items() if _has_timestamps(each)}
        self.use_zones(self._zones_by_longitude)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def __iter__(self) -> Iterator["Row"]:
        return (Row(self, index) for index in range(len(self)))

    def __getitem__(self, name: str) -> np.ndarray:
        """Numbers as float64 with NaN for empty, dates as datetime64[D] with NaT, and the rest as objects."""
        if name not in self._arrays:
            self._arrays[name] = self._values[name].array()
        return self._arrays[name]

    def has(self, name: str) -> bool:
        """Whether the file has this column."""
        return name in self.headings

    def values(self, name: str, indices: Any = None) -> list[Any]:
        """Python values of all rows, or of those at `indices`. Empty text is "" and anything else empty is None."""
        if indices is not None:
            indices = np.asarray(indices)
            return self._values[name].items(np.flatnonzero(indices) if indices.dtype == bool else indices.astype(int))
        if name not in self._lists:
            self._lists[name] = self._values[name].items(None)
        return self._lists[name]

    def distinct(self, name: str) -> tuple[list[Any], np.ndarray]:
        """The different values, and each row's index among them."""
        return self._values[name].distinct()

    def _zones_by_longitude(self) -> list[tzinfo | None]:
        """The sun's time, where no license gives a zone. With no position, Hawaii's, which gives the earliest day."""
        degrees = self["longitude"] if "longitude" in self._values else np.full(len(self), np.nan)
        return [timezone(timedelta(hours=hours)) for hours in np.floor(np.nan_to_num(degrees / 15, nan=-10)).tolist()]

    def use_zones(self, zones: Callable[[], Sequence[tzinfo | None]]) -> None:
        """Turn each timestamp in a Date column into its day in its row's zone. None leaves a row's day as it is."""
        each_zone = zones() if self._timestamps else ()
        for name, given in self._timestamps.items():
            moments = given.items(None)
            # Databases export a plain date as midnight UTC.
            are_days = all(each.timestamp() % 86_400 == 0 for each in moments if isinstance(each, datetime))
            days = self._values[name].items(None)
            for index, (moment, zone) in enumerate(zip(moments, each_zone, strict=True)):
                if zone and isinstance(moment, datetime):
                    days[index] = (moment if are_days else moment.astimezone(zone)).date()
            self._values[name] = Coded(*factorize(days), dates=True)
            self._arrays.pop(name, None)
            self._lists.pop(name, None)
            note = f"Column {self.heading(name)}: each timestamp was read as its local day."
            self.notes += [note] * (not are_days and note not in self.notes)

    def put(self, name: str, indices: Sequence[int], given: Any) -> None:
        """Fill in some cells of a column of numbers or of text."""
        filled = self[name].copy()
        filled[indices] = given
        self._values[name] = Coded(*factorize(filled.tolist())) if filled.dtype == object else Floats(filled)
        self.headings.setdefault(name, name)
        self._arrays.pop(name, None)
        self._lists.pop(name, None)

    def instants(self, name: str, zones: tzinfo | Sequence[tzinfo]) -> list[datetime | None]:
        """A Time column in UTC. A time without an offset is in the zone given for all rows, or for its own."""
        self._zones[name] = zones
        each_zone = repeat(zones) if isinstance(zones, tzinfo) else zones
        return [self._instant(name, index, zone) for index, zone in zip(range(len(self)), each_zone, strict=False)]

    def as_understood(self, name: str, index: int) -> Any:
        """A cell's value. A time that went through `instants` is in the zone that it was given there."""
        value = self.values(name, [index])[0]
        if value is None or (zones := self._zones.get(name)) is None:
            return value
        zone = zones if isinstance(zones, tzinfo) else zones[index]
        return to_instant(value, zone)[0].astimezone(zone)

    def _instant(self, name: str, index: int, zone: tzinfo) -> datetime | None:
        if (moment := self.values(name)[index]) is None:
            return None
        instant, note = to_instant(moment, zone)
        if note:
            self._clock_notes += 1
            if self._clock_notes <= MAX_LISTED:
                self.notes.append(f"Row {self.row_numbers[index]}, column {self.heading(name)}: {note}")
            elif self._clock_notes == MAX_LISTED + 1:
                self.notes.append("More times fall in a clock change. Each was read with the offset before it.")
        return instant

    def heading(self, name: str) -> str:
        """A column's name as the file writes it."""
        return self.headings.get(name, name)

    def error(self, index: int, column: str, cause: str) -> InputError:
        return InputError(
            f"{place(self.name, int(self.row_numbers[index]), self.heading(column), self.row_word)}: {cause}"
        )

    def refuse(self, mask: Any, column: str, cause: str) -> None:
        """Raise InputError for the rows where `mask` is true, if any."""
        faults = Faults(self.name, self.row_word)
        faults.add_where(np.asarray(mask), self.row_numbers, self.heading(column), lambda _: cause)
        faults.stop()


class Row:
    __slots__ = ("index", "table")

    def __init__(self, table: Table, index: int) -> None:
        self.table = table
        self.index = index

    def __getitem__(self, name: str) -> Any:
        return self.table.values(name)[self.index]

    @property
    def number(self) -> int:
        """As a spreadsheet shows it."""
        return int(self.table.row_numbers[self.index])

    def pick(self, *names: str, **renamed: str) -> dict[str, Any]:
        """The values of those columns that the file has, so that an absent column never blanks a stored value."""
        wanted = {name: name for name in names} | renamed
        return {key: self[name] for key, name in wanted.items() if self.table.has(name)}
