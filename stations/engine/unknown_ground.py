"""The EPFD at a dish whose ground is unknown, were that ground at its worst height.

Two quick bounds set most dishes aside: one by distance, and one by how near the site can come to the dish's axis.
Only the rest are tried at every height.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mvdds_ops.radio.dishes import ReferenceDish
from mvdds_ops.radio.flux import CHUNK, Dishes, chunks, from_db, spreading_db, to_db
from mvdds_ops.radio.geometry import (
    Floats,
    dot,
    geodesic,
    position_and_up,
    satellite_position_m,
    wrap_deg,
)
from mvdds_ops.radio.transmit import TwoCut
from stations.engine.contour import farthest_over_m, gain_envelope_db
from stations.engine.elevations import STEEPEST_DEG, relief_m
from stations.engine.receivers import DbsReceivers
from stations.engine.scene import Scene

_SHORTEST_DEGREE_M = 110_574
_FIRST_BATCH = 256
_PEAKS_REFINED = 3
_NEAR_M, _SLOPES = 30_000, 41


@dataclass(frozen=True)
class Doubt:
    """A dish that would be over what it is allowed, if its ground were `rise_m` above the site's."""

    index: int
    epfd_dbw_m2_4khz: float
    room_db: float
    rise_m: float


def within(scene: Scene, receivers: DbsReceivers, reach_m: float) -> np.ndarray:
    """The indices of the dishes that are no farther than this, and of a few more, nearest first."""
    site, reach_deg = scene.site, reach_m / _SHORTEST_DEGREE_M
    rows = np.flatnonzero(np.abs(receivers.latitude - site.latitude) <= reach_deg)
    narrowing = np.cos(np.radians(min(abs(site.latitude) + reach_deg, 90)))
    east_deg = wrap_deg(receivers.longitude[rows] - site.longitude) * narrowing
    apart_deg = np.hypot(receivers.latitude[rows] - site.latitude, east_deg)
    near = np.flatnonzero(apart_deg <= reach_deg)
    return rows[near[np.argsort(apart_deg[near])]]


def on_slopes(scene: Scene, receivers: DbsReceivers, unknown: np.ndarray, most: int) -> tuple[np.ndarray, Floats]:
    """For an estimate: the nearest of the `unknown` dishes, each repeated, and how far each repeat's ground rises."""
    rows = within(scene, receivers, _NEAR_M) if not scene.assume_level else np.zeros(0, dtype=int)
    rows, site = rows[unknown[rows]][:most], scene.site
    distance_m = geodesic(site.latitude, site.longitude, receivers.latitude[rows], receivers.longitude[rows])[1]
    slope = np.arctan2(relief_m(distance_m), distance_m)[:, None] * np.linspace(-1, 1, _SLOPES)
    return np.repeat(rows, _SLOPES), (distance_m[:, None] * np.tan(slope)).ravel()


def step_deg(scene: Scene) -> float:
    """A quarter of the narrowest beam, the dish's or an antenna's, so that no lobe falls between two steps."""
    dish = scene.site.assumptions.dish
    widths_deg = [70 / dish.wavelengths if isinstance(dish, ReferenceDish) else 1.0]
    for pattern in (antenna.pattern for antenna in scene.station.all_antennas):
        widths_deg.append(1.0 if isinstance(pattern, TwoCut) else getattr(pattern, "beamwidth_el_deg", 180))
    return min(min(widths_deg) / 4, 1.0)


class _Unplaced:
    """Some dishes that share their satellites. `level_m` is where each would be on ground level with the site's."""

    def __init__(self, scene: Scene, listed: DbsReceivers, rows: np.ndarray, satellites: Sequence[float]) -> None:
        self.scene, self.satellites, site = scene, satellites, scene.site
        self.latitude, self.longitude = listed.latitude[rows], listed.longitude[rows]
        height_m = np.nan_to_num(listed.height_agl_m[rows], nan=site.assumptions.dish_height_agl_m)
        self.level_m = scene.station.ground_m + height_m
        self.distance_m = np.maximum(geodesic(site.latitude, site.longitude, self.latitude, self.longitude)[1], 0.01)
        self.added_db = site.assumptions.interference_factor_db - np.nan_to_num(listed.shielding_db[rows])

    def ceiling_db(self) -> Floats:
        """With every antenna's peak, and the dish's gain at the least angle that any height could give."""
        position_m, up = position_and_up(self.latitude, self.longitude, self.level_m)
        sky = np.array([satellite_position_m(west)[:, None] - position_m for west in self.satellites])
        sky /= np.linalg.norm(sky, axis=1, keepdims=True)
        sky_up, swing_m, total_w = (sky * up).sum(axis=1), relief_m(self.distance_m), np.zeros_like(self.level_m)
        envelope_db = gain_envelope_db(self.scene.site.assumptions.dish)
        for station in (replace(self.scene.station, beside=()), *self.scene.station.beside):
            foot_m = position_and_up(station.latitude_deg, station.longitude_deg, station.ground_m)[0]
            line_m = foot_m[:, None] - position_m
            rise_m = dot(line_m, up)
            across_m = np.maximum(np.linalg.norm(line_m - rise_m * up, axis=0), 0.01)
            sky_along = (sky * (line_m - rise_m * up)).sum(axis=1) / across_m
            # The antennas are seen between these two elevations, in the one upright plane.
            top = np.arctan2(rise_m + station.heights_agl_m[-1] + swing_m, across_m)
            bottom = np.arctan2(rise_m + station.heights_agl_m[0] - swing_m, across_m)
            nearest = np.clip(np.arctan2(sky_up, sky_along), bottom, top)
            cos_phi = np.maximum(*(sky_up * np.sin(angle) + sky_along * np.cos(angle) for angle in (nearest, bottom)))
            cos_phi = np.where(sky_up > -1e-3, cos_phi, -1).max(axis=0)
            cos_phi[sky_up.max(axis=0) < 1e-3] = 1
            tenths = np.maximum(10 * np.degrees(np.arccos(np.clip(cos_phi, -1, 1))) - 1, 0).astype(int)
            spread_db = spreading_db(np.maximum(0.999 * across_m, 1))
            total_w = total_w + from_db(station.peak_density_dbw_4khz + envelope_db[tenths] - spread_db)
        return to_db(total_w) + self.added_db

    def _levels_db(self, rows: np.ndarray, slope: Floats) -> Floats:
        """`slope`, in radians from the site's ground, has a row for each dish."""
        count, dish = slope.shape[1], self.scene.site.assumptions.dish
        amsl_m = self.level_m[rows, None] + self.distance_m[rows, None] * np.tan(slope)
        place = np.repeat(self.latitude[rows], count), np.repeat(self.longitude[rows], count), amsl_m.ravel()
        return Dishes(*place, dish, self.satellites).epfd_db(self.scene.station, {}, 0).reshape(slope.shape)

    def worst(self, rows: np.ndarray) -> tuple[Floats, Floats]:
        """The highest level of each of these dishes, and the rise of its ground that gives it."""
        steepest = np.arctan2(relief_m(self.distance_m[rows]), self.distance_m[rows])[:, None]
        steps = int(np.ceil(STEEPEST_DEG / step_deg(self.scene)))
        slope, step = steepest * np.linspace(-1, 1, 2 * steps + 1), steepest[:, :, None] / steps
        level_db = self._levels_db(rows, slope)
        padded = np.pad(level_db, ((0, 0), (1, 1)), constant_values=-np.inf)
        is_peak = (level_db >= padded[:, :-2]) & (level_db >= padded[:, 2:])
        best = np.argsort(np.where(is_peak, level_db, -np.inf), axis=1)[:, -_PEAKS_REFINED:]
        peaks = np.take_along_axis(slope, best, axis=1)[:, :, None]
        for _ in range(3):
            around = np.clip(peaks + step * np.linspace(-1, 1, 9), -steepest[:, :, None], steepest[:, :, None])
            level_db = self._levels_db(rows, around.reshape(len(rows), -1)).reshape(around.shape)
            peaks, step = np.take_along_axis(around, level_db.argmax(axis=2)[:, :, None], axis=2), step / 4
        highest = level_db.max(axis=2)
        worst_slope = peaks[np.arange(len(rows)), highest.argmax(axis=1), 0]
        return highest.max(axis=1) + self.added_db[rows], self.distance_m[rows] * np.tan(worst_slope)


def _batches(
    scene: Scene, receivers: DbsReceivers, unknown: np.ndarray, allowed: Floats, least_room_db: Callable[[], float]
) -> Iterator[tuple[np.ndarray, _Unplaced]]:
    """A dish is left out if it is too far away to have less room than `least_room_db` gives by then."""
    least, groups, site = float(allowed.min(initial=np.inf)), receivers.satellites_deg_west, scene.site
    if scene.assume_level or least == np.inf or not unknown.any():
        return
    skies = [own or site.assumptions.satellites_deg_west for own in groups.values]
    rows = within(scene, receivers, max(farthest_over_m(scene, least, sky, any_ground=True) for sky in set(skies)))
    rows = rows[unknown[rows] & np.isfinite(allowed[rows])]
    for code, sky in enumerate(skies):
        # The nearest few come alone, since their levels let most of the others be passed over.
        nearest, others = np.split(rows[groups.codes[rows] == code], [_FIRST_BATCH])
        if len(nearest):
            yield nearest, _Unplaced(scene, receivers, nearest, sky)
        if len(others) and least_room_db() < 0:
            reach_m = farthest_over_m(scene, least - least_room_db(), sky, any_ground=True)
            others = others[within(scene, receivers.take(others), reach_m)]
        for part in chunks(len(others)):
            yield others[part], _Unplaced(scene, receivers, others[part], sky)


def doubts(
    scene: Scene, receivers: DbsReceivers, unknown: np.ndarray, allowed: Floats, *, only_worst: bool = False
) -> list[Doubt]:
    """The dishes marked `unknown` that some height would put over the level allowed them, worst first."""
    found: list[Doubt] = []
    at_once, least_room_db = max(int(CHUNK * step_deg(scene) / 60), 1), 0.0
    for rows, dishes in _batches(scene, receivers, unknown, allowed, lambda: least_room_db):  # noqa: B023 - as it falls
        room_at_least_db = allowed[rows] - dishes.ceiling_db()
        in_order = np.argsort(room_at_least_db)
        for part in chunks(len(rows), at_once):
            if not len(tried := in_order[part][room_at_least_db[in_order[part]] <= least_room_db]):
                break
            level_db, rise_m = dishes.worst(tried)
            room_db = allowed[rows[tried]] - level_db
            found += [
                Doubt(int(rows[tried[at]]), float(level_db[at]), float(room_db[at]), float(rise_m[at]))
                for at in np.flatnonzero(room_db <= least_room_db)
            ]
            least_room_db = min(least_room_db, float(room_db.min())) if only_worst else 0.0
    return sorted(found, key=lambda doubt: doubt.room_db)[: 1 if only_worst else None]
