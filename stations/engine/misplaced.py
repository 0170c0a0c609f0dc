"""Whether a list's rows contradict the area that it claims to cover."""

from typing import Any

import numpy as np

# An NGSO operator's list often goes wider than was asked, and a ring with no receiver in it is the usual case.
NGSO_SLACK_DEG = 0.25


def rows_are_elsewhere(service: str, area_wkb: bytes, longitudes: Any, latitudes: Any) -> bool:
    """True of a list with rows, none of which is in the area. An NGSO list may miss it by about 25 km."""
    import shapely

    area = shapely.make_valid(shapely.from_wkb(area_wkb))
    area = area.buffer(NGSO_SLACK_DEG) if service == "ngso" else area
    shapely.prepare(area)
    # An area that crosses the 180th meridian runs on past it.
    inside = (shapely.intersects_xy(area, np.add(longitudes, turn), latitudes).any() for turn in (0, -360, 360))
    return len(latitudes) > 0 and not any(inside)
