"""An area's perimeter in whole seconds of arc, with few enough points for a filing (§101.1415(c)(2))."""

from dataclasses import dataclass
from math import ceil, floor

import numpy as np
import shapely

SECONDS_PER_DEG = 3600
METERS_PER_SECOND = 31
FEWEST_POINTS = 8
# Shared among the pieces by their length, so that a coast of hundreds of islands stays printable.
POINTS_IN_ALL = 1500


@dataclass(frozen=True)
class Ring:
    """`points` are (latitude, longitude) in seconds, clockwise from the northernmost, which is not repeated.

    An `excluded` ring is a hole in its `piece`. `deviation_m` bounds its distance from the outline.
    """

    piece: int
    excluded: bool
    points: list[tuple[int, int]]
    deviation_m: int


def sexagesimal(seconds: int) -> tuple[int, int, int]:
    """Degrees with the sign, minutes and seconds. No US land is within a degree of 0°, where the sign would be lost."""
    minutes, second = divmod(abs(seconds), 60)
    degrees, minute = divmod(minutes, 60)
    return -degrees if seconds < 0 else degrees, minute, second


def _on_whole_seconds(shape: shapely.Polygon, most_points: int) -> shapely.Polygon:
    """Rounding can make a ring cross itself, so the tolerance grows until it does not."""
    tolerance = 0.5
    while tolerance < shape.length:
        points = np.rint(shapely.get_coordinates(shape.simplify(tolerance)))
        points = points[:-1][(points[:-1] != points[1:]).any(axis=1)]
        if 3 <= len(points) <= most_points and (rounded := shapely.Polygon(points)).is_valid:
            return rounded
        tolerance *= 1.2
    # A rock that is smaller than a second gets the box around it.
    west, south, east, north = shape.bounds
    return shapely.box(floor(west), floor(south), ceil(east), ceil(north))


def perimeter(area: shapely.MultiPolygon, most_points: int) -> list[Ring]:
    """Every piece, largest first, each followed by its holes."""
    in_seconds = shapely.transform(area, lambda degrees: degrees * SECONDS_PER_DEG)
    rings = []
    for number, piece in enumerate(sorted(in_seconds.geoms, key=lambda piece: -piece.area), 1):
        for index, edge in enumerate([piece.exterior, *piece.interiors]):
            allowed = min(most_points, max(FEWEST_POINTS, round(POINTS_IN_ALL * edge.length / in_seconds.length)))
            rounded = shapely.orient_polygons(_on_whole_seconds(shapely.Polygon(edge), allowed), exterior_cw=True)
            points = [(int(north), int(east)) for east, north in rounded.exterior.coords[:-1]]
            first = points.index(max(points))
            deviation_m = ceil(edge.hausdorff_distance(rounded.exterior) * METERS_PER_SECOND)
            rings.append(Ring(number, index > 0, points[first:] + points[:first], deviation_m))
    return rings
