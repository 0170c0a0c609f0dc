"""Shapely polygons in longitude and latitude: from cells, and their area."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from mvdds_ops.radio.geometry import ECCENTRICITY_SQUARED, EQUATORIAL_RADIUS_M, Floats
from mvdds_ops.radio.lattice import Grid


def polygons_of(shape: Any) -> shapely.MultiPolygon:
    """The polygons in any shape, without the lines and points that clipping can leave."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon" and not part.is_empty])


def area_km2(shape: Any) -> float:
    """On GRS80, by the cylindrical equal-area projection, in which edges along meridians and parallels are exact."""
    radius_km, eccentricity = EQUATORIAL_RADIUS_M / 1000, ECCENTRICITY_SQUARED**0.5

    def project(points: Floats) -> Floats:
        sine = np.sin(np.radians(points[:, 1]))
        q = sine / (1 - (eccentricity * sine) ** 2) + np.arctanh(eccentricity * sine) / eccentricity
        return np.column_stack([np.radians(points[:, 0]), q * (1 - eccentricity**2) / 2]) * radius_km

    return float(shapely.area(shapely.transform(shape, project)))


def outline(cells: NDArray[np.bool_], grid: Grid) -> shapely.MultiPolygon:
    """The outline of the marked cells, halfway between each and its unmarked neighbor, cut at the 180th meridian."""
    from contourpy import contour_generator

    rows, columns = np.flatnonzero(cells.any(axis=1)), np.flatnonzero(cells.any(axis=0))
    if not len(rows):
        return shapely.MultiPolygon()
    padded = np.pad(cells[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1], 1)
    generator = contour_generator(z=padded, fill_type="ChunkCombinedOffsetOffset", corner_mask=False)
    filled: Any = generator.filled(0.5, 2)
    (points,), (rings,), (polygons,) = filled

    steps = np.diff(points, axis=0)
    corner = np.ones(len(points), dtype=bool)
    corner[1:-1] = (steps[1:, 0] != steps[:-1, 0]) | (steps[1:, 1] != steps[:-1, 1])
    corner[rings[:-1]] = corner[rings[1:] - 1] = True
    x, y = points[corner].T
    degrees = np.column_stack([grid.longitude_of(x + columns[0] - 1), grid.latitude_of(y + rows[0] - 1)])
    offsets = np.concatenate([[0], np.cumsum(corner)])[rings], polygons.astype(np.int64)
    shape = shapely.multipolygons(shapely.from_ragged_array(shapely.GeometryType.POLYGON, degrees, offsets))
    return _cut_at_180(shape) if np.abs(degrees[:, 0]).max() > 180 else shape


def _cut_at_180(shape: Any) -> shapely.MultiPolygon:
    from shapely.affinity import translate

    world = shapely.box(-180, -90, 180, 90)
    return polygons_of([translate(shape, turn).intersection(world) for turn in (-360, 0, 360)])
