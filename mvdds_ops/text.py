"""Decoding the text files that people bring."""

import codecs
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from mvdds_ops.errors import InputError

LEGACY_ENCODING = "cp1252"
# Accented letters and curly quotes in UTF-8. As Windows-1252 these pairs would be nonsense such as "Ã±".
UTF8_LETTER = re.compile(rb"[\xc2\xc3\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]")

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a file's first bytes show: by a byte-order mark, or by the zero bytes of UTF-16."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:200:2], start[1:200:2]
    if odd.count(0) > 0.8 * len(odd) and not even.count(0):
        return "utf-16-le"
    if even.count(0) > 0.8 * len(even) and not odd.count(0):
        return "utf-16-be"
    return None


class Encoding(NamedTuple):
    """`note` tells the user of a reading that had to be assumed."""

    name: str
    errors: str = "strict"
    note: str = ""


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode(LEGACY_ENCODING), error.end


codecs.register_error("as_windows_1252", _as_windows_1252)


def likely_encodings(start: bytes, has_utf8: Callable[[], bool]) -> Iterator[Encoding]:
    """By the mark, else UTF-8, else Windows-1252. A statistical detector would misread short files."""
    name = marked_encoding(start) or "utf-8"
    yield Encoding(name)
    if name == "utf-8-sig" or (name == "utf-8" and has_utf8()):
        yield Encoding(name, "as_windows_1252", "The file mixes UTF-8 and Windows-1252. Check any accented letters.")
    elif name == "utf-8":
        note = "The file is not UTF-8, so it was read as Windows-1252. Check any accented letters."
        yield Encoding(LEGACY_ENCODING, note=note)


def not_text(name: str) -> InputError:
    return InputError(f"{name}: the file is not text in UTF-8, UTF-16 or Windows-1252, or it holds zero (NUL) bytes.")


def decode(content: bytes, name: str, notes: list[str] | None = None) -> str:
    for encoding in likely_encodings(content, lambda: bool(UTF8_LETTER.search(content))):
        try:
            text = content.decode(encoding.name, encoding.errors)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            if encoding.note and notes is not None:
                notes.append(encoding.note)
            return text.lstrip("\ufeff").rstrip("\x1a")
    raise not_text(name)
