"""Opening the zip archives that people bring."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PureWindowsPath
from typing import IO

from mvdds_ops.errors import InputError

MAX_EXPANDED_MB = 500
MAX_ZIP_MEMBERS = 5_000
_MB = 2**20

# What zipfile raises for a damaged, encrypted or oddly compressed archive.
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeDecodeError, OSError)


def _count_entry_marks(file: IO[bytes]) -> int:
    file.seek(0)
    return sum(chunk.count(b"PK\x01\x02") for chunk in iter(lambda: file.read(_MB), b""))


@contextmanager
def open_zip(file: IO[bytes], name: str, expanded_mb: int = MAX_EXPANDED_MB) -> Iterator[zipfile.ZipFile]:
    """An archive within the limits. zipfile never gives more of a member than its stated size."""
    damaged = f"{name}: the zip archive is damaged or incomplete"
    crowded = InputError(f"{name}: the archive holds more than the limit of {MAX_ZIP_MEMBERS:,} files.")
    try:
        # zipfile holds the whole directory before it can be counted. The margin is for chance matches.
        if _count_entry_marks(file) > 2 * MAX_ZIP_MEMBERS:
            raise crowded
        with zipfile.ZipFile(file) as archive:
            members = archive.infolist()
            if len(members) > MAX_ZIP_MEMBERS:
                raise crowded
            if sum(member.file_size for member in members) > expanded_mb * _MB:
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


def members_named(archive: zipfile.ZipFile, pattern: str) -> list[str]:
    """Such as `*.kml`, in any folder and letter case, without the side files that a Mac adds."""
    paths = ((member, PureWindowsPath(member)) for member in archive.namelist())
    return [
        member
        for member, path in paths
        if path.match(pattern) and not path.name.startswith("._") and "__MACOSX" not in path.parts
    ]
