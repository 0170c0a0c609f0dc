"""Which states a point may be in, for millions of points at once.

The answer is read from a tree of cells: whole degrees, each split 8 by 8 where a state line runs through it, down to
1/512° (about 200 m). It needs no geometry library, so it starts quickly.
"""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from mvdds_ops.atlas.files import DATA

SPLIT = 8
LEVELS = 3
# Half a millimeter at the outlines' scale of 1:500,000.
OUTLINE_ERROR_KM = 0.25

_CELLS_PER_DEG = SPLIT**LEVELS


@cache
def _table(name: str) -> np.ndarray:
    with np.load(DATA / "state_tree.npz") as file:
        return file[name]


def _cell(degrees: np.ndarray, half_range_deg: int) -> np.ndarray:
    cell = np.clip((degrees + half_range_deg) * _CELLS_PER_DEG, 0, 2 * half_range_deg * _CELLS_PER_DEG - 1)
    return np.nan_to_num(cell, copy=False).astype(np.int32)


def states_at(latitude: ArrayLike, longitude: ArrayLike) -> tuple[list[tuple[str, ...]], np.ndarray]:
    """The sets of postal codes that occur, and for each point the index of its set.

    A point within the outlines' error of a state line has the states on both sides. One on open water or abroad has
    every state that is nearly as close as the nearest. Far from the US, or NaN, it has none.
    """
    latitude, longitude = np.broadcast_arrays(np.asarray(latitude, float), np.asarray(longitude, float))
    row, column = _cell(latitude.ravel(), 90), _cell(longitude.ravel(), 180)
    value = _table("root").ravel()[row // _CELLS_PER_DEG * 360 + column // _CELLS_PER_DEG]
    value[np.isnan(longitude.ravel())] = 0
    unsettled = np.flatnonzero(value < 0)
    for level in range(LEVELS):
        if not unsettled.size:
            break
        size = SPLIT ** (LEVELS - 1 - level)
        child = row[unsettled] // size % SPLIT * SPLIT + column[unsettled] // size % SPLIT
        value[unsettled] = found = _table(f"level_{level}")[~value[unsettled], child]
        unsettled = unsettled[found < 0]
    used = np.bincount(value, minlength=len(_table("sets"))) > 0
    sets = [tuple(str(text).split()) for text in _table("sets")[used]]
    return sets, (np.cumsum(used, dtype=np.int32) - 1)[value].reshape(latitude.shape)
