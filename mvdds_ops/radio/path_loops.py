"""The compiled loop that walks many paths from one antenna over one window of terrain."""

import math

import numpy as np
from numpy.typing import NDArray

from mvdds_ops.radio.compiled import compiled
from mvdds_ops.radio.geometry import Floats
from mvdds_ops.radio.tiles import Heights


@compiled
def fractions_within(start: float, change: float, bow: float, low: float, high: float) -> tuple[float, float]:
    """Fractions of a path outside which one of its coordinates cannot lie between `low` and `high`."""
    slack = abs(bow) / 4 + 1
    if abs(change) < 1e-9:
        return (0.0, 1.0) if low - slack <= start <= high + slack else (1.0, 0.0)
    first, second = (low - slack - start) / change, (high + slack - start) / change
    return max(min(first, second), 0.0), min(max(first, second), 1.0)


@compiled
def walk_paths(
    heights: Heights,
    top: int,
    left: int,
    start: tuple[float, float, float],
    paths: Floats,
    steps: NDArray[np.int64],
    lowering_m: float,
    found: Floats,
) -> None:
    """Add to `found` what each path meets in a window whose first cell is at row `top` and column `left`.

    `start` is the antenna's row, column and height. A row of `paths` holds the change in each of the three from start
    to end, then the bow of each: at the fraction t of the way, the value is start + change t + bow t (1 - t).
    With c the height of the ground above the ray, a row of `found` holds the largest c / t, the largest c / (1 - t),
    the smallest c² / t(1 - t), and the count of points at which the ground was known.
    Windows that share their last row and column count each point once.
    """
    bottom, right = top + heights.shape[0] - 1, left + heights.shape[1] - 1
    start_row, start_column, start_m = start
    for path in range(len(paths)):
        rows, columns, rise_m, row_bow, column_bow, bow_m = paths[path]
        row_from, row_to = fractions_within(start_row, rows, row_bow, top, bottom)
        column_from, column_to = fractions_within(start_column, columns, column_bow, left, right)
        count = steps[path]
        first = max(int(min(max(row_from, column_from), 1.0) * count), 1)
        last = min(math.ceil(max(min(row_to, column_to), 0.0) * count), count - 1)
        from_start, from_end, nearest, known = found[path]
        step = 1.0 / count
        for index in range(first, last + 1):
            t = index * step
            arch = t * (1 - t)
            row = start_row + rows * t + row_bow * arch
            column = start_column + columns * t + column_bow * arch
            if not (top <= row < bottom and left <= column < right):
                continue
            whole_row, whole_column = int(row), int(column)
            across = column - whole_column
            # Unsigned indexes spare the check for negative ones.
            i, j, one = np.uint64(whole_row - top), np.uint64(whole_column - left), np.uint64(1)
            upper = heights[i, j] + (heights[i, j + one] - heights[i, j]) * across
            lower = heights[i + one, j] + (heights[i + one, j + one] - heights[i + one, j]) * across
            above = upper + (lower - upper) * (row - whole_row) - (lowering_m + start_m + rise_m * t + bow_m * arch)
            if math.isnan(above):
                break
            known += 1
            from_start = max(from_start, above / t)
            from_end = max(from_end, above / (1 - t))
            nearest = min(nearest, above * above / arch)
        found[path, 0], found[path, 1], found[path, 2], found[path, 3] = from_start, from_end, nearest, known
