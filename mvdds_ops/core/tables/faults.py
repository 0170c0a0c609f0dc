"""Collecting what is wrong with a file, so that one message lists it."""

from collections.abc import Callable

import numpy as np

from mvdds_ops.errors import InputError

MAX_LISTED = 20
_MAX_KEPT = 1000


def quoted(value: object) -> str:
    """A user's text, short enough for a message."""
    text = " ".join(str(value).split())
    return f'"{text if len(text) <= 60 else text[:57] + "..."}"'


def place(name: str, row: int | None, heading: str = "", row_word: str = "row") -> str:
    parts = [name, f"{row_word} {row}" if row else "", f"column {heading}" if heading else ""]
    return ", ".join(part for part in parts if part)


class Faults:
    def __init__(self, name: str, row_word: str = "row") -> None:
        self.name = name
        self.row_word = row_word
        self.count = 0
        self._lines: list[tuple[int, str]] = []

    def add(self, row: int | None, heading: str, cause: str) -> None:
        self.add_line(row or 0, f"{place(self.name, row, heading, self.row_word)}: {cause}")

    def add_line(self, row: int, line: str) -> None:
        self.count += 1
        if len(self._lines) < _MAX_KEPT:
            self._lines.append((row, line))

    def add_where(self, mask: np.ndarray, rows: np.ndarray, heading: str, cause: Callable[[int], str]) -> None:
        """One fault for each true item of `mask`. `cause` gets its index."""
        indices = np.flatnonzero(mask)
        for index in indices[:MAX_LISTED].tolist():
            self.add(int(rows[index]), heading, cause(index))
        self.count += max(len(indices) - MAX_LISTED, 0)

    def stop(self, *, unfinished: bool = False) -> None:
        """Raise InputError if there are any. `unfinished` means that the rest of the file was not checked."""
        if not self.count:
            return
        lines = [line for _, line in sorted(self._lines, key=lambda fault: fault[0])[:MAX_LISTED]]
        if unfinished:
            lines.append(f"{self.name}: there are too many faults to check the rest.")
        elif self.count > len(lines):
            lines.append(f"{self.name}: and {self.count - len(lines):,} more.")
        raise InputError("\n".join(lines))
