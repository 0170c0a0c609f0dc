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
from mvdds_ops.core.tables.header import Header, Vocabulary
from mvdds_ops.core.tables.numbers import StoredNumber, unmistakable
from mvdds_ops.core.tables.sheet import Sheet, Source, collect
from mvdds_ops.core.tables.workbook_xml import Survey, survey_sheets
from mvdds_ops.errors import InputError


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else StoredNumber(repr(value))
    if isinstance(value, datetime):
        # A day count in floating point lands a hair to either side of the second.
        return (value + timedelta(seconds=0.5 * (value.year < 9999))).isoformat(" ", "seconds")
    if isinstance(value, timedelta):
        # Excel turns a typed 36:11:54 into a duration.
        minutes, seconds = divmod(round(abs(value).total_seconds(), 3), 60)
        return f"{'-' * (value < timedelta(0))}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value)


def _rows(sheet: Any, survey: Survey) -> Iterator[tuple[int, list[str]]]:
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


def _pinned(rows: Iterator[tuple[int, list[str]]], header: Header) -> Iterator[tuple[int, list[str]]]:
    positions = [match.position for match in header.matches.values() if match.is_number]
    for number, row in rows:
        for position in positions:
            row[position] = unmistakable(row[position])
        yield number, row


def _read(source: Source, archive: zipfile.ZipFile, vocabulary: Vocabulary) -> Sheet:
    surveys = survey_sheets(archive, source.name)
    # Calamine trusts the compressed stream, so make sure that no member is longer than it claims.
    if archive.testzip():
        raise zipfile.BadZipFile("a part fails its checksum")
    source.file.seek(0)
    book = CalamineWorkbook.from_filelike(source.file)
    tables: dict[str, Sheet] = {}
    nearest: list[tuple[tuple[int, int], list[str], int]] = []
    for title, survey in surveys.items():
        rows = _rows(book.get_sheet_by_name(title), survey)
        first_rows = list(islice(rows, limits.MAX_ROWS_ABOVE_HEADER + 1))
        if not first_rows:
            continue
        index = vocabulary.best_row([row for _, row in first_rows])
        number, row = first_rows[index]
        nearest.append((vocabulary.score(row), row, number))
        if vocabulary.is_complete(nearest[-1][0]):
            header = vocabulary.match(row, source.name, number)
            tables[title] = collect(source, header, _pinned(chain(first_rows[index + 1 :], rows), header))
    if not tables:
        if nearest:
            _, row, number = max(nearest, key=lambda candidate: candidate[0])
            vocabulary.match(row, source.name, number)  # raises what is missing
        raise InputError(f"{source.name}: the workbook is empty. Even a list of none needs its header row.")
    filled = [title for title, table in tables.items() if len(table.row_numbers)]
    if len(filled) > 1:
        raise InputError(f"{source.name}: the sheets {' and '.join(filled)} each hold a table. Put all rows on one.")
    title = (filled or list(tables))[0]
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
