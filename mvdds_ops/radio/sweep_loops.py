"""The compiled loop that sweeps outward from an antenna and finds which cells it serves."""

import math

import numpy as np
from numpy.typing import NDArray

from mvdds_ops.radio.compiled import compiled
from mvdds_ops.radio.geometry import Floats
from mvdds_ops.radio.tiles import Heights

OUT_OF_RANGE, HIDDEN, UNKNOWN, SERVED = range(4)


@compiled
def sweep_quarter(
    heights: Heights,
    states: NDArray[np.uint8],
    origin: tuple[float, float],
    cell_m: tuple[float, float],
    antenna_m: float,
    dish_m: float,
    earth_radius_m: float,
    azimuths_deg: Floats,
    ranges_m: Floats,
) -> None:
    """Fill in `states` for the quarter that opens from `origin` toward higher rows, one row at a time.

    A fan of rays, as many as `azimuths_deg` and evenly spaced along each row, remembers the steepest ground so far.
    `ranges_m[a, e]` is how far the link closes at a degrees of azimuth (0 to 360) and the elevation whose slope s has
    s / (1 + |s|) at the e-th of even steps from -1 to 1.
    """
    rays = len(azimuths_deg)
    half = (rays - 1) / 2
    columns = heights.shape[1]
    radius_m = ranges_m.max()
    horizon = np.full(rays, -np.inf)
    crossed_void = np.zeros(rays, dtype=np.bool_)
    slopes = np.full(columns, -np.inf)
    inverse_m = np.empty(columns)
    for row in range(math.floor(origin[0]) + 1, heights.shape[0]):
        depth = row - origin[0]
        ahead_m = depth * cell_m[0]
        if ahead_m > radius_m:
            break
        spread = min(depth, math.sqrt(radius_m**2 - ahead_m**2) / cell_m[1])
        first, last = max(math.floor(origin[1] - spread), 0), min(math.floor(origin[1] + spread) + 1, columns - 1)
        for column in range(first, last + 1):
            squared_m2 = max(ahead_m**2 + ((column - origin[1]) * cell_m[1]) ** 2, 1.0)
            inverse_m[column] = 1 / math.sqrt(squared_m2)
            slopes[column] = (heights[row, column] - antenna_m - squared_m2 / (2 * earth_radius_m)) * inverse_m[column]

        rays_per_cell = half / depth
        for column in range(max(math.ceil(origin[1] - spread - 1e-9), 0), last + 1):
            if column - origin[1] > spread + 1e-9:
                break
            ray = min(max(int(half + (column - origin[1]) * rays_per_cell + 0.5), 0), rays - 1)
            slope = slopes[column] + dish_m * inverse_m[column]
            if slope < horizon[ray]:
                states[row, column] = HIDDEN
                continue
            void = math.isnan(slope)
            tilt = 0.0 if void else slope
            step = (tilt / (1 + abs(tilt)) + 1) * (ranges_m.shape[1] - 1) / 2
            a, e = int(azimuths_deg[ray]), int(step)
            before = ranges_m[a, e] + (ranges_m[a, e + 1] - ranges_m[a, e]) * (step - e)
            after = ranges_m[a + 1, e] + (ranges_m[a + 1, e + 1] - ranges_m[a + 1, e]) * (step - e)
            range_m = before + (after - before) * (azimuths_deg[ray] - a)
            if (range_m * inverse_m[column]) ** 2 >= 1 + tilt * tilt:
                states[row, column] = UNKNOWN if void or crossed_void[ray] else SERVED

        reach = int(spread * rays_per_cell) + 1
        for ray in range(max(int(half) - reach, 0), min(int(half) + reach + 1, rays)):
            position = origin[1] + (ray - half) / rays_per_cell
            column = max(min(int(position), last - 1), first)
            slope = slopes[column] + (slopes[column + 1] - slopes[column]) * min(max(position - column, 0.0), 1.0)
            if slope > horizon[ray]:
                horizon[ray] = slope
            elif math.isnan(slope):
                crossed_void[ray] = True
