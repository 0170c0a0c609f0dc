"""Reading a table from a file of any supported format, told by its content and not by its name."""

import hashlib
import io
import os
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np

from mvdds_ops.core.tables import limits
from mvdds_ops.core.tables.addresses import PARTS, Address, join_parts
from mvdds_ops.core.tables.columns import Column
from mvdds_ops.core.tables.convert import Conversion
from mvdds_ops.core.tables.delimited import read_delimited
from mvdds_ops.core.tables.geocoded import MATCH_QUALITY, drop_inexact
from mvdds_ops.core.tables.header import Seen, Vocabulary
from mvdds_ops.core.tables.pieces import fill_dittos, join_pieces
from mvdds_ops.core.tables.questions import ask_about_unused
from mvdds_ops.core.tables.sheet import Sheet, Source, refuse_cut_off, refuse_totals
from mvdds_ops.core.tables.table import Table
from mvdds_ops.errors import InputError
from mvdds_ops.text import marked_encoding
from mvdds_ops.zips import members_named, open_zip

FORMATS = "CSV, xlsx, KML, KMZ or GeoJSON"
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one protected by a password",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed with gzip",
}


@contextmanager
def open_source(source: Any, name: str | None = None, max_rows: int = limits.MAX_ROWS) -> Iterator[Source]:
    """A path, bytes or an open binary file. A pipe is first copied to disk."""
    with ExitStack() as stack:
        file: IO[bytes]
        if isinstance(source, str | os.PathLike):
            name = name or Path(source).name or str(source)
            try:
                file = stack.enter_context(Path(source).open("rb"))
            except OSError as error:
                raise InputError(f"Cannot read {source}: {error.strerror}.") from None
        else:
            file = io.BytesIO(source) if isinstance(source, bytes) else source
            name = name or Path(str(getattr(source, "name", None) or "file")).name
        if not file.seekable():
            copy = stack.enter_context(tempfile.TemporaryFile())
            while chunk := file.read(limits.MB):
                copy.write(chunk)
                limits.check_size(name, copy.tell(), limits.MAX_TEXT_MB, "a pipe")
            file = copy
        file.seek(0, os.SEEK_END)
        size = file.tell()
        file.seek(0)
        yield Source(file, name, size, max_rows)


def sha256_of(file: IO[bytes]) -> str:
    file.seek(0)
    digest = hashlib.sha256()
    while chunk := file.read(limits.MB):
        digest.update(chunk)
    file.seek(0)
    return digest.hexdigest()


def _read_archive(source: Source, vocabulary: Vocabulary) -> Sheet:
    limits.check_size(source.name, source.size, limits.MAX_WORKBOOK_MB, "a workbook or KMZ")
    with open_zip(source.file, source.name) as archive:
        if "xl/workbook.xml" in archive.namelist():
            from mvdds_ops.core.tables.workbook import read_workbook

            return read_workbook(source, archive, vocabulary)
        if documents := members_named(archive, "*.kml"):
            from mvdds_ops.core.tables.points import read_kmz

            return read_kmz(source, archive, "doc.kml" if "doc.kml" in documents else documents[0], vocabulary)
    raise InputError(f"{source.name}: the archive is not an xlsx workbook or a KMZ. Use {FORMATS}.")


def _read_sheet(source: Source, vocabulary: Vocabulary) -> Sheet:
    start = source.file.read(4096)
    source.file.seek(0)
    for signature, what in _OTHER_FORMATS.items():
        if start.startswith(signature):
            raise InputError(f"{source.name}: the file is {what}. Save it as {FORMATS}.")
    if start.startswith(b"PK\x03\x04"):
        return _read_archive(source, vocabulary)
    text = start.decode(marked_encoding(start) or "utf-8", errors="replace").lstrip()
    is_xml = re.match(r"<(\?xml|!|html|table|(\w+:)?kml)", text, re.IGNORECASE)
    if is_xml or re.match(r'\{\s*["}]|\[\s*[\[{\]]', text):
        from mvdds_ops.core.tables.points import read_geojson, read_kml

        return (read_kml if is_xml else read_geojson)(source, vocabulary)
    return read_delimited(source, vocabulary)


class TableError(InputError):
    """`seen` has the file's columns as far as they were made out, so that the user can map them."""

    def __init__(self, message: str, seen: list[Seen]) -> None:
        super().__init__(message)
        self.seen = seen


def with_parts(columns: Sequence[Column]) -> list[Column]:
    """The columns, and those that only help to read them."""
    has_address = any(isinstance(column, Address) for column in columns)
    has_position = any(column.name == "latitude" for column in columns)
    return [*columns, *(PARTS if has_address else ()), *[MATCH_QUALITY] * has_position]


def _refuse_placeless(table: Table, excused: Sequence[Column]) -> None:
    for column in excused[:1]:
        rows = np.flatnonzero(np.isnan(table[column.name]))
        mask = np.zeros(len(table), dtype=bool)
        mask[rows] = [not text for text in table.values(column.unless[0], rows)]
        table.refuse(mask, column.name, f"The cell is empty, and the row has no {column.unless[0]} either.")


def _read(source: Source, vocabulary: Vocabulary) -> Table:
    sheet, name = _read_sheet(source, vocabulary), source.name
    limits.check_rows(name, len(sheet.row_numbers), source.max_rows)
    refuse_totals(sheet, name)
    refuse_cut_off(sheet, name)
    fill_dittos(sheet, name)
    join_pieces(sheet)
    excused = [column for column in vocabulary.columns if set(column.unless) & sheet.cells.keys()]
    columns = [replace(each, required=False) if each in excused else each for each in vocabulary.columns]
    estimated = drop_inexact(sheet, columns, name)
    ask_about_unused(sheet, columns, name)
    with ThreadPoolExecutor(1) as beside:
        sha256 = beside.submit(sha256_of, source.file)
        conversion = Conversion(sheet, columns, name)
        values = conversion.run()
    notes = [*sheet.header.notes, *sheet.notes, *conversion.notes]
    headings = {column: match.heading for column, match in sheet.header.matches.items()}
    if address := next((column for column in columns if isinstance(column, Address)), None):
        notes += join_parts(address, values, headings)
    table = Table(name, sha256.result(), values, headings, sheet.row_numbers, notes, sheet.row_word)
    table.seen, table.estimated = sheet.header.seen, estimated
    _refuse_placeless(table, excused)
    return table


def read_table(
    source: Any,
    columns: Sequence[Column],
    *,
    name: str | None = None,
    ignored: Iterable[str] = (),
    max_rows: int = limits.MAX_ROWS,
    mapping: Mapping[str, str] | None = None,
) -> Table:
    """Read a path, bytes or a binary file. Raises InputError with a line for each fault. See `Vocabulary`."""
    vocabulary = Vocabulary(with_parts(columns), ignored, mapping)
    with open_source(source, name, max_rows) as opened:
        try:
            return _read(opened, vocabulary)
        except InputError as error:
            raise TableError(str(error), vocabulary.seen) from None
