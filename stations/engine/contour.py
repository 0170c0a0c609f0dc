"""The EPFD contour: for each degree of azimuth, the farthest point at which the default dish exceeds the limit."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from mvdds_ops.radio.dishes import Dish
from mvdds_ops.radio.flux import Dishes, chunks, distance_of_level_m
from mvdds_ops.radio.geometry import Floats, destination, geodesic, radial_points, satellite_look_angles, wrap_deg
from stations.engine.elevations import relief_m
from stations.engine.inputs import Order, SiteSpec
from stations.engine.limits import Limits
from stations.engine.scene import Scene, credited

if TYPE_CHECKING:
    from mvdds_ops.radio.terrain import Terrain

AZIMUTHS_DEG = np.arange(360.0)
Contour = tuple[float, float, Sequence[float]]
_NEAREST_M = 5.0
# The farthest apart that two records of one tower can be.
_TOWER_WIDTH_M = 220
_MOST_RINGS = 1200
_METERS_PER_DEGREE_OF_ARC = 110_000
# A contour is found to about a meter, so a smaller step outward is not growth.
GROWTH_TOLERANCE_M = 1.0


def _reach_m(scene: Scene, limits: Limits) -> float:
    return farthest_over_m(scene, limits.epfd_by_region.min(), scene.site.assumptions.satellites_deg_west)


def gain_envelope_db(dish: Dish) -> Floats:
    """For each tenth of a degree off the axis, the highest gain at that angle or any wider one."""
    return np.maximum.accumulate(dish.relative_gain_db(np.arange(0, 180.01, 0.1))[::-1])[::-1]


def farthest_over_m(
    scene: Scene, limit_dbw_m2_4khz: float, satellites_deg_west: Sequence[float], *, any_ground: bool = False
) -> float:
    """A distance beyond which no dish on these satellites can reach the limit."""
    station, assumptions = scene.station, scene.site.assumptions
    density_db = station.peak_density_dbw_4khz + assumptions.interference_factor_db
    main_beam_m = float(distance_of_level_m(density_db, limit_dbw_m2_4khz))
    distance_m = np.geomspace(_NEAREST_M, max(main_beam_m, 2 * _NEAREST_M), 400)
    # How near its axis a dish can see the antenna: the lowest satellite, less the antenna's rise from the lowest land.
    place = station.latitude_deg, station.longitude_deg, station.ground_m
    sky_deg = np.array([satellite_look_angles(*place, west)[1] for west in satellites_deg_west])
    shift_deg = 1.2 * distance_m / _METERS_PER_DEGREE_OF_ARC
    lowest_deg = np.where(sky_deg[:, None] > -shift_deg, sky_deg[:, None], 90).min(axis=0) - shift_deg
    lowest_deg[sky_deg.max() < shift_deg] = 0
    drop_m = np.maximum(station.ground_m + 100 if scene.terrain else 0, relief_m(distance_m) if any_ground else 0)
    rise_m = max(antenna.height_agl_m for antenna in station.all_antennas) + drop_m
    least_phi_deg = np.maximum(lowest_deg - np.degrees(np.arctan2(rise_m, distance_m)), 0)
    gain_db = gain_envelope_db(assumptions.dish)[(least_phi_deg * 10).astype(int)]
    found_m = float(distance_m[distance_m <= main_beam_m * 10 ** (gain_db / 20)].max(initial=_NEAREST_M))
    return 1.05 * found_m + (_TOWER_WIDTH_M if station.beside else 0)


def reach_m(site: SiteSpec, terrain: "Terrain | None" = None, orders: Iterable[Order] = ()) -> float:
    """A distance beyond which no default dish can exceed the limit."""
    return max(_reach_m(reading, Limits(orders)) for reading in Scene(site, terrain).readings)


def _rings_m(scene: Scene, farthest_m: float) -> Floats:
    """Steps of 2%, and on terrain no longer than a cell."""
    rings_m = np.geomspace(_NEAREST_M, farthest_m, math.ceil(math.log(farthest_m / _NEAREST_M) / 0.02) + 2)
    if scene.terrain is None:
        return rings_m
    step_m = max(scene.terrain.cell_m * math.cos(math.radians(scene.site.latitude)), farthest_m / _MOST_RINGS)
    switch_m = min(step_m / 0.02, farthest_m)
    return np.concatenate([rings_m[rings_m < switch_m], np.arange(switch_m, farthest_m + step_m, step_m)])


def _exceeds(scene: Scene, limits: Limits, azimuth_deg: Floats, distance_m: Floats) -> np.ndarray:
    assumptions = scene.site.assumptions
    points = radial_points(scene.site.latitude, scene.site.longitude, azimuth_deg, distance_m)
    latitude, longitude = map(np.ravel, points)
    mapped_m = scene.mapped_ground_m(latitude, longitude)
    amsl_m, limit = scene.or_level(mapped_m) + assumptions.dish_height_agl_m, limits.epfd_at(latitude, longitude)

    def over(rows: np.ndarray, shielding_db: dict[float, Floats]) -> np.ndarray:
        found = np.empty(len(rows), dtype=bool)
        for part in chunks(len(rows)):
            at = rows[part]
            dishes = Dishes(latitude[at], longitude[at], amsl_m[at], assumptions.dish, assumptions.satellites_deg_west)
            epfd = dishes.epfd_db(scene.station, credited(shielding_db, part), assumptions.interference_factor_db)
            found[part] = epfd >= limit[at]
        return found

    exceeds = over(np.arange(len(latitude)), {})
    if scene.terrain and len(rows := np.flatnonzero(exceeds)):
        path_amsl_m = mapped_m[rows] + assumptions.dish_height_agl_m
        exceeds[rows] = over(rows, scene.shielding_db(latitude[rows], longitude[rows], path_amsl_m))
    return exceeds.reshape(points[0].shape)


def trace_contour_m(scene: Scene, limits: Limits) -> list[float]:
    return np.max([_traced_m(reading, limits) for reading in scene.readings], axis=0).tolist()


def _traced_m(scene: Scene, limits: Limits) -> Floats:
    rings_m = _rings_m(scene, _reach_m(scene, limits))
    last = np.full(len(AZIMUTHS_DEG), -1)
    # From the outside in, so that an azimuth is left alone once its farthest point is found.
    for end in range(len(rings_m), 0, -32):
        if not len(pending := np.flatnonzero(last < 0)):
            break
        exceeds = _exceeds(scene, limits, AZIMUTHS_DEG[pending, None], rings_m[max(end - 32, 0) : end])
        last[pending] = np.where(exceeds.any(axis=1), end - 1 - exceeds[:, ::-1].argmax(axis=1), -1)
    inside_m, outside_m = rings_m[last], rings_m[np.minimum(last + 1, len(rings_m) - 1)]
    while (outside_m - inside_m).max() > 0.25:
        middle_m = (inside_m + outside_m) / 2
        exceeds = _exceeds(scene, limits, AZIMUTHS_DEG, middle_m)
        inside_m, outside_m = np.where(exceeds, middle_m, inside_m), np.where(exceeds, outside_m, middle_m)
    return np.where(last < 0, 0.0, np.ceil(outside_m * 10) / 10)


def epfd_contour_m(site: SiteSpec, terrain: "Terrain | None" = None, orders: Iterable[Order] = ()) -> list[float]:
    """360 ground distances, by azimuth. 0 where no point exceeds the limit."""
    return trace_contour_m(Scene(site, terrain), Limits(orders))


def contour_ring(latitude: float, longitude: float, contour_m: Sequence[float]) -> list[tuple[float, float]]:
    """A closed ring of (longitude, latitude), which stays in one piece across the 180th meridian."""
    latitudes, longitudes = destination(latitude, longitude, AZIMUTHS_DEG, np.maximum(contour_m, 1.0))
    longitudes = longitude + wrap_deg(longitudes - longitude)
    ring = list(zip(longitudes.round(8).tolist(), latitudes.round(8).tolist(), strict=True))
    return [*ring, ring[0]]


def contour_polygon(latitude: float, longitude: float, contour_m: Sequence[float]) -> Any:
    import shapely

    polygon = shapely.Polygon(contour_ring(latitude, longitude, contour_m))
    return shapely.orient_polygons(polygon if polygon.is_valid else polygon.buffer(0))


@dataclass(frozen=True)
class Growth:
    """The longest step outward, its azimuth, and the number of azimuths on which the contour grew."""

    grew: bool
    most_m: float
    azimuth_deg: float
    directions: int


def contour_growth(before: Contour, after: Contour) -> Growth:
    """Whether a contour has grown in any direction (§101.1440(f)). Each is (latitude, longitude, distances)."""
    azimuth_deg, distance_m = AZIMUTHS_DEG, np.asarray(after[2], dtype=float)
    exists = distance_m > 0
    if before[:2] != after[:2]:
        azimuth_deg, distance_m = geodesic(*before[:2], *destination(*after[:2], AZIMUTHS_DEG, distance_m))
    step_m = np.where(exists, distance_m - np.interp(azimuth_deg, AZIMUTHS_DEG, before[2], period=360), 0)
    directions, most = int(np.count_nonzero(step_m > GROWTH_TOLERANCE_M)), int(step_m.argmax())
    return Growth(
        directions > 0, max(round(float(step_m[most]), 1), 0.0), float(round(azimuth_deg[most]) % 360), directions
    )
