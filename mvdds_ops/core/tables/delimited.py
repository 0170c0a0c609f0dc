"""CSV and its relatives: any of the usual encodings, separators and line ends."""

import codecs
import csv
import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice

from mvdds_ops.core.tables import limits
from mvdds_ops.core.tables.cells import clean
from mvdds_ops.core.tables.faults import place
from mvdds_ops.core.tables.geocoded import is_census_batch, read_census_batch
from mvdds_ops.core.tables.header import Header, Vocabulary
from mvdds_ops.core.tables.layout import find_header, swallows_rows
from mvdds_ops.core.tables.sheet import Sheet, Source, collect
from mvdds_ops.errors import InputError
from mvdds_ops.text import LEGACY_ENCODING, UTF8_LETTER, Encoding, likely_encodings, not_text

DELIMITERS = ",;\t|"
# Below this size, importing Arrow takes longer than it saves.
FAST_PATH_BYTES = 1_000_000


def _scan(source: Source, encoding: Encoding) -> bool:
    """Whether the whole file is text in this encoding. Refuses a file with too many lines on the way."""
    source.file.seek(0)
    decoder = codecs.getincrementaldecoder(encoding.name)(encoding.errors)
    line_feeds = returns = 0
    try:
        while chunk := source.file.read(limits.MB):
            text = decoder.decode(chunk)
            if "\0" in text:
                return False
            line_feeds += text.count("\n")
            returns += 0 if line_feeds else text.count("\r")
            limits.check_rows(source.name, max(line_feeds, returns) - limits.MAX_ROWS_ABOVE_HEADER - 1, source.max_rows)
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    return True


def _has_utf8(source: Source) -> bool:
    source.file.seek(0)
    return any(map(UTF8_LETTER.search, iter(lambda: source.file.read(limits.MB), b"")))


def _encoding(source: Source) -> Encoding:
    source.file.seek(0)
    for encoding in likely_encodings(source.file.read(200), lambda: _has_utf8(source)):
        if _scan(source, encoding):
            return encoding
    raise not_text(source.name)


class _Records:
    """A file's rows. `lines` holds the text of the row that was given last."""

    def __init__(self, text: io.TextIOWrapper, delimiter: str, name: str) -> None:
        self._text, self._delimiter, self._name = text, delimiter, name
        self.lines: list[str] = []
        self.number = 0

    def rows_under(self, vocabulary: Vocabulary, header: Header, number: int) -> Iterator[tuple[int, list[str]]]:
        """Those after row `number`. It refuses rows that stray quotes have joined, and a last one that is cut off."""
        whole = short = 0
        for each in islice(self, number, None):
            row = each[1]
            for position, cell in enumerate(row if len(self.lines) > 1 else ()):
                if swallows_rows(vocabulary, header, position, cell, self._delimiter):
                    cause = "A quotation mark opens a cell that takes in the rows below. Remove the stray marks."
                    raise InputError(f"{place(self._name, self.number)}: {cause}")
            if len(row) >= len(header.cells):
                whole += 1
            elif any(map(clean, row)) and any(header.cells[len(row) :]):
                if whole > 1 and not short and not self.lines[-1].endswith(("\n", "\r")):
                    cause = "The file stops in the middle of this row, so it was probably cut short. Get it again."
                    raise InputError(f"{place(self._name, self.number)}: {cause}")
                short += 1
            yield each

    def _fault(self, cause: str) -> InputError:
        return InputError(f"{place(self._name, self.number + 1)}: {cause}")

    def _read_lines(self) -> Iterator[str]:
        length = 0
        while line := self._text.readline(limits.MAX_LINE_CHARACTERS + 1):
            length = len(line) + (length if self.lines else 0)
            if length > limits.MAX_LINE_CHARACTERS:
                raise self._fault(f"The row is longer than the limit of {limits.MAX_LINE_CHARACTERS:,} characters.")
            self.lines.append(line)
            yield line

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        try:
            for row in csv.reader(self._read_lines(), delimiter=self._delimiter, skipinitialspace=True):
                # A stray quote is harmless within a line, but one that runs on would swallow the rows below.
                if len(self.lines) > 1 or (row and row[-1].endswith(("\n", "\r"))):
                    list(csv.reader(self.lines, delimiter=self._delimiter, skipinitialspace=True, strict=True))
                self.number += 1
                yield self.number, row
                self.lines.clear()
        except csv.Error:
            cause = f"A quotation mark is never closed, or a cell has more than {csv.field_size_limit():,} characters."
            raise self._fault(cause) from None


@contextmanager
def _records(source: Source, encoding: Encoding, delimiter: str) -> Iterator[_Records]:
    source.file.seek(0)
    text = io.TextIOWrapper(source.file, encoding.name, encoding.errors, newline="")
    try:
        yield _Records(text, delimiter, source.name)
    finally:
        text.detach()


def _first_rows(source: Source, encoding: Encoding, delimiter: str) -> tuple[list[list[str]], list[str]]:
    """The rows among which the header must be, and the text of each."""
    rows, texts = [], []
    with _records(source, encoding, delimiter) as records, suppress(InputError):
        for _, row in islice(records, limits.MAX_ROWS_ABOVE_HEADER + 1):
            rows.append(row[: limits.MAX_COLUMNS])
            texts.append("".join(records.lines))
    return rows, texts


def _sniff(
    source: Source, encoding: Encoding, vocabulary: Vocabulary
) -> tuple[str, list[str], int, str, list[list[str]]]:
    """The separator that gives the best header; that header, its row number, the text up to its end, and rows below."""
    found = []
    for delimiter in DELIMITERS:
        rows, texts = _first_rows(source, encoding, delimiter)
        if rows:
            index, cells = find_header(vocabulary, rows)
            found.append((delimiter, cells, index + 1, "".join(texts[: index + 1]), rows[index + 1 :]))
    if not found:
        with _records(source, encoding, ",") as records:
            next(iter(records), None)  # raises what is wrong with the first row, if there is one
        raise InputError(f"{source.name}: the file is empty. Even a list of none needs its header row.")
    return max(found, key=lambda choice: (vocabulary.score(choice[1]), len(choice[1])))


def read_delimited(source: Source, vocabulary: Vocabulary) -> Sheet:
    limits.check_size(source.name, source.size, limits.MAX_TEXT_MB, "a text file")
    encoding = _encoding(source)
    delimiter, row, number, preamble, below = _sniff(source, encoding, vocabulary)
    if is_census_batch(row):
        with _records(source, encoding, delimiter) as records:
            return read_census_batch(source, vocabulary, records)
    header = vocabulary.match(row, source.name, number, below)
    sheet = None
    suits_arrow = encoding.name in ("utf-8", "utf-8-sig", LEGACY_ENCODING) and encoding.errors == "strict"
    if source.size >= FAST_PATH_BYTES and suits_arrow:
        from mvdds_ops.core.tables.delimited_fast import read_regular

        source.file.seek(len(preamble.encode(encoding.name)))
        sheet = read_regular(source, header, number, encoding.name, delimiter, vocabulary)
    if sheet is None:
        with _records(source, encoding, delimiter) as records:
            sheet = collect(source, header, records.rows_under(vocabulary, header, number))
    if encoding.note:
        sheet.notes.append(encoding.note)
    return sheet
