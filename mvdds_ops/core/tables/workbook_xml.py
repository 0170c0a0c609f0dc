"""A pass over a workbook's XML, for what Calamine would hide or run out of memory on."""

import posixpath
import re
import zipfile
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from defusedxml import ElementTree

from mvdds_ops.core.tables import limits
from mvdds_ops.core.tables.cells import ERROR_CELL, UNSOLVED_CELL
from mvdds_ops.errors import InputError
from mvdds_ops.zips import MAX_EXPANDED_MB

_FILLED_CELL = re.compile(rb"<(?:\w{1,9}:)?c((?: [^<>]{0,300})?)(?<!/)>(?!</)")
_ROW = re.compile(rb"""<(?:\w{1,9}:)?row [^<>]{0,300}?\br=["']([0-9]{1,12})""")
_ADDRESS = re.compile(rb"""\br=["']([A-Za-z]{1,9})([0-9]{1,12})""")
_MERGED = re.compile(rb"""mergeCell [^<>]{0,99}?ref=["']([A-Z]{1,3})([0-9]{1,7}):([A-Z]{1,3})([0-9]{1,7})""")
_STYLE = re.compile(rb"""\bs=["']([0-9]{1,9})""")
_UNSOLVED = re.compile(rb"<f[ >][^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>")
_SHARED_CELL = re.compile(rb"""t=["']s["'][^<>]{0,300}>\s*<(?:\w{1,9}:)?v>([0-9]{1,12})""")
_SHARED_TEXT_END = re.compile(rb"</(?:\w{1,9}:)?si>")
_SHARED_COUNT = re.compile(rb"""uniqueCount=["']([0-9]{1,30})""")
_BUILT_IN_PERCENT_FORMATS = {"9", "10"}
_MAX_INDEX_MB = 20

Address = tuple[int, int]


@dataclass
class Survey:
    """What a sheet's XML shows. Addresses are (row, column), both from 1. `merged` maps first cells to last."""

    rows: int = 0
    columns: int = 0
    percents: set[Address] = field(default_factory=set)
    broken: dict[Address, str] = field(default_factory=dict)
    merged: dict[Address, Address] = field(default_factory=dict)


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
            paths[sheet.get("name", "")] = targets[link]
    return paths


def _blocks(archive: zipfile.ZipFile, path: str, ending: bytes) -> Iterator[bytes]:
    """A part in pieces that do not split an element."""
    rest = b""
    with archive.open(path) as member:
        while chunk := member.read(limits.MB):
            block, end, rest = (rest + chunk).rpartition(ending)
            if len(rest) > 16 * limits.MB:
                raise ValueError("a row or a text is longer than a workbook allows")
            yield block + end
    yield rest


def _shared_text_sizes(archive: zipfile.ZipFile, name: str) -> array:
    """A text is stored once, and Calamine copies it into each cell that shows it."""
    sizes = array("i")
    for path in (path for path in archive.namelist() if path.lower().endswith("sharedstrings.xml")):
        for block in _blocks(archive, path, b"si>"):
            sizes.extend(map(len, _SHARED_TEXT_END.split(block)[:-1]))
            claimed = max(map(int, _SHARED_COUNT.findall(block)), default=0)
            if max(claimed, len(sizes)) > limits.MAX_WORKBOOK_CELLS:
                raise InputError(
                    f"{name}: the workbook has more than the limit of {limits.MAX_WORKBOOK_CELLS:,} texts."
                )
    return sizes


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters.upper())))


def _survey(archive: zipfile.ZipFile, path: str, percent_styles: set[bytes], text_sizes: array, name: str) -> Survey:
    survey, text_bytes = Survey(), 0
    for block in _blocks(archive, path, b"row>"):
        for left, top, right, bottom in _MERGED.findall(block) if b"mergeCell" in block else ():
            survey.merged[int(top), _column_number(left)] = int(bottom), _column_number(right)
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
        shared = map(int, _SHARED_CELL.findall(block))
        text_bytes += sum(text_sizes[index] for index in shared if index < len(text_sizes))
        if text_bytes > MAX_EXPANDED_MB * limits.MB:
            raise InputError(f"{name}: a sheet's text expands to more than the limit of {MAX_EXPANDED_MB} MB.")
        if percent_styles or b't="e"' in block or b"<f" in block:
            _note_special_cells(block, percent_styles, survey)
    return survey


def _note_special_cells(block: bytes, percent_styles: set[bytes], survey: Survey) -> None:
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


def survey_sheets(archive: zipfile.ZipFile, name: str) -> dict[str, Survey]:
    percent_styles, text_sizes = _percent_styles(archive, name), _shared_text_sizes(archive, name)
    paths = _sheet_paths(archive, name)
    return {title: _survey(archive, path, percent_styles, text_sizes, name) for title, path in paths.items()}
