"""From a sheet's text to typed columns, with every fault named."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mvdds_ops.core.tables import coordinates, dates, numbers
from mvdds_ops.core.tables.cells import BROKEN_CELLS, ROUNDED_CELL, Cells, clean
from mvdds_ops.core.tables.columns import (
    Column,
    Coordinate,
    Date,
    Integer,
    Money,
    Number,
    NumberList,
    Style,
    Text,
    Time,
)
from mvdds_ops.core.tables.faults import Faults, quoted
from mvdds_ops.core.tables.sheet import Sheet
from mvdds_ops.core.tables.values import Absent, Coded, Floats, LazyTexts, Values
from mvdds_ops.errors import InputError

_PLACEHOLDERS = {"n/a", "na", "null", "none", "-", "--", "–", "—"}
_EMPTY = "The cell is empty, and this column needs a value."


def _is_float(column: Column) -> bool:
    return isinstance(column, Number) and not isinstance(column, Money | NumberList)


def _coded(column: Column, values: list[Any], codes: np.ndarray) -> Coded:
    return Coded(values, codes, dates=isinstance(column, Date) and not isinstance(column, Time))


class Conversion:
    def __init__(self, sheet: Sheet, columns: Sequence[Column], name: str) -> None:
        self.sheet = sheet
        self.columns = columns
        self.present = [column for column in columns if column.name in sheet.cells]
        self.rows = sheet.row_numbers
        self.faults = Faults(name, sheet.row_word)
        self.notes: list[str] = []
        self._dates = {c.name: sheet.cells[c.name].distinct() for c in self.present if isinstance(c, Date)}

    def run(self) -> dict[str, Values]:
        style = Style(self._decimal_mark(), self._day_first())
        self.faults.stop()
        values = {column.name: self._convert(column, style) for column in self.columns}
        self._check_points(values)
        self.faults.stop()
        return values

    def _heading(self, column: Column) -> str:
        return self.sheet.header.matches[column.name].heading

    def _decimal_mark(self) -> str | None:
        """The mark that the file's numbers show, looked for only if a comma could matter. "?" means both."""
        numeric = [c for c in self.present if isinstance(c, Number) and not isinstance(c, NumberList)]
        cells = [self.sheet.cells[column.name] for column in numeric]
        if not any(column.has_comma() for column in cells):
            return None
        comma = any(column.search(numbers.SHOWS_DECIMAL_COMMA) for column in cells)
        point = any(column.search(numbers.SHOWS_DECIMAL_POINT) for column in cells)
        return "?" if comma and point else "," if comma else "." if point else None

    def _day_first(self) -> bool | None:
        """One order for all the file's dates, or None if no date shows it."""
        shown: dict[bool, tuple[int, str, str]] = {}
        unclear = ""
        for name, (texts, codes) in self._dates.items():
            for code, text in enumerate(map(clean, texts)):
                order = dates.shows_day_first(text)
                if order is not None and order not in shown:
                    shown[order] = (
                        int(self.rows[np.argmax(codes == code)]),
                        self.sheet.header.matches[name].heading,
                        text,
                    )
                elif not unclear and dates.depends_on_order(text):
                    unclear = text
        if len(shown) == 2:
            (row, heading, text), (other_row, _, other) = shown[True], shown[False]
            cause = f"{quoted(text)} has the day first, but {quoted(other)} in row {other_row} has the month first."
            self.faults.add(row, heading, f"{cause} Write all dates one way, best like 2026-03-04.")
        elif True in shown:
            self.notes.append(f"Dates were read day first, as {shown[True][2]} in row {shown[True][0]} shows.")
        elif unclear and not shown:
            self.notes.append(f"Dates such as {unclear} were read month first.")
        return next(iter(shown), None)

    def _convert(self, column: Column, style: Style) -> Values:
        count = len(self.rows)
        if column.name not in self.sheet.cells:
            if _is_float(column):
                return Absent(count, Floats(np.full(1, np.nan)))
            return Absent(count, _coded(column, [column.empty], np.zeros(1, np.int32)))
        cells = self.sheet.cells[column.name]
        match = self.sheet.header.matches[column.name]
        style = replace(style, unit=match.unit, zone=match.zone)
        if isinstance(column, Number) and _is_float(column):
            return self._floats(column, cells, style)
        if isinstance(column, Text) and not (column.required or column.parse or column.code):
            # Only a cell that looks too long, or like a spreadsheet's error, can be at fault.
            suspects = (
                np.arange(count)
                if self.sheet.is_workbook
                else np.flatnonzero(cells.lengths() > (column.max_length or np.inf))
            )
            self._parse(column, cells.take(suspects).distinct(), self.rows[suspects], style)
            return LazyTexts(cells, column)
        distinct = self._dates.pop(column.name, None) or cells.distinct()
        if isinstance(column, Text) and column.code:
            self._refuse_rounded(column, distinct)
        return _coded(column, self._parse(column, distinct, self.rows, style), distinct[1])

    def _refuse_rounded(self, column: Column, distinct: tuple[list[str], np.ndarray]) -> None:
        """A spreadsheet keeps 15 digits and writes zeros for the rest. By chance, four such numbers are 1 in 10,000."""
        texts, codes = distinct
        long = [code for code, text in enumerate(texts) if len(text) > 15 and text.isdigit() and text[0] != "0"]
        if long and not any(texts[code][15:].strip("0") for code in long) and (rows := np.isin(codes, long)).sum() > 3:
            self.faults.add(int(self.rows[rows.argmax()]), self._heading(column), BROKEN_CELLS[ROUNDED_CELL])

    def _parse(self, column: Column, distinct: tuple[list[str], np.ndarray], rows: np.ndarray, style: Style) -> list:
        """The value of each different text. One that is at fault is reported for all its rows."""
        texts, codes = distinct
        values, causes, placeholders = [], {}, []
        takes_any_text = isinstance(column, Text)
        for code, text in enumerate(map(clean, texts)):
            value = column.empty
            is_filler = isinstance(column, Date) and dates.is_filler(text)
            if not takes_any_text and not column.required and (is_filler or text.lower() in _PLACEHOLDERS):
                placeholders.append(text)
            elif is_filler:
                causes[code] = f"{quoted(text)} is a system's filler for no date, and this column needs one."
            elif text in BROKEN_CELLS:
                causes[code] = BROKEN_CELLS[text]
            elif text:
                try:
                    value = column.read(text, style)
                except InputError as error:
                    causes[code] = str(error)
            elif column.required:
                causes[code] = _EMPTY
            values.append(value)
        if causes:
            at_fault = np.isin(codes, list(causes))
            self.faults.add_where(at_fault, rows, self._heading(column), lambda index: causes[codes[index]])
        if placeholders:
            self.notes.append(f"Column {self._heading(column)}: {quoted(placeholders[0])} was read as empty.")
        return values

    def _floats(self, column: Number, cells: Cells, style: Style) -> Floats:
        is_coordinate = isinstance(column, Coordinate)
        if is_coordinate or style.decimal_mark in (None, "."):
            found = cells.floats(decimal_comma=is_coordinate)
        else:
            found = np.full(len(cells), np.nan)  # 1.234 may be thousands here, so no cell is plain
        unread = ~np.isfinite(found)
        rest = np.flatnonzero(unread if column.required else unread & (cells.lengths() > 0))
        if len(rest):
            distinct = cells.take(rest).distinct()
            found[rest] = np.array(self._parse(column, distinct, self.rows[rest], style), dtype=float)[distinct[1]]
        if style.unit.factor != 1:
            found = np.round(np.clip(found, -1e290, 1e290) * style.unit.factor, 9)
            self.notes.append(f"Column {self._heading(column)} was converted from feet to meters.")
        wrong = ~(column.allows(found) | np.isnan(found))
        self.faults.add_where(wrong, self.rows, self._heading(column), lambda index: column.objection(found[index]))
        return Floats(found, isinstance(column, Integer))

    def _check_points(self, values: dict[str, Values]) -> None:
        pair = {c.name: c for c in self.columns if isinstance(c, Coordinate) and c.name == c.axis}
        given = [column for column in pair.values() if column.name in self.sheet.cells]
        if len(pair) < 2 or not given:
            return
        latitude, longitude = values["latitude"].array(), values["longitude"].array()
        heading = self._heading(pair["longitude"] if len(given) == 2 else given[0])
        if not self.faults.count:
            half = np.isnan(latitude) != np.isnan(longitude)
            self.faults.add_where(half, self.rows, heading, lambda _: "Give both latitude and longitude, or neither.")
        valid = pair["latitude"].allows(latitude) & pair["longitude"].allows(longitude)
        astray = valid & ~coordinates.near_united_states(latitude, longitude)
        self.faults.add_where(
            astray, self.rows, heading, lambda index: coordinates.likely_mistake(latitude[index], longitude[index])
        )
