"""The base map that the browser draws when it has no tile server, in square cells at three levels of detail."""

from typing import Any

import numpy as np
import shapely

from mvdds_ops.atlas.borders import Borders
from mvdds_ops.atlas.counties import all_counties, counties_near, in_one_piece, outline_of
from mvdds_ops.atlas.places import places_within
from mvdds_ops.atlas.state_codes import STATES

# Level: the cell's size and the outlines' tolerance in degrees, and the smallest town. base.js has the sizes too.
LEVELS = {1: (8, 0.008, 20_000), 2: (2, 0.0003, 0)}
OVERVIEW_TOLERANCE_DEG = 0.03
OVERVIEW_TOWN_POPULATION = 200_000


def rounded_geometry(geometry: shapely.Geometry, tolerance_deg: float) -> dict[str, Any]:
    """GeoJSON with no more vertices or digits than the tolerance needs."""
    digits = int(np.ceil(-np.log10(tolerance_deg / 3)))
    return shapely.transform(geometry.simplify(tolerance_deg), lambda xy: xy.round(digits)).__geo_interface__


def _lines(geometry: shapely.Geometry, tolerance_deg: float) -> list[list[float]]:
    """Each line or ring as longitude, latitude, longitude and so on. Specks below the tolerance are left out."""
    parts = shapely.get_parts(geometry)
    lines = parts if geometry.geom_type.endswith("LineString") else shapely.get_rings(parts)
    simple = shapely.simplify(lines[shapely.length(lines) > 4 * tolerance_deg], tolerance_deg, preserve_topology=False)
    digits = int(np.ceil(-np.log10(tolerance_deg / 3)))
    return [shapely.get_coordinates(in_one_piece(line)).round(digits).ravel().tolist() for line in simple]


def _state_outline(state_fips: str) -> shapely.MultiPolygon:
    return outline_of(row.fips for row in all_counties() if row.fips.startswith(state_fips))


def _towns(box: tuple[float, float, float, float], smallest: int) -> list[list[Any]]:
    towns = (place for place in places_within(*box) if place.population >= smallest)
    return [[town.name, town.longitude, town.latitude, town.population] for town in towns]


def _national_borders(box: tuple[float, float, float, float], tolerance_deg: float) -> list[list[float]]:
    lines = shapely.MultiLineString([line.points for line in Borders.built_in().lines])
    inside = shapely.clip_by_rect(lines, *box)
    return [] if inside.is_empty else _lines(inside, tolerance_deg)


def overview() -> dict[str, Any]:
    """Level 0: the states. It is slow to make, so it is shipped as a file."""
    world = (-200, -90, 180, 90)
    areas = []
    for fips, state in STATES.items():
        outline = _state_outline(fips)
        largest = max(outline.geoms, key=lambda part: part.area)
        label = shapely.maximum_inscribed_circle(largest.simplify(0.05), 0.02).coords[0]
        rings = _lines(outline, OVERVIEW_TOLERANCE_DEG)
        areas.append({"id": fips, "name": state.name, "at": np.round(label, 2).tolist(), "rings": rings})
    borders = _national_borders(world, OVERVIEW_TOLERANCE_DEG)
    return {"areas": areas, "lines": [], "borders": borders, "towns": _towns(world, OVERVIEW_TOWN_POPULATION)}


def cell(level: int, column: int, row: int) -> dict[str, Any]:
    """The counties that touch a cell, whole, and the state lines, borders and towns inside it."""
    size_deg, tolerance_deg, smallest = LEVELS[level]
    box = (column * size_deg, row * size_deg, (column + 1) * size_deg, (row + 1) * size_deg)
    found = counties_near(*box)
    areas = [
        {
            "id": county.fips,
            "name": county.short_name,
            "label": county.label,
            "at": [county.longitude, county.latitude],
            "rings": _lines(county.outline, tolerance_deg),
        }
        for county in found
    ]
    edges = [
        shapely.clip_by_rect(_state_outline(fips).boundary, *box) for fips in sorted({row.fips[:2] for row in found})
    ]
    return {
        "areas": areas,
        "lines": [line for edge in edges if not edge.is_empty for line in _lines(edge, tolerance_deg)],
        "borders": _national_borders(box, tolerance_deg),
        "towns": _towns(box, smallest),
    }
