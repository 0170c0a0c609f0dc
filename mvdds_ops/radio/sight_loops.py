"""The compiled loops that find how high a dish must be to see an antenna."""

import math

import numpy as np
from numpy.typing import NDArray

from mvdds_ops.radio.compiled import compiled
from mvdds_ops.radio.geometry import Floats
from mvdds_ops.radio.path_loops import fractions_within
from mvdds_ops.radio.tiles import Heights

BLOCK = 16


@compiled
def block_tops(heights: Heights) -> Heights:
    """The highest cell of each block, with the next row and column. NaN if any is void, and -inf if all are."""
    rows, columns = heights.shape
    tops = np.empty((rows // BLOCK + 1, columns // BLOCK + 1), np.float32)
    highest, voids = np.empty(columns, np.float32), np.empty(columns, np.float32)
    for i in range(tops.shape[0]):
        highest[:], voids[:] = -np.inf, 0
        for row in range(i * BLOCK, min(i * BLOCK + BLOCK + 1, rows)):
            line = heights[row]
            for column in range(columns):
                highest[column] = line[column] if line[column] > highest[column] else highest[column]
                voids[column] += line[column] != line[column]
        for j in range(tops.shape[1]):
            top, count = -np.inf, 0.0
            for column in range(j * BLOCK, min(j * BLOCK + BLOCK + 1, columns)):
                top, count = max(top, highest[column]), count + voids[column]
            tops[i, j] = np.nan if count and top > -np.inf else top
    return tops


@compiled
def _steps_in_block(position: float, change: float) -> float:
    inside = position - BLOCK * math.floor(position / BLOCK)
    return np.inf if change == 0 else (BLOCK - inside if change > 0 else inside) / abs(change)


@compiled
def raise_ends(
    heights: Heights,
    tops: Heights,
    corner: tuple[int, int],
    start: tuple[float, float, float],
    paths: Floats,
    smooth: bool,
    only_whether: bool,
    ends_m: Floats,
    known: NDArray[np.int64],
) -> None:
    """Raise each of `ends_m` until the ray from `start` clears this window, and count the known points passed.

    `start` is the antenna's row, column and height. A row of `paths` holds the change in row and in column, the bow of
    each (see `walk_paths`), the Earth's bulge d²/2a, the number of steps, and the first step that counts. Cells are
    interpolated if `smooth`, and are otherwise flat blocks. With `only_whether`, a path ends at its first obstacle.
    """
    row_0, column_0, start_m = start[0] - corner[0], start[1] - corner[1], start[2]
    bottom, right = heights.shape[0] - int(smooth), heights.shape[1] - int(smooth)
    for path in range(len(paths)):
        rows, columns, row_bow, column_bow, bulge_m, count, least = paths[path]
        row_from, row_to = fractions_within(row_0, rows, row_bow, 0, bottom)
        column_from, column_to = fractions_within(column_0, columns, column_bow, 0, right)
        first = max(int(min(max(row_from, column_from), 1.0) * count), int(least))
        index = min(math.ceil(max(min(row_to, column_to), 0.0) * count), int(count) - int(smooth))
        rise_m, step, seen, walk_to = ends_m[path] - start_m, 1.0 / count, 0, index + 1
        while index >= first:
            t = index * step
            arch = t * (1 - t)
            row, column = row_0 + rows * t + row_bow * arch, column_0 + columns * t + column_bow * arch
            index -= 1
            if not (0 <= row < bottom and 0 <= column < right):
                continue
            i, j = int(row), int(column)
            ray_m = start_m + rise_m * t - bulge_m * arch
            if index < walk_to:  # a new block, which the ray may clear whole
                down, across = -(rows + row_bow * (1 - 2 * t)) * step, -(columns + column_bow * (1 - 2 * t)) * step
                more = int(min(_steps_in_block(row, down), _steps_in_block(column, across), index + 1.0 - first))
                last, top_m = t - more * step, tops[i // BLOCK, j // BLOCK]
                is_inner = BLOCK <= i < bottom - BLOCK and BLOCK <= j < right - BLOCK
                if is_inner and top_m < min(ray_m, start_m + rise_m * last - bulge_m * last * (1 - last)):
                    index, seen = index - more, seen + (more + 1) * (top_m > -np.inf)
                    walk_to = index
                    continue
                walk_to = index - more
            height_m = np.float64(heights[i, j])
            if smooth:
                height_m += (heights[i, j + 1] - heights[i, j]) * (column - j)
                lower_m = heights[i + 1, j] + (heights[i + 1, j + 1] - heights[i + 1, j]) * (column - j)
                height_m += (lower_m - height_m) * (row - i)
            seen += not math.isnan(height_m)
            if not smooth and index >= first:  # the ray may clip a third cell's corner before the next step
                down, across = -rows * step, -columns * step
                next_i, next_j = math.floor(row + down), math.floor(column + across)
                if next_i != i and next_j != j and 0 <= next_i < bottom and 0 <= next_j < right:
                    row_first = (max(i, next_i) - row) / down < (max(j, next_j) - column) / across
                    corner_m = heights[next_i, j] if row_first else heights[i, next_j]
                    height_m = height_m if height_m > corner_m or math.isnan(corner_m) else np.float64(corner_m)
            if height_m > ray_m:
                rise_m += (height_m - ray_m) / t
                ends_m[path] = start_m + rise_m
                if only_whether:
                    break
        known[path] += seen
