"""The raw text of one column. A large file keeps it in Arrow's buffers instead (see `arrow_cells`)."""

import re
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from mvdds_ops.core.tables.numbers import PLAIN, PLAIN_WITH_COMMA

BLANKS = " \t\r\n\v\f\x1a\xa0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202a\u202c\u202f\u2060\u3000\ufeff"

# What stands in for a workbook's cell that has no usable value.
ERROR_CELL, UNSOLVED_CELL, ROUNDED_CELL, SPANNED_CELL = "#ERROR!", "#UNSOLVED!", "#ROUNDED!", "#SPANNED!"
BROKEN_CELLS = {
    ERROR_CELL: "The cell holds a spreadsheet error such as #N/A.",
    UNSOLVED_CELL: "The cell holds a formula that was never worked out. Open the workbook and save it again.",
    ROUNDED_CELL: "The spreadsheet has rounded this number to 15 digits. Format the column as text and export again.",
    SPANNED_CELL: "The cell is merged with one in another column. Give each column its own value.",
}

# Text that a spreadsheet would run, or that would lose an apostrophe when it is read back.
NEEDS_GUARD = re.compile(r"\s*'*[=+\-@]")
_GUARDED = re.compile(r"'\s*'*[=+\-@]")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')


def clean(raw: str) -> str:
    """A cell without its padding, or the marks that keep a spreadsheet from changing it."""
    text = raw.strip(BLANKS)
    if text.startswith("'") and _GUARDED.match(text):
        text = text[1:].lstrip(BLANKS)
    elif text.startswith('="') and (kept := _KEPT_AS_TEXT.fullmatch(text)):
        text = kept[1].strip(BLANKS)
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


class Cells(Protocol):
    def __len__(self) -> int: ...

    def texts(self) -> list[str]: ...

    def take(self, indices: np.ndarray) -> "Cells": ...

    def lengths(self) -> np.ndarray:
        """Zero for an empty cell, and never less than its number of characters."""

    def distinct(self) -> tuple[list[str], np.ndarray]:
        """The different texts in order of appearance, and each cell's index among them."""

    def floats(self, decimal_comma: bool) -> np.ndarray:
        """The plainly written numbers. Any other cell is NaN or infinite."""

    def search(self, pattern: str) -> bool: ...

    def has_comma(self) -> bool: ...

    def among(self, texts: frozenset[str]) -> np.ndarray:
        """Whether each cell is one of these."""


def factorize(items: Sequence) -> tuple[list, np.ndarray]:
    positions: dict = {}
    codes = np.fromiter((positions.setdefault(item, len(positions)) for item in items), np.int32, len(items))
    return list(positions), codes


class ListCells:
    def __init__(self, texts: list[str]) -> None:
        self._texts = texts

    def __len__(self) -> int:
        return len(self._texts)

    def texts(self) -> list[str]:
        return self._texts

    def take(self, indices: np.ndarray) -> Cells:
        return ListCells([self._texts[index] for index in indices.tolist()])

    def lengths(self) -> np.ndarray:
        return np.fromiter(map(len, self._texts), np.int32, len(self))

    def distinct(self) -> tuple[list[str], np.ndarray]:
        return factorize(self._texts)

    def floats(self, decimal_comma: bool) -> np.ndarray:
        is_plain = re.compile(f"{PLAIN}|{PLAIN_WITH_COMMA}" if decimal_comma else PLAIN).fullmatch
        numbers = (float(text.replace(",", ".")) if is_plain(text) else np.nan for text in self._texts)
        return np.fromiter(numbers, np.float64, len(self))

    def search(self, pattern: str) -> bool:
        return any(map(re.compile(pattern).search, self._texts))

    def has_comma(self) -> bool:
        return "," in "".join(self._texts)

    def among(self, texts: frozenset[str]) -> np.ndarray:
        return np.fromiter((text.strip() in texts for text in self._texts), bool, len(self))
