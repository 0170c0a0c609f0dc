"""Where people live, and which data that rests on."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from math import cos, radians
from typing import Any

import numpy as np

from licenses.models.counties import County
from licenses.models.population import BLOCK_DIGITS, PopulationCenter
from mvdds_ops.core.registry import added

KM_PER_DEG = 111.2
# The Census Bureau publishes no centers of population for American Samoa, Guam, the Marianas or the Virgin Islands.
NO_CENTERS = ("60", "66", "69", "78")


@dataclass(frozen=True)
class Homes:
    """`within(bounds)` gives the longitude and latitude of each home on record, a row for each."""

    within: Callable[[tuple[float, float, float, float]], np.ndarray]


def homes_within(bounds: tuple[float, float, float, float]) -> np.ndarray:
    return np.vstack([np.zeros((0, 2)), *(each.within(bounds) for each in added(Homes))])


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
    method: str = ""

    @property
    def total(self) -> int:
        return int(self.people.sum())

    @property
    def too_coarse(self) -> bool:
        return bool(self.rough) or self.has_tracts

    @property
    def source(self) -> str:
        spread = ", spread over each county's towns and land" if self.rough else ""
        return f"{'; '.join(self.sources) or 'No county'}{spread}. {self.method}".strip()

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

        shapely.prepare(area)
        return self.where(shapely.intersects_xy(area, self.longitude, self.latitude))

    def by_county(self) -> dict[str, int]:
        codes, index = np.unique(self.county, return_inverse=True)
        return dict(zip(codes.tolist(), np.bincount(index, self.people).astype(int).tolist(), strict=True))


def people_in(codes: Iterable[str]) -> People:
    """Everyone in these counties: the points add up to the counties' populations."""
    from mvdds_ops.atlas.counties import counties_by_fips
    from mvdds_ops.atlas.settle import settle_people
    from mvdds_ops.atlas.spread import spread_people

    counties: dict[str, Any] = {code: counties_by_fips()[code] for code in sorted(set(codes))}
    counties.update(County.objects.in_bulk(list(counties)))
    centers = PopulationCenter.objects.filter(county__in=list(counties))
    # A county's own center says nothing about where in the county its people live.
    rows = [
        row for row in centers.values_list("latitude", "longitude", "population", "county", "geoid") if len(row[4]) > 5
    ]
    blocks = [row for row in rows if len(row[4]) == BLOCK_DIGITS]
    parts = [[np.array([row[i] for row in blocks], kind) for i, kind in enumerate(["f8", "f8", "i8", "U5"])]]
    groups, housed = defaultdict(list), 0
    for row in sorted((row for row in rows if len(row[4]) < BLOCK_DIGITS), key=lambda row: row[4]):
        groups[row[3]].append(row[:3])
    for code, own in groups.items():
        homes = homes_within(counties_by_fips()[code].outline.bounds)
        latitude, longitude, people, at_homes = settle_people(code, tuple(own), homes.tobytes())
        parts.append([latitude, longitude, people, np.full(len(people), code)])
        housed += at_homes
    methods = {
        "Each block's people are counted at its own point.": blocks,
        f"People are shared among the homes on record that are nearest their center ({housed:,}).": housed,
        "People with no homes on record are spread over the land nearest their center, thinning with distance.": (
            sum(row[2] for own in groups.values() for row in own) > housed
        ),
    }
    method = " ".join(text for text, applies in methods.items() if applies)
    rough = sorted(set(counties) - {row[3] for row in rows})
    for code in rough:
        latitude, longitude, people = spread_people(code, counties[code].population)
        parts.append([latitude, longitude, people, np.full(len(people), code)])
    latitude, longitude, people, county = (np.concatenate(column) for column in zip(*parts, strict=True))
    sources = tuple(sorted({row.population_source for row in counties.values()}))
    return People(
        latitude, longitude, people, county, sources, tuple(rough), any(len(row[4]) == 11 for row in rows), method
    )


def homes_passed(area: Any) -> int | None:
    """The homes inside a shapely geometry. None if there are no address points around it."""
    import shapely

    homes = homes_within(area.bounds) if not area.is_empty else ()
    shapely.prepare(area)
    return int(shapely.intersects_xy(area, *np.transpose(homes)).sum()) if len(homes) else None


def people_around(latitude: float, longitude: float, radius_m: float) -> People:
    from mvdds_ops.atlas.counties import counties_near
    from mvdds_ops.radio.geometry import geodesic

    up_deg = 1.02 * radius_m / 1000 / KM_PER_DEG
    across_deg = up_deg / max(cos(radians(abs(latitude) + up_deg)), 0.05)
    near = counties_near(longitude - across_deg, latitude - up_deg, longitude + across_deg, latitude + up_deg)
    found = people_in(row.fips for row in near)
    return found.where(geodesic(latitude, longitude, found.latitude, found.longitude)[1] <= radius_m) if near else found
