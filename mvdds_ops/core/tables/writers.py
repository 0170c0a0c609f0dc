"""CSV and xlsx that are safe to open in a spreadsheet, and that the reader takes back unchanged."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import numpy as np

from mvdds_ops.core.tables.cells import NEEDS_GUARD, clean
from mvdds_ops.errors import InputError

Rows = Iterable[Iterable[Any]]

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_EXCEL_ROWS = 1_048_576


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and math.isnan(value) else value


def cell_text(value: Any) -> str:
    """A value as the reader takes it, not yet guarded against being run as a formula."""
    value = _plain(value)
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, tuple | list):
        return " ".join(map(cell_text, value))
    return str(value)


def _csv_cell(value: Any) -> str:
    text = value if isinstance(value, str) else cell_text(value)
    is_number = isinstance(value, int | float | Decimal | np.number)
    return f"'{text}" if not is_number and NEEDS_GUARD.match(text) else text


def write_csv(stream: Any, header: Sequence[str], rows: Rows) -> None:
    """Text that a spreadsheet would run gets a leading apostrophe, which the reader takes off again."""
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(_csv_cell, header))
    # The csv module quotes only the line end that it writes, and a bare return would start a new row.
    writer.writerows([_csv_cell(value).replace("\r\n", "\n").replace("\r", "\n") for value in row] for row in rows)


def csv_bytes(header: Sequence[str], rows: Rows) -> bytes:
    """With a byte-order mark, without which Excel does not read UTF-8."""
    stream = io.StringIO()
    write_csv(stream, header, rows)
    return stream.getvalue().encode("utf-8-sig")


def _write_cell(sheet: Any, row: int, column: int, value: Any, formats: dict[type[date], Any]) -> None:
    value = _plain(value)
    if isinstance(value, int | float | Decimal) and not isinstance(value, bool) and math.isfinite(value):
        sheet.write_number(row, column, value)
    elif isinstance(value, date) and getattr(value, "tzinfo", None) is None:
        sheet.write_datetime(row, column, value, formats[datetime if isinstance(value, datetime) else date])
    elif text := cell_text(value):
        # A string cell is never run, so only text that the reader would unwrap needs the apostrophe.
        guard = NEEDS_GUARD.match(text) and text.startswith(("'", '="')) and clean(text) != text
        sheet.write_string(row, column, f"'{text}" if guard else text)


def xlsx_bytes(sheets: Mapping[str, tuple[Sequence[str], Rows]]) -> bytes:
    """A workbook from `{title: (header, rows)}`. A time with an offset is text, since Excel has no zones."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        formats = {
            date: book.add_format({"num_format": "yyyy-mm-dd"}),
            datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
        }
        for title, (header, rows) in sheets.items():
            sheet = book.add_worksheet(re.sub(r"[\[\]:*?/\\']", " ", title)[:31])
            sheet.freeze_panes(1, 0)
            for column, heading in enumerate(header):
                sheet.set_column(column, column, max(len(heading) + 3, 20))
                sheet.write_string(0, column, heading, bold)
            for number, row in enumerate(rows, start=1):
                if number >= _EXCEL_ROWS:
                    raise InputError(f"{title} has more rows than a workbook holds. Export it as CSV.")
                for column, value in enumerate(row):
                    _write_cell(sheet, number, column, value, formats)
    return content.getvalue()
