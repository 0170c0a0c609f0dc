"""Fill that a terrain file does not declare, such as the zeros around a clipped one.

The sea is 0 too, but land comes down to meet it. Fill ends at a wall.
"""

import math
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

# Those that could be heights. Others, such as -9999 m, are void wherever they are.
FILL_VALUES = (0, -1, -99, -100, -999, 9999)
_MOST_CELLS_ACROSS = 3000
# A shore has a tenth of its length under the first step, and seven tenths under the second. Each is in meters or,
# if that is more, a slope over one cell.
_LOW_STEP, _HIGH_STEP = (8.0, 0.25), (60.0, 1.5)


def _cell_m(dataset: Any) -> float:
    size = math.hypot(dataset.transform.b, dataset.transform.e)
    return size * 111_000 if dataset.crs.is_geographic else size * dataset.crs.linear_units_factor[1]


def _ends_at_a_wall(values: np.ndarray, fill: float, unit_m: float, cell_m: float) -> bool:
    is_fill = values == fill
    beside = np.zeros_like(is_fill)
    for into, of in ((np.s_[1:], np.s_[:-1]), (np.s_[:-1], np.s_[1:])):
        beside[into] |= is_fill[of]
        beside[:, into] |= is_fill[:, of]
    # Fill so rare that this view misses it is judged against the ground that comes nearest to it.
    steps_m = np.abs((values[beside & ~is_fill] if is_fill.any() else values.ravel()) - fill)
    steps_m = steps_m[steps_m * unit_m < 9000] * unit_m
    if not len(steps_m):
        return False
    low_m, high_m = np.quantile(steps_m, [0.1, 0.7]) if is_fill.any() else (steps_m.min(), 0)
    return any(step > max(least, slope * cell_m) for step, (least, slope) in ((low_m, _LOW_STEP), (high_m, _HIGH_STEP)))


@lru_cache(maxsize=1024)
def _is_fill(path: str, driver: str, changed_ns: int, fill: float, unit_m: float) -> bool:
    import rasterio

    with rasterio.open(path, driver=driver) as dataset:
        skip = math.ceil(max(dataset.shape) / _MOST_CELLS_ACROSS)
        shape = math.ceil(dataset.height / skip), math.ceil(dataset.width / skip)
        values = dataset.read(1, out_shape=shape, out_dtype="float32", masked=True).filled(np.nan)
        return _ends_at_a_wall(values, fill, unit_m, _cell_m(dataset) * skip)


def void_the_fill(dataset: Any, values: np.ndarray, unit_m: float) -> None:
    """In a window of raw values. The whole file decides, so that every window of it agrees."""
    lowest, highest = (
        np.fmin.reduce(values, axis=None, initial=np.inf),
        np.fmax.reduce(values, axis=None, initial=-np.inf),
    )
    for fill in FILL_VALUES:
        if lowest <= fill <= highest and (cells := values == fill).any():
            changed_ns = Path(dataset.name).stat().st_mtime_ns
            if _is_fill(dataset.name, dataset.driver, changed_ns, fill, unit_m):
                values[cells] = np.nan
