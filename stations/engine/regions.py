"""The EPFD region of each place (§101.105(a)(4)(ii)(B))."""

import numpy as np

from mvdds_ops.atlas.states import states_at
from mvdds_ops.radio.geometry import Floats
from mvdds_ops.rules.levels import CALIFORNIA_DIVIDE, REGIONS, epfd_region


def regions_at(latitude: Floats, longitude: Floats) -> np.ndarray:
    """Indices into REGIONS. A place too near a state line to be sure of takes the stricter side's."""
    if not len(latitude):
        return np.empty(0, dtype=np.uint8)
    candidates, codes = states_at(latitude, longitude)
    divide = CALIFORNIA_DIVIDE.value
    by_side = [
        [max(REGIONS.index(epfd_region(state, divide + side)) for state in states or ("",)) for side in (-1, 0, 1)]
        for states in candidates
    ]
    side = (latitude >= divide).astype(np.uint8) + (latitude > divide)
    return np.array(by_side, dtype=np.uint8)[codes, side]


def states_near(latitude: float, longitude: float) -> tuple[str, ...]:
    candidates, codes = states_at(np.array([latitude]), np.array([longitude]))
    return tuple(candidates[codes[0]])
