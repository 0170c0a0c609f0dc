"""Excel workbooks. Calamine reads the values, after a pass over the XML for what it would hide or choke on."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import chain, islice
from typing import Any

from defusedxml import ElementTree
from python_calamine import CalamineError, CalamineWorkbook

from mvdds_ops.core.tables import limits
from mvdds_ops.core.tables.cells import ERROR_CELL, UNSOLVED_CELL
from mvdds_ops.core.tables.header import Header, Vocabulary
from mvdds_ops.core.tables.numbers import StoredNumber, unmistakable
from mvdds_ops.core.tables.sheet import Sheet, Source, collect
from mvdds_ops.errors import InputError

_FILLED_CELL = re.compile(rb"<(?:\w{1,9}:)?c((?: [^<>]{0,300})?)(?<!/)>(?!</)")
_ROW = re.compile(rb"""<(?:\w{1,9}:)?row [^<>]{0,300}?\br=["']([0-9]{1,12})""")
_ADDRESS = re.compile(rb"""\br=["']([A-Za-z]{1,9})([0-9]{1,12})""")
_STYLE = re.compile(rb"""\bs=["']([0-9]{1,9})""")
_UNSOLVED = re.compile(rb"<f[ >][^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>")
_BUILT_IN_PERCENT_FORMATS = {"9", "10"}
_MAX_INDEX_MB = 20

Address = tuple[int, int]


@dataclass
class _Survey:
    """What a sheet's XML shows. Addresses are (row, column), both from 1."""

    rows: int = 0
    columns: int = 0
    percents: set[Address] = field(default_factory=set)
    broken: dict[Address, str] = field(default_factory=dict)


def _xml(archive: zipfile.ZipFile, path: str, name: str) -> Any:
    limits.check_size(name, archive.getinfo(path).file_size, _MAX_INDEX_MB, "a workbook's styles and sheet list")
    return ElementTree.fromstring(archive.read(path))


def _percent_styles(archive: zipfile.ZipFile, name: str) -> set[bytes]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = _xml(archive, "xl/styles.xml", name)
    formats = _BUILT_IN_PERCENT_FORMATS | {
        item.get("numFmtId")
        for item in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in re.sub(r'"[^"]*"|\\.', "", item.get("formatCode", ""))
    }
    cell_styles = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(index).encode() for index, style in cell_styles if style.get("numFmtId") in formats}


def _sheet_paths(archive: zipfile.ZipFile, name: str) -> dict[str, str]:
    """The visible worksheets by name."""
    targets = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", ""))).lstrip("/")
        for link in _xml(archive, "xl/_rels/workbook.xml.rels", name)
        if link.get("Type", "").endswith("/worksheet")
    }
    paths = {}
    for sheet in _xml(archive, "xl/workbook.xml", name).iterfind("{*}sheets/{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        if link in targets and sheet.get("state", "visible") == "visible":
            paths[sheet.get("name")] = targets[link]
    return paths


def _row_blocks(archive: zipfile.ZipFile, path: str) -> Iterator[bytes]:
    rest = b""
    with archive.open(path) as member:
        while chunk := member.read(limits.MB):
            block, end, rest = (rest + chunk).rpartition(b"row>")
            if len(rest) > 16 * limits.MB:
                block, rest = block + end + rest, b""
            yield block + end
    yield rest


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters.upper())))


def _survey(archive: zipfile.ZipFile, path: str, percent_styles: set[bytes], name: str) -> _Survey:
    survey = _Survey()
    for block in _row_blocks(archive, path):
        if b"</c>" not in block and b":c>" not in block:
            continue
        cells = _FILLED_CELL.findall(block)
        addresses = _ADDRESS.findall(b" ".join(cells))
        rows = [row for _, row in addresses]
        columns = [_column_number(letters) for letters in {letters for letters, _ in addresses}]
        if len(addresses) < len(cells):  # a writer may leave addresses out
            rows += _ROW.findall(block)
            columns.append(max(row.count(b"<c") + row.count(b":c") // 2 for row in block.split(b"row>")))
        survey.rows = max(survey.rows, max(map(int, rows), default=0))
        survey.columns = max(survey.columns, max(columns, default=0))
        # Calamine holds the whole rectangle, however few of its cells are filled.
        if survey.rows * survey.columns > limits.MAX_WORKBOOK_CELLS:
            raise InputError(
                f"{name}: a sheet spans more than the limit of {limits.MAX_WORKBOOK_CELLS:,} cells. "
                "Delete stray cells far from the table, or save it as CSV."
            )
        if percent_styles or b't="e"' in block or b"<f" in block:
            _note_special_cells(block, percent_styles, survey)
    return survey


def _note_special_cells(block: bytes, percent_styles: set[bytes], survey: _Survey) -> None:
    """Calamine gives 25% as 0.25, and an error or a formula that was never worked out as an empty cell."""
    for cell in _FILLED_CELL.finditer(block):
        if not (found := _ADDRESS.search(cell[1])):
            continue
        address = int(found[2]), _column_number(found[1])
        if b't="e"' in cell[1]:
            survey.broken[address] = ERROR_CELL
        elif b't="str"' not in cell[1] and _UNSOLVED.match(block, cell.end()):
            survey.broken[address] = UNSOLVED_CELL
        elif (style := _STYLE.search(cell[1])) and style[1] in percent_styles:
            survey.percents.add(address)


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


def _rows(sheet: Any, survey: _Survey) -> Iterator[tuple[int, list[str]]]:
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
    percent_styles = _percent_styles(archive, source.name)
    paths = _sheet_paths(archive, source.name)
    surveys = {title: _survey(archive, path, percent_styles, source.name) for title, path in paths.items()}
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
    limits.check_size(source.name, source.size, limits.MAX_WORKBOOK_MB, "a workbook")
    try:
        return _read(source, archive, vocabulary)
    except InputError:
        raise
    except (CalamineError, KeyError, ValueError, LookupError, ElementTree.ParseError) as error:
        raise InputError(f"{source.name}: the workbook is damaged ({error}). Open it and save it again.") from None
