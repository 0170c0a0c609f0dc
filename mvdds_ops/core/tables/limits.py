"""How much input is read. Each limit is checked before the content is held in memory."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from mvdds_ops.errors import InputError

MB = 2**20

MAX_TEXT_MB = 2048
MAX_ROWS = 12_000_000
MAX_LINE_CHARACTERS = 1_000_000
MAX_COLUMNS = 16_384
MAX_ROWS_ABOVE_HEADER = 100
MAX_WORKBOOK_MB = 100
MAX_WORKBOOK_CELLS = 10_000_000
MAX_POINTS_MB = 50
MAX_POINTS_ITEMS = 4_000_000
MAX_NESTING = 50
MAX_EXPANDED_MB = 500
MAX_ZIP_MEMBERS = 5_000

# What zipfile raises for a damaged, encrypted or oddly compressed archive.
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeDecodeError, OSError)


def check_size(name: str, size: int, limit_mb: int, what: str) -> None:
    if size > limit_mb * MB:
        raise InputError(f"{name}: the file is larger than the limit of {limit_mb:,} MB for {what}. Split it.")


def check_rows(name: str, rows: int, limit: int) -> None:
    if rows > limit:
        raise InputError(f"{name}: the file has more than the limit of {limit:,} rows. Split it.")


def too_deep(name: str) -> InputError:
    return InputError(f"{name}: the file is nested more than the limit of {MAX_NESTING} levels deep.")


@contextmanager
def open_zip(file: IO[bytes], name: str, expanded_mb: int = MAX_EXPANDED_MB) -> Iterator[zipfile.ZipFile]:
    """An archive within the limits. zipfile never gives more of a member than its stated size."""
    damaged = f"{name}: the zip archive is damaged or incomplete"
    try:
        with zipfile.ZipFile(file) as archive:
            members = archive.infolist()
            if len(members) > MAX_ZIP_MEMBERS:
                raise InputError(f"{name}: the archive holds more than the limit of {MAX_ZIP_MEMBERS:,} files.")
            if sum(member.file_size for member in members) > expanded_mb * MB:
                raise InputError(f"{name}: the archive expands to more than the limit of {expanded_mb:,} MB.")
            if any(member.flag_bits & 1 for member in members):
                raise InputError(f"{name}: the archive is protected by a password. Save it without one.")
            # Python cannot bound the output of the other methods, so a small file could fill the memory.
            if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
                raise InputError(f"{name}: the archive uses an unusual compression method. Save it as a plain zip.")
            if any(member.header_offset < 0 for member in members):
                raise InputError(f"{damaged}.")
            yield archive
    except _ZIP_ERRORS as error:
        raise InputError(f"{damaged} ({error}).") from None
