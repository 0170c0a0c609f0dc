"""Cities and towns from GeoNames, largest first."""

from functools import cache
from typing import NamedTuple

import numpy as np

from mvdds_ops.atlas.files import read_rows, unwrapped


class Place(NamedTuple):
    name: str
    county: str
    population: int
    latitude: float
    longitude: float


@cache
def all_places() -> list[Place]:
    rows = read_rows("places.csv.gz")
    return [Place(name, county, int(people), float(north), float(east)) for name, county, people, north, east in rows]


@cache
def _columns() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    _, counties, _, latitudes, longitudes = zip(*all_places(), strict=True)
    return np.array(counties), np.array(latitudes), unwrapped(np.array(longitudes))


def places_within(west: float, south: float, east: float, north: float) -> list[Place]:
    _, y, x = _columns()
    return [all_places()[i] for i in np.flatnonzero((west <= x) & (x < east) & (south <= y) & (y < north))]


def places_in(fips: str) -> list[Place]:
    return [all_places()[i] for i in np.flatnonzero(_columns()[0] == fips)]
