"""The EPFD that a site causes at each dish of a list."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from mvdds_ops.radio.flux import Dishes, chunks, to_db
from mvdds_ops.radio.geometry import Floats, geodesic
from mvdds_ops.threads import map_ahead
from stations.engine.elevations import ELEVATION_TOLERANCE_M, disagree, relief_m
from stations.engine.inputs import Assumptions
from stations.engine.receivers import DbsReceivers
from stations.engine.scene import ASSUMED, Scene, credited

Rows = slice | np.ndarray
# Some receivers, and the satellites that they share.
Group = tuple[Rows, Sequence[float]]


@dataclass(frozen=True, eq=False)
class Placement:
    """Dishes above sea level. Shielding is judged at `path_amsl_m`: never below the terrain, and NaN off it.

    `unknown` marks the dishes whose ground is a guess, and `disputed` those whose elevation the terrain contradicts.
    """

    amsl_m: Floats
    path_amsl_m: Floats
    unknown: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=bool))
    disputed: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=bool))


@dataclass(frozen=True, eq=False)
class DishLevels:
    """`terrain_db` is by antenna height, and NaN on a path with unknown ground."""

    placement: Placement
    terrain_db: dict[float, Floats]
    epfd_dbw_m2_4khz: Floats
    sees_no_satellite: np.ndarray
    site_ground_m: Floats | None = None


def is_absent(column: Floats) -> bool:
    """Whether the list has no such column. It reads one value, however long the list."""
    return not any(column.strides) and bool(np.isnan(column[:1]).all())


def _filled(values: Floats, default: Floats | float) -> Floats:
    if is_absent(values):
        return np.broadcast_to(default, values.shape)
    return np.where(np.isnan(values), default, values)


def _unbelievable(scene: Scene, receivers: DbsReceivers, ground_m: Floats) -> np.ndarray:
    """Where no terrain can check them, two elevations are doubted if one is 0 or they are too steeply apart."""
    site, site_m = scene.site, scene.station.ground_m
    found = disagree(ground_m, site_m)
    rows = np.flatnonzero(found)
    distance_m = geodesic(site.latitude, site.longitude, receivers.latitude[rows], receivers.longitude[rows])[1]
    too_steep = np.abs(ground_m[rows] - site_m) > relief_m(distance_m) + ELEVATION_TOLERANCE_M
    found[rows] = too_steep | (ground_m[rows] == 0) | (site_m == 0 and not site.elevation_certificate)
    return found


def place(scene: Scene, receivers: DbsReceivers) -> Placement:
    mapped_m = scene.mapped_ground_m(receivers.latitude, receivers.longitude)
    height_m = _filled(receivers.height_agl_m, scene.site.assumptions.dish_height_agl_m)
    ground_m = _filled(receivers.ground_elevation_m, mapped_m)
    amsl_m = _filled(ground_m, scene.station.ground_m) + height_m
    path_amsl_m = np.maximum(amsl_m, mapped_m + height_m) if scene.terrain else mapped_m
    if is_absent(ground_m) or scene.ground_source == ASSUMED:
        return Placement(amsl_m, path_amsl_m, *(np.broadcast_to(flag, len(receivers)) for flag in (True, False)))
    open_to_doubt = ~np.isin(receivers.key, scene.certified)
    unchecked = (np.isnan(mapped_m) & open_to_doubt) | (
        np.isnan(scene.mapped_m) and not scene.site.elevation_certificate
    )
    unknown = np.isnan(ground_m) | _unbelievable(scene, receivers, np.where(unchecked, ground_m, np.nan))
    return Placement(amsl_m, path_amsl_m, unknown, disagree(ground_m, mapped_m) & open_to_doubt)


def _groups(receivers: DbsReceivers, assumptions: Assumptions) -> Iterator[Group]:
    groups = receivers.satellites_deg_west
    for code, own in enumerate(groups.values):
        members = None if len(groups.values) == 1 else np.flatnonzero(groups.codes == code)
        for part in chunks(len(receivers) if members is None else len(members)):
            yield part if members is None else members[part], own or assumptions.satellites_deg_west


def _batch(receivers: DbsReceivers, amsl_m: Floats, assumptions: Assumptions, group: Group) -> tuple[Rows, Dishes]:
    rows, satellites = group
    return rows, Dishes(receivers.latitude[rows], receivers.longitude[rows], amsl_m[rows], assumptions.dish, satellites)


def batches(receivers: DbsReceivers, amsl_m: Floats, assumptions: Assumptions) -> Iterator[tuple[Rows, Dishes]]:
    """The receivers in small groups that share their satellites."""
    return (_batch(receivers, amsl_m, assumptions, group) for group in _groups(receivers, assumptions))


def dish_levels(
    scene: Scene, receivers: DbsReceivers, progress: Callable[[float], None] = lambda fraction: None
) -> DishLevels:
    """Where an elevation is known twice, the site's or a dish's, each dish gets the worst that any of them gives."""
    worst = _levels(scene, receivers, progress)
    lists, disputed = [receivers], worst.placement.disputed
    if disputed.any():
        lists.append(replace(receivers, ground_elevation_m=np.where(disputed, np.nan, receivers.ground_elevation_m)))
    for reading, listed in [(reading, listed) for reading in scene.readings for listed in lists][1:]:
        worst = _worse(worst, scene.station.ground_m, _levels(reading, listed), reading.station.ground_m)
    return worst


def _worse(first: DishLevels, first_ground_m: float, second: DishLevels, second_ground_m: float) -> DishLevels:
    def pick(one: Any, other: Any) -> Floats:
        return np.where(second.epfd_dbw_m2_4khz > first.epfd_dbw_m2_4khz, other, one)

    placement = replace(
        first.placement,
        amsl_m=pick(first.placement.amsl_m, second.placement.amsl_m),
        path_amsl_m=pick(first.placement.path_amsl_m, second.placement.path_amsl_m),
    )
    return DishLevels(
        placement,
        {height: pick(loss_db, second.terrain_db[height]) for height, loss_db in first.terrain_db.items()},
        pick(first.epfd_dbw_m2_4khz, second.epfd_dbw_m2_4khz),
        first.sees_no_satellite,
        pick(first_ground_m if first.site_ground_m is None else first.site_ground_m, second_ground_m),
    )


def _levels(
    scene: Scene, receivers: DbsReceivers, progress: Callable[[float], None] = lambda fraction: None
) -> DishLevels:
    assumptions, placement, station = scene.site.assumptions, place(scene, receivers), scene.station
    terrain_db = scene.shielding_db(receivers.latitude, receivers.longitude, placement.path_amsl_m)
    epfd, sees_none, done = np.empty(len(receivers)), np.empty(len(receivers), dtype=bool), 0

    def fill(group: Group) -> int:
        rows, dishes = _batch(receivers, placement.amsl_m, assumptions, group)
        level = dishes.epfd_db(station, credited(terrain_db, rows), assumptions.interference_factor_db)
        epfd[rows], sees_none[rows] = level - _filled(receivers.shielding_db[rows], 0.0), dishes.sees_none
        return len(level)

    for count in map_ahead(fill, _groups(receivers, assumptions)):
        done += count
        progress(done / len(receivers))
    return DishLevels(placement, terrain_db, epfd, sees_none)


def summed_epfd_db(scene: Scene, others: Sequence[Scene], receivers: DbsReceivers, own: DishLevels) -> Floats:
    """The worst over each dish's satellites of all the sites together.

    A building's shielding is surveyed toward one site, so the others get no credit for it.
    """
    assumptions, path = scene.site.assumptions, (receivers.latitude, receivers.longitude, own.placement.path_amsl_m)
    losses = [(other, other.shielding_db(*path)) for other in others]
    total = np.empty(len(receivers))
    for rows, dishes in batches(receivers, own.placement.amsl_m, assumptions):
        power_w = dishes.received_w(scene.station, credited(own.terrain_db, rows))
        power_w *= 10 ** ((assumptions.interference_factor_db - _filled(receivers.shielding_db[rows], 0.0)) / 10)
        for other, terrain_db in losses:
            factor = 10 ** (other.site.assumptions.interference_factor_db / 10)
            power_w += dishes.received_w(other.station, credited(terrain_db, rows)) * factor
        total[rows] = to_db(power_w.max(axis=0))
    return total
