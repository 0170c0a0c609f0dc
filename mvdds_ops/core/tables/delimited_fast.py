"""Arrow's CSV parser for large, regular files. Anything irregular goes back to the csv module."""

import csv
from collections.abc import Iterator
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from mvdds_ops.core.tables.arrow_cells import ArrowCells, arrow_indices, byte_lengths, joined_bytes
from mvdds_ops.core.tables.cells import BLANKS
from mvdds_ops.core.tables.header import Header, Vocabulary
from mvdds_ops.core.tables.layout import swallows_rows
from mvdds_ops.core.tables.limits import MAX_LINE_CHARACTERS, MB
from mvdds_ops.core.tables.sheet import Sheet, Source
from mvdds_ops.text import LEGACY_ENCODING
from mvdds_ops.threads import map_ahead

BLOCK_BYTES = 2 * MB
_QUOTE = ord('"')


def _quotes_are_regular(file: IO[bytes], delimiter: str) -> bool:
    """Whether every quote opens a cell, closes one or is doubled. The two parsers differ on any other."""
    edge = np.zeros(256, dtype=bool)
    edge[list(f'{delimiter}\r\n"'.encode())] = True
    count, before = 0, b"\n"
    chunk = file.read(BLOCK_BYTES)
    while chunk:
        following = file.read(BLOCK_BYTES)
        if b'"' in chunk:
            text = np.frombuffer(before + chunk + (following[:1] or b"\n"), np.uint8)
            quotes = np.flatnonzero(text[1:-1] == _QUOTE) + 1
            opening, closing = quotes[count % 2 :: 2], quotes[1 - count % 2 :: 2]
            if not (edge[text[opening - 1]].all() and edge[text[closing + 1]].all()):
                return False
            count += len(quotes)
        chunk, before = following, chunk[-1:]
    return count % 2 == 0


def _filled_rows(columns: list[pa.Array]) -> np.ndarray:
    filled = np.zeros(len(columns[0]), dtype=bool)
    for column in columns:
        text = np.frombuffer(joined_bytes(column), np.uint8)
        may_be_blank = len(text) and (text.min() <= ord(" ") or text.max() > ord("~"))
        filled |= byte_lengths(pc.utf8_trim(column, BLANKS) if may_be_blank else column) > 0
        if filled.all():
            break
    return filled


def _swallows_rows(columns: list[pa.Array], vocabulary: Vocabulary, header: Header, delimiter: str) -> bool:
    return any(
        swallows_rows(vocabulary, header, position, cell, delimiter)
        for position, column in enumerate(columns)
        if b"\n" in joined_bytes(column)
        for cell in column.filter(pc.match_substring(column, "\n")).to_pylist()
    )


def read_regular(
    source: Source, header: Header, header_row: int, encoding: str, delimiter: str, vocabulary: Vocabulary | None = None
) -> Sheet | None:
    """The rows from the file's position on, or None if they are not regular."""
    start = source.file.tell()
    if not _quotes_are_regular(source.file, delimiter):
        return None
    source.file.seek(start)
    names = [str(position) for position in range(len(header.cells))]
    first_words = {match.position: match.heading.partition(" ")[0].encode() for match in header.matches.values()}
    order = [*first_words, *(position for position in range(len(names)) if position not in first_words)]
    chunks: dict[str, list[pa.Array]] = {name: [] for name in header.matches}
    numbers, next_number = [np.empty(0, np.int32)], header_row + 1
    try:
        for batch in _batches(source.file, names, encoding, delimiter):
            columns = batch.columns
            if all(word in joined_bytes(columns[position]) for position, word in first_words.items()):
                return None  # perhaps the header again
            if any(byte_lengths(column).max() > csv.field_size_limit() for column in columns):
                return None
            if vocabulary and _swallows_rows(columns, vocabulary, header, delimiter):
                return None
            kept = np.flatnonzero(_filled_rows([columns[position] for position in order]))
            for name, match in header.matches.items():
                column = columns[match.position]
                chunks[name].append(column if len(kept) == len(column) else column.take(arrow_indices(kept)))
            numbers.append((kept + next_number).astype(np.int32))
            next_number += len(batch)
    except pa.ArrowInvalid:
        return None
    return Sheet(header, {name: ArrowCells(parts) for name, parts in chunks.items()}, np.concatenate(numbers))


def _blocks(file: IO[bytes]) -> Iterator[bytes]:
    """Whole rows, a few megabytes at a time. Arrow's own streaming would read the file on a thread of its own."""
    rest = b""
    while chunk := file.read(BLOCK_BYTES):
        block = rest + chunk
        end = block.rfind(b"\n") + 1
        quotes = block.count(b'"', 0, end) if b'"' in block else 0
        while quotes % 2:
            previous = block.rfind(b"\n", 0, end - 1) + 1
            quotes, end = quotes - block.count(b'"', previous, end), previous
        if not end and len(block) > MAX_LINE_CHARACTERS:
            raise pa.ArrowInvalid("no end of a row in sight")
        if end:
            yield block[:end]
        rest = block[end:]
    if rest:
        yield rest


def _batches(file: IO[bytes], names: list[str], encoding: str, delimiter: str) -> Iterator[pa.RecordBatch]:
    reading = arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=16 * MB)
    parsing = arrow_csv.ParseOptions(delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False)
    converting = arrow_csv.ConvertOptions(
        column_types=dict.fromkeys(names, pa.string()), null_values=[""], strings_can_be_null=True, check_utf8=False
    )

    def parse(block: bytes) -> list[pa.RecordBatch]:
        if encoding == LEGACY_ENCODING:
            block = block.decode(encoding).encode()
        return arrow_csv.read_csv(pa.BufferReader(block), reading, parsing, converting).to_batches()

    for batches in map_ahead(parse, _blocks(file)):
        yield from batches
