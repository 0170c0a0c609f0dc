"""Every county and equivalent, as the Census Bureau drew them in 2016 at 1:500,000. NAD83 longitude and latitude."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from math import cos, radians

import numpy as np
import shapely
from numpy.typing import ArrayLike

from mvdds_ops.atlas.files import DATA, coordinates_from, read_rows, unwrapped
from mvdds_ops.atlas.state_codes import STATES

OUTLINE_SOURCE = "US Census Bureau cartographic boundaries, 2016, 1:500,000"
POPULATION_SOURCES = {
    2019: "Census Bureau 2019 county estimates (built in)",
    2010: "2010 Census county totals (built in)",
}


@dataclass(frozen=True)
class County:
    """`latitude` and `longitude` are a point well inside it, for its label."""

    index: int
    fips: str
    short_name: str
    kind: str
    population: int
    population_source: str
    area_km2: float
    land_km2: float
    latitude: float
    longitude: float

    @property
    def name(self) -> str:
        return f"{self.short_name} {self.kind}".strip()

    @property
    def state(self) -> str:
        return STATES[self.fips[:2]].code

    @property
    def label(self) -> str:
        return f"{self.name}, {self.state}"

    @property
    def outline(self) -> shapely.MultiPolygon:
        return _outline(self.index)


@cache
def all_counties() -> list[County]:
    return [
        County(index, fips, name, kind, int(people), POPULATION_SOURCES[int(year)], *map(float, figures))
        for index, (fips, name, kind, people, year, *figures) in enumerate(read_rows("counties.csv.gz"))
    ]


@cache
def counties_by_fips() -> dict[str, County]:
    return {row.fips: row for row in all_counties()}


def county(fips: str) -> County:
    return counties_by_fips()[fips]


@cache
def _ragged() -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    with np.load(DATA / "county_outlines.npz") as file:
        return coordinates_from(file["steps"]), file["rings"], file["polygons"], file["parts"]


@cache
def _outline(index: int) -> shapely.MultiPolygon:
    coordinates, rings, polygons, parts = _ragged()
    pieces = [
        [coordinates[rings[ring] : rings[ring + 1]] for ring in range(polygons[part], polygons[part + 1])]
        for part in range(parts[index], parts[index + 1])
    ]
    return shapely.MultiPolygon([shapely.Polygon(shell, holes) for shell, *holes in pieces])


@cache
def _piece_index() -> tuple[shapely.STRtree, np.ndarray]:
    """The box around each piece of each county, and the county of each."""
    coordinates, rings, polygons, parts = _ragged()
    starts = rings[polygons[:-1]]
    low, high = np.minimum.reduceat(coordinates, starts), np.maximum.reduceat(coordinates, starts)
    return shapely.STRtree(shapely.box(*low.T, *high.T)), np.repeat(np.arange(len(parts) - 1), np.diff(parts))


def counties_near(west: float, south: float, east: float, north: float) -> list[County]:
    """Those whose box meets this one, which may run past the 180th meridian."""
    tree, owner = _piece_index()
    turns = np.array([-360, 0, 360])
    pieces = tree.query(shapely.box(west + turns, south, east + turns, north))[1]
    return [all_counties()[index] for index in np.unique(owner[pieces])]


def county_at(latitude: ArrayLike, longitude: ArrayLike) -> np.ndarray:
    """The FIPS code at each point, or "" outside every county. A point on a line goes to the lower code."""
    y, x = np.atleast_1d(np.asarray(latitude, float)), np.atleast_1d(np.asarray(longitude, float))
    tree, owner = _piece_index()
    points, pieces = tree.query(shapely.points(x, y))
    order = np.argsort(owner[pieces], kind="stable")
    indexes, starts = np.unique(owner[pieces][order], return_index=True)
    found = np.full(y.shape, "", "U5")
    for index, tried in reversed(list(zip(indexes, np.split(points[order], starts[1:]), strict=False))):
        row = all_counties()[index]
        found[tried[shapely.intersects_xy(row.outline, x[tried], y[tried])]] = row.fips
    return found


def nearest_county(latitude: ArrayLike, longitude: ArrayLike, among: Iterable[str]) -> list[str]:
    """For each point, the county of `among` that it is in, or else the nearest of them."""
    codes = sorted(among)
    found = county_at(latitude, longitude)
    y, x = np.atleast_1d(np.asarray(latitude, float)), unwrapped(np.atleast_1d(np.asarray(longitude, float)))
    if (outside := np.flatnonzero(~np.isin(found, codes))).size:
        scale = [cos(radians(county(codes[0]).latitude)), 1]
        tree = shapely.STRtree(
            [shapely.transform(in_one_piece(county(code).outline), lambda xy: xy * scale) for code in codes]
        )
        found[outside] = np.array(codes)[tree.nearest(shapely.points(x[outside] * scale[0], y[outside]))]
    return found.tolist()


def outline_of(codes: Iterable[str]) -> shapely.MultiPolygon:
    """The counties joined into one area. Across the 180th meridian its pieces lie on both sides."""
    return _joined(frozenset(codes))


@lru_cache(maxsize=256)
def _joined(codes: frozenset[str]) -> shapely.MultiPolygon:
    joined = shapely.coverage_union_all([county(code).outline for code in sorted(codes)])
    # Counties that meet at a corner give a ring that touches itself.
    return shapely.MultiPolygon(list(shapely.get_parts(joined if joined.is_valid else shapely.make_valid(joined))))


def in_one_piece(geometry: shapely.Geometry) -> shapely.Geometry:
    """For drawing: the western Aleutians beside the rest of Alaska."""
    return shapely.transform(geometry, lambda xy: np.column_stack([unwrapped(xy[:, 0]), xy[:, 1]]))
