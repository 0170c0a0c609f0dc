"""Excel workbooks, whose values Calamine reads."""

import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import chain, islice
from typing import Any

from defusedxml import ElementTree
from python_calamine import CalamineError, CalamineWorkbook

from mvdds_ops.core.tables import limits
from mvdds_ops.core.tables.cells import ROUNDED_CELL, SPANNED_CELL
from mvdds_ops.core.tables.header import Header, Vocabulary
from mvdds_ops.core.tables.layout import find_header, looks_like_row
from mvdds_ops.core.tables.numbers import StoredNumber, unmistakable
from mvdds_ops.core.tables.sheet import Sheet, Source, collect
from mvdds_ops.core.tables.workbook_xml import Survey, survey_sheets
from mvdds_ops.errors import InputError

Rows = Iterator[tuple[int, list[str]]]
_MOST_DIGITS = 1e15


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float | int):
        return str(int(value)) if value % 1 == 0 and abs(value) < _MOST_DIGITS else StoredNumber(repr(value))
    if isinstance(value, datetime):
        # A day count in floating point lands a hair to either side of the second.
        return (value + timedelta(seconds=0.5 * (value.year < 9999))).isoformat(" ", "seconds")
    if isinstance(value, timedelta):
        # Excel turns a typed 36:11:54 into a duration.
        minutes, seconds = divmod(round(abs(value).total_seconds(), 3), 60)
        return f"{'-' * (value < timedelta(0))}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value)


def _rows(sheet: Any, survey: Survey) -> Rows:
    if sheet.start is None:
        return
    special = {row for row, _ in chain(survey.percents, survey.broken)}
    # iter_rows begins at the sheet's first row, but at its first filled column.
    for number, values in enumerate(sheet.iter_rows(), start=1):
        row = [_text(value) for value in values]
        if number in special:
            for index, value in enumerate(values):
                address = number, sheet.start[1] + index + 1
                if address in survey.percents and isinstance(value, float):
                    row[index] = f"{Decimal(f'{value:.15g}').scaleb(2):f}%"
                row[index] = survey.broken.get(address, row[index])
        yield number, row


def _unmerged(rows: Rows, survey: Survey, first_column: int) -> Rows:
    """A value that is merged down is in each of its rows. Across, it stays in the first column, as a heading does."""
    starts: dict[int, list[tuple[int, int]]] = {}
    for (top, left), (bottom, _) in survey.merged.items():
        starts.setdefault(top, []).append((left - first_column, bottom))
    running: dict[int, tuple[str, int]] = {}
    for number, row in rows:
        for position, (text, bottom) in running.items() if any(row) else ():
            row[position] = text if number <= bottom else row[position]
        running |= {at: (row[at], bottom) for at, bottom in starts.get(number, ()) if 0 <= at < len(row)}
        yield number, row


def _pinned(rows: Rows, header: Header, survey: Survey, first_column: int) -> Rows:
    """Numbers that no later step can misread, and a mark in each used cell that has lost its value."""
    numbers = [match.position for match in header.matches.values() if match.is_number]
    texts = [match.position for match in header.matches.values() if not match.is_number]
    spanned: dict[int, list[int]] = {}
    for (top, left), (_, right) in survey.merged.items():
        spanned.setdefault(top, []).extend(at for at in numbers + texts if left < at + first_column <= right)
    for number, row in rows:
        for position in numbers:
            row[position] = unmistakable(row[position])
        for position in texts:
            if isinstance(row[position], StoredNumber) and abs(float(row[position])) >= _MOST_DIGITS:
                row[position] = ROUNDED_CELL
        for position in spanned.get(number, ()) if any(row) else ():
            row[position] = SPANNED_CELL
        yield number, row


def _refuse_rows_elsewhere(
    name: str, title: str, table: Sheet, vocabulary: Vocabulary, others: dict[str, list[list[str]]]
) -> None:
    """A table may run on to another sheet without its header."""
    for other, rows in others.items():
        if any(looks_like_row(vocabulary, table.header, row) for row in [row for row in rows if any(row)][:2]):
            raise InputError(f"{name}: the sheet {other} seems to hold more rows of {title}. Put all rows on one.")


def _read(source: Source, archive: zipfile.ZipFile, vocabulary: Vocabulary) -> Sheet:
    surveys = survey_sheets(archive, source.name)
    # Calamine trusts the compressed stream, so make sure that no member is longer than it claims.
    if archive.testzip():
        raise zipfile.BadZipFile("a part fails its checksum")
    source.file.seek(0)
    book = CalamineWorkbook.from_filelike(source.file)
    tables: dict[str, Sheet] = {}
    headless: dict[str, list[list[str]]] = {}
    nearest: list[tuple[tuple[int, int], list[str], int, list[list[str]]]] = []
    for title, survey in surveys.items():
        sheet = book.get_sheet_by_name(title)
        first_column = sheet.start[1] + 1 if sheet.start else 1
        rows = _unmerged(_rows(sheet, survey), survey, first_column) if survey.merged else _rows(sheet, survey)
        first_rows = list(islice(rows, limits.MAX_ROWS_ABOVE_HEADER + 1))
        if not (texts := [row for _, row in first_rows]):
            continue
        index, row = find_header(vocabulary, texts)
        nearest.append((score := vocabulary.score(row), row, first_rows[index][0], texts[index + 1 :]))
        if vocabulary.is_complete(score):
            header = vocabulary.match(row, source.name, *nearest[-1][2:])
            below = _pinned(chain(first_rows[index + 1 :], rows), header, survey, first_column)
            tables[title] = collect(source, header, below)
        elif score[1] < 2:
            headless[title] = texts
    if not tables:
        if nearest:
            _, row, number, texts = max(nearest, key=lambda candidate: candidate[0])
            vocabulary.match(row, source.name, number, texts)  # raises what is missing
        raise InputError(f"{source.name}: the workbook is empty. Even a list of none needs its header row.")
    filled = [title for title, table in tables.items() if len(table.row_numbers)]
    if len(filled) > 1:
        raise InputError(f"{source.name}: the sheets {' and '.join(filled)} each hold a table. Put all rows on one.")
    title = (filled or list(tables))[0]
    _refuse_rows_elsewhere(source.name, title, tables[title], vocabulary, headless)
    if others := [other for other in book.sheet_names if other != title]:
        tables[title].notes.append(f"Read the sheet {title}. Sheets that were not used: {', '.join(others)}.")
    tables[title].is_workbook = True
    return tables[title]


def read_workbook(source: Source, archive: zipfile.ZipFile, vocabulary: Vocabulary) -> Sheet:
    try:
        return _read(source, archive, vocabulary)
    except InputError:
        raise
    except (CalamineError, LookupError, ValueError, OverflowError, ElementTree.ParseError) as error:
        raise InputError(f"{source.name}: the workbook is damaged ({error}). Open it and save it again.") from None
