"""The compiled loop that lays a file's heights onto a grid in degrees."""

import math

import numpy as np
from numpy.typing import NDArray

from mvdds_ops.radio.compiled import compiled
from mvdds_ops.radio.geometry import Floats


@compiled
def resample(
    source: NDArray[np.float32], rows: Floats, columns: Floats, spacing: int, heights: NDArray[np.float32]
) -> None:
    """Fill `heights` bilinearly. `rows` and `columns` say where every `spacing`-th cell of it lies in `source`.

    A cell is void if the nearest source cell is. Other voids are left out of its average.
    """
    last_row, last_column = source.shape[0] - 1, source.shape[1] - 1
    for i in range(heights.shape[0]):
        a, down = i // spacing, i % spacing / spacing
        line_rows, line_columns = (
            rows[a] + (rows[a + 1] - rows[a]) * down,
            columns[a] + (columns[a + 1] - columns[a]) * down,
        )
        for b in range((heights.shape[1] + spacing - 1) // spacing):
            row_step, column_step = (
                (line_rows[b + 1] - line_rows[b]) / spacing,
                (line_columns[b + 1] - line_columns[b]) / spacing,
            )
            for j in range(b * spacing, min(b * spacing + spacing, heights.shape[1])):
                row, column = (
                    line_rows[b] + row_step * (j - b * spacing),
                    line_columns[b] + column_step * (j - b * spacing),
                )
                if not (-0.5 <= row < last_row + 0.5 and -0.5 <= column < last_column + 0.5):
                    continue
                row, column = min(max(row, 0.0), last_row), min(max(column, 0.0), last_column)
                top, left = int(row), int(column)
                bottom, right, v, u = min(top + 1, last_row), min(left + 1, last_column), row - top, column - left
                upper = source[top, left] + (source[top, right] - source[top, left]) * u
                lower = source[bottom, left] + (source[bottom, right] - source[bottom, left]) * u
                value = upper + (lower - upper) * v
                if math.isnan(value) and not math.isnan(source[int(row + 0.5), int(column + 0.5)]):
                    total = weight = 0.0
                    for y, share_y in ((top, 1 - v), (bottom, v)):
                        for x, share_x in ((left, 1 - u), (right, u)):
                            if not math.isnan(source[y, x]):
                                total, weight = total + source[y, x] * share_y * share_x, weight + share_y * share_x
                    value = total / weight
                heights[i, j] = value
