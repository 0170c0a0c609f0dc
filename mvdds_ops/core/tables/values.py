"""The values of one column, in whichever form is cheap for its type."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mvdds_ops.core.tables.cells import Cells, clean, factorize
from mvdds_ops.core.tables.columns import Style, Text


def _objects(items: list[Any]) -> np.ndarray:
    return np.fromiter(items, dtype=object, count=len(items))


@dataclass
class Floats:
    """NaN is an empty cell."""

    numbers: np.ndarray
    whole: bool = False

    def array(self) -> np.ndarray:
        return self.numbers

    def items(self, indices: np.ndarray | None) -> list[Any]:
        numbers = (self.numbers if indices is None else self.numbers[indices]).tolist()
        return [None if number != number else int(number) if self.whole else number for number in numbers]

    def distinct(self) -> tuple[list[Any], np.ndarray]:
        numbers, codes = np.unique(self.numbers, return_inverse=True)
        return Floats(numbers, self.whole).items(None), codes


@dataclass
class Coded:
    """Each different cell is parsed once. `codes` holds each row's index into `values`."""

    values: list[Any]
    codes: np.ndarray
    dates: bool = False

    def array(self) -> np.ndarray:
        return (np.array(self.values, dtype="datetime64[D]") if self.dates else _objects(self.values))[self.codes]

    def items(self, indices: np.ndarray | None) -> list[Any]:
        return list(map(self.values.__getitem__, (self.codes if indices is None else self.codes[indices]).tolist()))

    def distinct(self) -> tuple[list[Any], np.ndarray]:
        try:
            values, merged = factorize(self.values)
        except TypeError:  # a column's own parser may give lists
            return self.values, self.codes
        return values, merged[self.codes]


@dataclass
class LazyTexts:
    """Optional text, which stays in the file's buffers until someone asks for it."""

    cells: Cells
    column: Text

    def _read(self, texts: list[str]) -> list[str]:
        style = Style()
        return [self.column.read(clean(text), style) for text in texts]

    def array(self) -> np.ndarray:
        return _objects(self.items(None))

    def items(self, indices: np.ndarray | None) -> list[Any]:
        return self._read((self.cells if indices is None else self.cells.take(indices)).texts())

    def distinct(self) -> tuple[list[Any], np.ndarray]:
        texts, codes = self.cells.distinct()
        return Coded(self._read(texts), codes).distinct()


@dataclass
class Absent:
    """A column that the file does not have. It takes no memory until someone asks for it."""

    count: int
    one_row: Floats | Coded

    def array(self) -> np.ndarray:
        return np.repeat(self.one_row.array(), self.count)

    def items(self, indices: np.ndarray | None) -> list[Any]:
        return self.one_row.items(None) * (self.count if indices is None else len(indices))

    def distinct(self) -> tuple[list[Any], np.ndarray]:
        return self.one_row.items(None)[: self.count], np.zeros(self.count, np.int32)


Values = Absent | Floats | Coded | LazyTexts
