"""Height above average terrain (HAAT), by the method of §24.53."""

import math
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from mvdds_ops.radio.geometry import destination
from mvdds_ops.radio.lattice import meters_per_degree
from mvdds_ops.radio.terrain import Terrain, unknown_spans_km
from mvdds_ops.rules.haat import POINTS_PER_RADIAL, RADIAL_END_KM, RADIAL_START_KM, RADIALS


@dataclass(frozen=True)
class Radial:
    """Either both heights are known, or the first and last distance at which the ground is not."""

    azimuth_deg: float
    mean_elevation_m: float | None = None
    haat_m: float | None = None
    unknown_from_km: float | None = None
    unknown_to_km: float | None = None


@dataclass(frozen=True)
class Haat:
    radials: tuple[Radial, ...]

    @property
    def haat_m(self) -> float | None:
        """None unless the ground is known all along every radial."""
        heights = [radial.haat_m for radial in self.radials if radial.haat_m is not None]
        return fmean(heights) if len(heights) == len(self.radials) else None

    @property
    def gaps(self) -> list[str]:
        return [
            f"No terrain on the {radial.azimuth_deg:.0f}° radial "
            f"from {radial.unknown_from_km:.1f} to {radial.unknown_to_km:.1f} km."
            for radial in self.radials
            if radial.haat_m is None
        ]


def sample_spacing_m(terrain: Terrain, latitude_deg: float) -> float:
    """A spacing that reads every cell along a path in any direction."""
    grid = terrain.tiles[0].grid
    north_m, east_m = meters_per_degree(latitude_deg)
    return float(min(grid.row_step_deg * north_m, grid.column_step_deg * east_m))


def haat(terrain: Terrain, latitude_deg: float, longitude_deg: float, antenna_amsl_m: float) -> Haat:
    start_m, end_m = RADIAL_START_KM.value * 1000, RADIAL_END_KM.value * 1000
    points = max(POINTS_PER_RADIAL.value, math.ceil((end_m - start_m) / sample_spacing_m(terrain, latitude_deg)) + 1)
    distance_m = np.linspace(start_m, end_m, points)
    azimuths = np.arange(RADIALS.value) * 360 / RADIALS.value
    profiles = terrain.elevations_m(*destination(latitude_deg, longitude_deg, azimuths[:, None], distance_m))
    radials = []
    for azimuth, ground_m in zip(azimuths.tolist(), profiles, strict=True):
        if spans := unknown_spans_km(distance_m, ground_m):
            radials.append(Radial(azimuth, unknown_from_km=spans[0][0], unknown_to_km=spans[-1][1]))
        else:
            mean_m = float(ground_m.mean())
            radials.append(Radial(azimuth, mean_m, float(antenna_amsl_m) - mean_m))
    return Haat(tuple(radials))
