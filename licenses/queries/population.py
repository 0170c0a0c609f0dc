"""Where people live, and which data that rests on."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import cos, radians
from typing import Any

import numpy as np

from licenses.models.counties import County
from licenses.models.population import PopulationCenter

KM_PER_DEG = 111.2
# The Census Bureau publishes no centers of population for American Samoa, Guam, the Marianas or the Virgin Islands.
NO_CENTERS = ("60", "66", "69", "78")


@dataclass(frozen=True, eq=False)
class People:
    """Points, with the people at each and its county. `rough` lists the counties whose points are only a guess."""

    latitude: np.ndarray
    longitude: np.ndarray
    people: np.ndarray
    county: np.ndarray
    sources: tuple[str, ...]
    rough: tuple[str, ...]
    has_tracts: bool = False

    @property
    def total(self) -> int:
        return int(self.people.sum())

    @property
    def too_coarse(self) -> bool:
        return bool(self.rough) or self.has_tracts

    @property
    def source(self) -> str:
        spread = ", spread over each county's towns and land" if self.rough else ""
        return f"{'; '.join(self.sources) or 'No county'}{spread}."

    @property
    def warning(self) -> str:
        if not self.too_coarse:
            return ""
        remedy = "The Census Bureau's centers of population by block group have not been imported."
        if self.rough and all(fips.startswith(NO_CENTERS) for fips in self.rough):
            remedy = "The Census Bureau publishes no centers for this territory, and none have been imported."
        basis = "county totals" if self.rough else "census tracts"
        return f"The count of people served rests on {basis}, which is too coarse for a filing. {remedy}"

    def where(self, chosen: np.ndarray) -> "People":
        columns: dict[str, Any] = {
            name: getattr(self, name)[chosen] for name in ("latitude", "longitude", "people", "county")
        }
        return replace(self, **columns)

    def within(self, area: Any) -> "People":
        """Those inside a shapely geometry in longitude and latitude."""
        import shapely

        return self.where(shapely.intersects_xy(area, self.longitude, self.latitude))

    def by_county(self) -> dict[str, int]:
        codes, index = np.unique(self.county, return_inverse=True)
        return dict(zip(codes.tolist(), np.bincount(index, self.people).astype(int).tolist(), strict=True))


def people_in(codes: Iterable[str]) -> People:
    """Everyone in these counties: the points add up to the counties' populations."""
    from mvdds_ops.atlas.counties import counties_by_fips
    from mvdds_ops.atlas.spread import spread_people

    counties: dict[str, Any] = {code: counties_by_fips()[code] for code in sorted(set(codes))}
    counties.update(County.objects.in_bulk(list(counties)))
    centers = PopulationCenter.objects.filter(county__in=list(counties))
    # A county's own center says nothing about where in the county its people live.
    rows = [
        row for row in centers.values_list("latitude", "longitude", "population", "county", "geoid") if len(row[4]) > 5
    ]
    parts = [[np.array([row[i] for row in rows], kind) for i, kind in enumerate(["f8", "f8", "i8", "U5"])]]
    rough = sorted(set(counties) - {row[3] for row in rows})
    for code in rough:
        latitude, longitude, people = spread_people(code, counties[code].population)
        parts.append([latitude, longitude, people, np.full(len(people), code)])
    latitude, longitude, people, county = (np.concatenate(column) for column in zip(*parts, strict=True))
    sources = tuple(sorted({row.population_source for row in counties.values()}))
    return People(latitude, longitude, people, county, sources, tuple(rough), any(len(row[4]) == 11 for row in rows))


def people_around(latitude: float, longitude: float, radius_m: float) -> People:
    from mvdds_ops.atlas.counties import counties_near
    from mvdds_ops.radio.geometry import geodesic

    up_deg = 1.02 * radius_m / 1000 / KM_PER_DEG
    across_deg = up_deg / max(cos(radians(abs(latitude) + up_deg)), 0.05)
    near = counties_near(longitude - across_deg, latitude - up_deg, longitude + across_deg, latitude + up_deg)
    found = people_in(row.fips for row in near)
    return found.where(geodesic(latitude, longitude, found.latitude, found.longitude)[1] <= radius_m) if near else found
