"""The raw text of one column of a large file. An empty cell is null.

Arrays cross to NumPy through their buffers, because Arrow's own conversions import pandas where it is installed.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mvdds_ops.core.tables.cells import Cells
from mvdds_ops.core.tables.numbers import PLAIN, PLAIN_WITH_COMMA


def _view(array: pa.Array, dtype: type, extra: int = 0) -> np.ndarray:
    """The values, or with `extra=1` a string array's offsets. What stands under a null is undefined."""
    return np.frombuffer(array.buffers()[1], dtype)[array.offset : array.offset + len(array) + extra]


def _joined(parts: list[np.ndarray], dtype: type) -> np.ndarray:
    return np.concatenate(parts) if parts else np.empty(0, dtype)


def byte_lengths(array: pa.Array) -> np.ndarray:
    return np.diff(_view(array, np.int32, extra=1))


def joined_bytes(array: pa.Array) -> bytes:
    """The cells end to end, for checks that are quicker on the whole than cell by cell."""
    offsets, data = _view(array, np.int32, extra=1), array.buffers()[2]
    return data[int(offsets[0]) : int(offsets[-1])].to_pybytes() if data else b""


def arrow_indices(indices: np.ndarray) -> pa.Array:
    return pa.Array.from_buffers(pa.int64(), len(indices), [None, pa.py_buffer(indices.astype(np.int64))])


def from_texts(texts: list[str]) -> pa.Array:
    return pa.array([text or None for text in texts], pa.string())


def _from_few(texts: frozenset[str]) -> pa.Array:
    encoded = [text.encode() for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    return pa.Array.from_buffers(pa.string(), len(encoded), [None, *map(pa.py_buffer, (offsets, b"".join(encoded)))])


def _floats(chunk: pa.Array, decimal_comma: bool) -> np.ndarray:
    numbers = np.full(len(chunk), np.nan)
    try:
        np.copyto(numbers, _view(chunk.cast(pa.float64()), np.float64), where=byte_lengths(chunk) > 0)
    except pa.ArrowInvalid:
        chunk = pc.ascii_trim_whitespace(chunk)
        pattern = f"{PLAIN}|{PLAIN_WITH_COMMA}" if decimal_comma else PLAIN
        plain = pc.indices_nonzero(pc.match_substring_regex(chunk, pattern))
        if len(plain):
            texts = pc.replace_substring(chunk.take(plain), ",", ".")
            numbers[_view(plain, np.int64)] = _view(texts.cast(pa.float64()), np.float64)
    return numbers


class ArrowCells:
    def __init__(self, chunks: list[pa.Array]) -> None:
        self._chunks = [chunk for chunk in chunks if len(chunk)]

    def __len__(self) -> int:
        return sum(map(len, self._chunks))

    def texts(self) -> list[str]:
        return [text or "" for chunk in self._chunks for text in chunk.to_pylist()]

    def take(self, indices: np.ndarray) -> Cells:
        # Chunk by chunk, because taking from the whole column would first copy it into one piece.
        order = np.argsort(indices, kind="stable")
        wanted, start, parts = indices[order], 0, []
        for chunk in self._chunks:
            first, last = np.searchsorted(wanted, [start, start + len(chunk)])
            parts.append(chunk.take(arrow_indices(wanted[first:last] - start)))
            start += len(chunk)
        if np.array_equal(wanted, indices):
            return ArrowCells(parts)
        return ArrowCells([pa.concat_arrays(parts).take(arrow_indices(np.argsort(order)))])

    def lengths(self) -> np.ndarray:
        return _joined([byte_lengths(chunk) for chunk in self._chunks], np.int32)

    def distinct(self) -> tuple[list[str], np.ndarray]:
        if not self._chunks:
            return [], np.empty(0, np.int32)
        # The chunks come back sharing one dictionary.
        encoded = pc.dictionary_encode(pa.chunked_array(self._chunks), null_encoding="encode").chunks
        texts = [text or "" for text in encoded[-1].dictionary.to_pylist()]
        return texts, _joined([_view(chunk.indices, np.int32) for chunk in encoded], np.int32)

    def floats(self, decimal_comma: bool) -> np.ndarray:
        return _joined([_floats(chunk, decimal_comma) for chunk in self._chunks], np.float64)

    def search(self, pattern: str) -> bool:
        return any(pc.match_substring_regex(chunk, pattern).true_count for chunk in self._chunks)

    def has_comma(self) -> bool:
        return any(b"," in joined_bytes(chunk) for chunk in self._chunks)

    def among(self, texts: frozenset[str]) -> np.ndarray:
        wanted, found, start = _from_few(texts), np.zeros(len(self), dtype=bool), 0
        for chunk in self._chunks:
            if (marks := pc.is_in(chunk, value_set=wanted)).true_count:
                found[start + _view(pc.indices_nonzero(marks), np.int64)] = True
            start += len(chunk)
        return found
