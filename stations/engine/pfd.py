"""The highest PFD on the ground more than 3 km from the antenna (§101.105(a)(4)(i))."""

import math
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from mvdds_ops.radio.flux import chunks, density_dbw_4khz, distance_of_level_m, from_db, spreading_db, to_db
from mvdds_ops.radio.geometry import Floats, position_and_up, radial_points
from mvdds_ops.radio.transmit import Antenna
from mvdds_ops.rules.levels import FLUX_UNIT, PFD_DISTANCE
from stations.engine.checks import FAIL, INCOMPLETE, PASS, Check
from stations.engine.elevations import STEEPEST_DEG
from stations.engine.limits import Limits
from stations.engine.scene import Scene

NEAREST_M = PFD_DISTANCE.value * 1000
_FARTHEST_M = 100_000
_PEAKS_REFINED = 6


@dataclass(frozen=True, eq=False)
class Ground:
    """Points around a site, by azimuth and ground distance. `slant_m` is from the farthest antenna."""

    azimuth_deg: Floats
    distance_m: Floats
    latitude: Floats
    longitude: Floats
    position_m: Floats
    slant_m: Floats
    unknown: np.ndarray

    @property
    def counts(self) -> np.ndarray:
        return self.slant_m > NEAREST_M - 0.05


@dataclass(frozen=True)
class PfdPeak:
    """`bound` is the most that the PFD could be if unknown ground were at its worst height."""

    pfd_dbw_m2_4khz: float
    bound_dbw_m2_4khz: float
    latitude: float
    longitude: float
    azimuth_deg: float
    distance_m: float
    slant_m: float

    @property
    def place(self) -> str:
        return f"{self.slant_m:,.0f} m from the antenna on azimuth {round(self.azimuth_deg) % 360}°"

    def as_json(self) -> dict[str, Any]:
        return {name: round(value, 6) for name, value in asdict(self).items()}


def ground_at(scene: Scene, azimuth_deg: Floats, distance_m: Floats) -> Ground:
    station = scene.station
    latitude, longitude = map(
        np.ravel, radial_points(station.latitude_deg, station.longitude_deg, azimuth_deg, distance_m)
    )
    azimuth_deg, distance_m = map(np.ravel, np.broadcast_arrays(azimuth_deg, distance_m))
    mapped_m = scene.mapped_ground_m(latitude, longitude)
    position_m = position_and_up(latitude, longitude, scene.or_level(mapped_m))[0]
    slant_m = np.max([station.line_to(height_m, position_m)[1] for height_m in station.heights_agl_m], axis=0)
    unknown = np.isnan(mapped_m) & (not scene.assume_level)
    return Ground(azimuth_deg, distance_m, latitude, longitude, position_m, slant_m, unknown)


def edge_m(scene: Scene, azimuth_deg: Floats) -> Floats:
    """The ground distance on each azimuth at which the straight line from the antenna is 3 km long."""
    distance_m = np.full(len(azimuth_deg), NEAREST_M)
    for _ in range(4 if scene.terrain else 2):
        slant_m = ground_at(scene, azimuth_deg, distance_m).slant_m
        distance_m = np.sqrt(np.maximum(distance_m**2 + NEAREST_M**2 - slant_m**2, 0))
    return distance_m


def _levels_db(scene: Scene, ground: Ground) -> Floats:
    level = np.concatenate([scene.station.pfd_db(ground.position_m[:, rows]) for rows in chunks(len(ground.slant_m))])
    return np.where(ground.counts, level, -np.inf)


def _strongest_db(scene: Scene, azimuth_deg: Floats) -> Floats:
    """On each azimuth, the most EIRP in 4 kHz toward any height that unknown ground 3 km away or more could have."""
    antennas, steepest = scene.station.all_antennas, math.radians(STEEPEST_DEG)
    # The slope starts at the foot of the mast, so the antenna sees it shifted down.
    shifts_deg = [math.degrees(math.asin(each.height_agl_m * math.cos(steepest) / NEAREST_M)) for each in antennas]
    lowest_deg, highest_deg = -STEEPEST_DEG - max(shifts_deg), STEEPEST_DEG - min(shifts_deg)
    grid_deg = np.tile(np.linspace(lowest_deg, highest_deg, 61), (len(azimuth_deg), 1))
    # A tilted beam's elevation on each azimuth, since a narrow one could fall between the steps.
    beams_deg = [
        -np.degrees(
            np.arctan(np.tan(np.radians(each.downtilt_deg)) * np.cos(np.radians(azimuth_deg - each.azimuth_deg)))
        )
        for each in antennas
    ]

    def sent_w(elevation_deg: Floats) -> Floats:
        gains = (density_dbw_4khz(each) + each.gain_toward_db(azimuth_deg[:, None], elevation_deg) for each in antennas)
        return np.sum([from_db(gain_db) for gain_db in gains], axis=0)

    tried_deg = np.clip(np.column_stack([grid_deg, *beams_deg]), lowest_deg, highest_deg)
    best_deg = np.take_along_axis(tried_deg, sent_w(tried_deg).argmax(axis=1)[:, None], axis=1)
    return to_db(sent_w(np.clip(best_deg + np.linspace(-1, 1, 21), lowest_deg, highest_deg)).max(axis=1))


def _bound_db(scene: Scene, azimuth_deg: Floats, unknown_from_m: Floats) -> float:
    """The PFD over the nearest unknown ground on each azimuth, were it at the worst height."""
    if not (open_ := np.isfinite(unknown_from_m)).any():
        return -math.inf
    spread_db = spreading_db(np.maximum(unknown_from_m[open_], NEAREST_M))
    return float((_strongest_db(scene, azimuth_deg[open_]) - spread_db).max())


def _peak(ground: Ground, level_db: Floats, index: int) -> PfdPeak:
    where = ground.latitude, ground.longitude, ground.azimuth_deg % 360, ground.distance_m, ground.slant_m
    return PfdPeak(float(level_db[index]), float(level_db[index]), *(float(column[index]) for column in where))


def _refined(scene: Scene, peak: PfdPeak, step_deg: float, step_m: float) -> PfdPeak:
    spread = np.linspace(-1, 1, 11)
    for shrink in (1, 0.2):
        azimuth_deg = peak.azimuth_deg + spread * step_deg * shrink
        around_m = np.tile(np.maximum(peak.distance_m + spread * step_m * shrink, 0), (len(spread), 1))
        ground = ground_at(scene, azimuth_deg[:, None], np.column_stack([around_m, edge_m(scene, azimuth_deg)]))
        level_db = _levels_db(scene, ground)
        if level_db.max() > peak.pfd_dbw_m2_4khz:
            peak = _peak(ground, level_db, int(level_db.argmax()))
    return peak


def worst_pfd(scene: Scene) -> PfdPeak:
    """Over every elevation that the site may have."""
    peaks = [_searched(reading) for reading in scene.readings]
    worst = max(peaks, key=lambda peak: peak.pfd_dbw_m2_4khz)
    return replace(worst, bound_dbw_m2_4khz=max(peak.bound_dbw_m2_4khz for peak in peaks))


def _searched(scene: Scene) -> PfdPeak:
    """Search rings outward, until even the beams' peaks could not beat the worst level found."""
    step_deg = 0.5 if scene.terrain else 1.0
    growth = 1.005 if scene.terrain else 1.02
    azimuth_deg = np.append(np.arange(0, 360, step_deg), [each.azimuth_deg for each in scene.station.all_antennas])
    start_m, rings = edge_m(scene, azimuth_deg)[:, None], np.arange(16)
    beyond_m = NEAREST_M * (growth**rings - 1)
    peaks: list[PfdPeak] = []
    unknown_from_m, reach_m = np.full(len(azimuth_deg), np.inf), float(_FARTHEST_M)
    while start_m.min() + beyond_m[0] <= reach_m:
        ground = ground_at(scene, azimuth_deg[:, None], start_m + beyond_m)
        level_db = _levels_db(scene, ground)
        best_of_radial = level_db.reshape(len(azimuth_deg), -1).argmax(axis=1) + len(rings) * np.arange(
            len(azimuth_deg)
        )
        sectors = np.array_split(best_of_radial, 24)
        peaks += [_peak(ground, level_db, sector[level_db[sector].argmax()]) for sector in sectors]
        peaks = sorted(peaks, key=lambda peak: -peak.pfd_dbw_m2_4khz)[: _PEAKS_REFINED if scene.terrain else 1]
        unknown_m = np.where(ground.unknown, ground.distance_m, np.inf).reshape(len(azimuth_deg), -1)
        unknown_from_m = np.minimum(unknown_from_m, unknown_m.min(axis=1))
        worst_db = max(peaks[0].pfd_dbw_m2_4khz, -300)
        reach_m = min(float(distance_of_level_m(scene.station.peak_density_dbw_4khz, worst_db)), _FARTHEST_M)
        # Past twice the distance the level is 6 dB down, and wider steps will do.
        growth = 1.02 if beyond_m[-1] > NEAREST_M else growth
        beyond_m = (beyond_m[-1] + NEAREST_M) * growth ** (rings + 1) - NEAREST_M
    refined = [_refined(scene, peak, step_deg, max(peak.distance_m, NEAREST_M) * (growth - 1)) for peak in peaks]
    worst = max(refined, key=lambda peak: peak.pfd_dbw_m2_4khz)
    bound_db = _bound_db(scene, azimuth_deg, unknown_from_m)
    return replace(worst, bound_dbw_m2_4khz=max(bound_db, worst.pfd_dbw_m2_4khz))


class PfdSearch:
    """Searches one site's ground once for each arrangement of its antennas. More power only raises the same peak."""

    def __init__(self) -> None:
        self._found: dict[tuple[Antenna, ...], tuple[PfdPeak, float]] = {}

    def __call__(self, scene: Scene) -> PfdPeak:
        if scene.station.beside:
            return worst_pfd(scene)
        eirp = scene.site.strongest.eirp_dbm_per_24mhz
        arrangement = tuple(
            replace(each, eirp_dbm_per_24mhz=round(each.eirp_dbm_per_24mhz - eirp, 6)) for each in scene.site.antennas
        )
        if arrangement not in self._found:
            self._found[arrangement] = worst_pfd(scene), eirp
        peak, searched_eirp = self._found[arrangement]
        rise_db = eirp - searched_eirp
        return replace(
            peak, pfd_dbw_m2_4khz=peak.pfd_dbw_m2_4khz + rise_db, bound_dbw_m2_4khz=peak.bound_dbw_m2_4khz + rise_db
        )


def pfd_check(scene: Scene, limits: Limits, peak: PfdPeak) -> Check:
    limit = limits.value("pfd")
    margin_db = limit - peak.pfd_dbw_m2_4khz
    check = partial(Check, "pfd", f"PFD beyond {PFD_DISTANCE.value:g} km", rule=limits.cite("pfd"))
    check = partial(check, value=peak.pfd_dbw_m2_4khz, limit=limit, unit=FLUX_UNIT, margin=margin_db, margin_unit="dB")
    check = partial(check, details=tuple(filter(None, [scene.dispute, scene.tower_note])))
    summary = f"On {'the terrain' if scene.terrain else 'level ground'}, the PFD is highest {peak.place}."
    if not margin_db >= 0:
        remedy = f"Lower the EIRP by {np.ceil(-margin_db * 100) / 100:.2f} dB, or tilt the beam off that ground."
        return check(FAIL, summary=summary, remedy=f"{remedy} A customer's waiver does not lift this limit.")
    if peak.bound_dbw_m2_4khz > limit:
        summary += f" Where the terrain is missing, the level could reach {peak.bound_dbw_m2_4khz:.2f}."
        remedy = f"Add the missing terrain, or lower the EIRP by {peak.bound_dbw_m2_4khz - limit + 0.005:.2f} dB."
        return check(INCOMPLETE, summary=summary, remedy=remedy)
    return check(PASS, summary=summary)
