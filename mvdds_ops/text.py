"""Decoding the text files that people bring."""

import codecs

from mvdds_ops.errors import InputError

LEGACY_ENCODING = "cp1252"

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


def not_text(name: str) -> InputError:
    return InputError(f"{name}: the file is not text in UTF-8, UTF-16 or Windows-1252, or it is damaged.")


def decode(content: bytes, name: str) -> str:
    """By the mark, else as UTF-8, else as Windows-1252. A statistical detector would misread short files."""
    marked = marked_encoding(content)
    for encoding in [marked] if marked else ["utf-8", LEGACY_ENCODING]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff").rstrip("\x1a")
    raise not_text(name)
