"""The EPFD that a site causes at each dish of a list."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mvdds_ops.radio.flux import Dishes, chunks, to_db
from mvdds_ops.radio.geometry import Floats
from mvdds_ops.threads import map_ahead
from stations.engine.inputs import Assumptions
from stations.engine.receivers import DbsReceivers
from stations.engine.scene import Scene, credited

Rows = slice | np.ndarray
# Some receivers, and the satellites that they share.
Group = tuple[Rows, Sequence[float]]


@dataclass(frozen=True, eq=False)
class Placement:
    """Dishes above sea level. Shielding is judged at `path_amsl_m`: never below the terrain, and NaN off it."""

    amsl_m: Floats
    path_amsl_m: Floats


@dataclass(frozen=True, eq=False)
class DishLevels:
    """`terrain_db` is by antenna height, and NaN on a path with unknown ground."""

    placement: Placement
    terrain_db: dict[float, Floats]
    epfd_dbw_m2_4khz: Floats
    sees_no_satellite: np.ndarray


def _filled(values: Floats, default: Floats | float) -> Floats:
    if not any(values.strides) and np.isnan(values[:1]).all():  # a column that the list does not have
        return np.broadcast_to(default, values.shape)
    return np.where(np.isnan(values), default, values)


def place(scene: Scene, receivers: DbsReceivers) -> Placement:
    mapped_m = scene.mapped_ground_m(receivers.latitude, receivers.longitude)
    height_m = _filled(receivers.height_agl_m, scene.site.assumptions.dish_height_agl_m)
    amsl_m = _filled(_filled(receivers.ground_elevation_m, mapped_m), scene.station.ground_m) + height_m
    return Placement(amsl_m, np.maximum(amsl_m, mapped_m + height_m) if scene.terrain else mapped_m)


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
