"""The place, within the error of its position, at which a dish gets the most."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mvdds_ops.radio.flux import chunks
from mvdds_ops.radio.geometry import Floats, destination, geodesic, satellite_look_angles
from stations.engine.dish_levels import dish_levels, is_absent, place
from stations.engine.receivers import DbsReceivers
from stations.engine.scene import Scene
from stations.engine.unknown_ground import step_deg

MOST_RINGS, SEEDS, HALVINGS = 8, 3, 7
_SPOTS_AT_ONCE = 200_000
# Offsets in meters, east as the real part and north as the imaginary, with a row for each dish.
Offsets = np.ndarray


def _ring(count: int) -> Offsets:
    return np.exp(2j * np.pi * np.arange(count) / count)


def _inside(offsets: Offsets, error_m: Floats) -> Offsets:
    return offsets * np.minimum(error_m / np.maximum(np.abs(offsets), 1e-9), 1)


def _heading(azimuth_deg: Floats | float) -> Offsets:
    return 1j * np.exp(-1j * np.radians(azimuth_deg))


def moved(listed: DbsReceivers, offsets: Offsets) -> DbsReceivers:
    """Each dish once for each of its offsets."""
    spots, flat = listed.take(np.repeat(np.arange(len(listed)), offsets.shape[1])), offsets.ravel()
    latitude, longitude = destination(spots.latitude, spots.longitude, 90 - np.angle(flat, deg=True), np.abs(flat))
    return replace(spots, latitude=latitude, longitude=longitude)


def _in_line(scene: Scene, listed: DbsReceivers, to_site: Offsets) -> Offsets:
    """The spots from which an antenna is straight in front of a satellite. They are too small for a grid to find."""
    site, amsl_m = scene.site, place(scene, listed).amsl_m
    satellites = {
        *site.assumptions.satellites_deg_west,
        *(west for own in listed.satellites_deg_west.values for west in own),
    }
    spots = []
    for west in sorted(satellites):
        azimuth, elevation = satellite_look_angles(site.latitude, site.longitude, 0.0, west)
        for height_m in scene.station.heights_agl_m if elevation > 0 else ():
            behind_m = (scene.station.ground_m + height_m - amsl_m) / np.tan(np.radians(elevation))
            spots.append(to_site - behind_m * _heading(azimuth))
    return np.column_stack([to_site, *spots])


def spots_to_try(scene: Scene, listed: DbsReceivers, among: np.ndarray) -> Iterator[tuple[np.ndarray, Offsets, int]]:
    """Groups of these rows, with their offsets and rings. An error that looks wider from the site has more."""
    site, error_m = scene.site, listed.position_error_m[among]
    azimuth_deg, distance_m = geodesic(listed.latitude[among], listed.longitude[among], site.latitude, site.longitude)
    wide_deg = np.degrees(np.arctan2(error_m, np.maximum(distance_m - error_m, 0)))
    rings = np.clip(np.ceil(wide_deg / step_deg(scene)), 1, MOST_RINGS).astype(int)
    for count in np.unique(rings).tolist():
        grid = np.concatenate([[0], *(_ring(8 * ring) * ring / count for ring in range(1, count + 1))])
        members = np.flatnonzero(rings == count)
        for rows in (members[part] for part in chunks(len(members), _SPOTS_AT_ONCE // len(grid))):
            toward, radius_m = _heading(azimuth_deg[rows]), error_m[rows, None]
            offsets = grid * toward[:, None] * radius_m
            if count > 1:
                in_line = _in_line(scene, listed.take(among[rows]), toward * distance_m[rows])
                offsets = np.hstack([offsets, _inside(in_line, radius_m)])
            yield among[rows], offsets, count


def _worst(scene: Scene, listed: DbsReceivers, offsets: Offsets, rings: int) -> Offsets:
    def best_of(tried: Offsets, count: int) -> Offsets:
        level_db = dish_levels(scene, moved(listed, tried.reshape(len(listed), -1))).epfd_dbw_m2_4khz
        return np.take_along_axis(tried, np.argsort(level_db.reshape(tried.shape))[..., -count:], axis=-1)

    error_m = listed.position_error_m[:, None, None]
    seeds, step_m = best_of(offsets, SEEDS if rings > 1 else 1), error_m / rings / 2
    for _ in range(HALVINGS if rings > 1 else 1):
        seeds = best_of(_inside(seeds[..., None] + step_m * np.append(_ring(8), 0), error_m), 1)[..., 0]
        step_m = step_m / 2
    return best_of(seeds, 1) if rings > 1 else seeds


def uncertain_rows(listed: DbsReceivers) -> np.ndarray:
    return np.zeros(0, int) if is_absent(listed.position_error_m) else np.flatnonzero(listed.position_error_m > 0)


def at_worst_places(scene: Scene, listed: DbsReceivers) -> DbsReceivers:
    if not len(among := uncertain_rows(listed)):
        return listed
    latitude, longitude = listed.latitude.copy(), listed.longitude.copy()
    for rows, offsets, rings in spots_to_try(scene, listed, among):
        worst = moved(some := listed.take(rows), _worst(scene, some, offsets, rings))
        latitude[rows], longitude[rows] = worst.latitude, worst.longitude
    return replace(listed, latitude=latitude, longitude=longitude)
