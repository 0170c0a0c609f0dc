"""The EPFD region of each place (§101.105(a)(4)(ii)(B))."""

from functools import cache

import numpy as np

from mvdds_ops.atlas.states import states_at
from mvdds_ops.radio.flux import CHUNK, chunks
from mvdds_ops.radio.geometry import Floats
from mvdds_ops.rules.levels import CALIFORNIA_DIVIDE, REGIONS, epfd_region

_DIVIDE_DEG = CALIFORNIA_DIVIDE.value


@cache
def _regions_by_side(states: tuple[str, ...]) -> list[int]:
    """The strictest region among some states: south of, on and north of the parallel that divides California."""
    latitudes = _DIVIDE_DEG - 1, _DIVIDE_DEG, _DIVIDE_DEG + 1
    return [max(REGIONS.index(epfd_region(state, latitude)) for state in states or ("",)) for latitude in latitudes]


def regions_at(latitude: Floats, longitude: Floats) -> np.ndarray:
    """Indices into REGIONS. A place too near a state line to be sure of takes the stricter side's."""
    region = np.empty(len(latitude), dtype=np.uint8)
    for rows in chunks(len(latitude), 4 * CHUNK):
        candidates, codes = states_at(latitude[rows], longitude[rows])
        by_side = np.array([_regions_by_side(states) for states in candidates], dtype=np.uint8)
        side = (latitude[rows] >= _DIVIDE_DEG).astype(np.uint8) + (latitude[rows] > _DIVIDE_DEG)
        region[rows] = by_side.take(3 * codes + side)
    return region


def states_near(latitude: float, longitude: float) -> tuple[str, ...]:
    candidates, codes = states_at(np.array([latitude]), np.array([longitude]))
    return tuple(candidates[codes[0]])
