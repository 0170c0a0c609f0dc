"""The patterns of DBS receiving dishes.

φ is the angle off the dish's axis. θ is the angle around the axis, as ITU-R BO.1443 defines it: 0° to the right as
the dish looks, and 90° up. Both are in degrees.
"""

import math
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from mvdds_ops.errors import InputError
from mvdds_ops.radio.geometry import Floats
from mvdds_ops.radio.transmit import TwoCut

FREQUENCY_GHZ = 12.45
WAVELENGTH_M = 0.299792458 / FREQUENCY_GHZ
# Both recommendations start at 11 wavelengths. BO.1443 has another formula above 100.
DIAMETER_RANGE_M = (0.27, 2.4)


@dataclass(frozen=True)
class Dish:
    needs_theta: ClassVar[bool] = False

    @property
    def description(self) -> str:
        raise NotImplementedError

    def relative_gain_db(self, phi_deg: ArrayLike, theta_deg: ArrayLike = 90.0) -> Floats:
        """The gain relative to the peak. The default θ gives the highest."""
        raise NotImplementedError


@dataclass(frozen=True)
class ReferenceDish(Dish):
    name: ClassVar[str]
    diameter_m: float = 0.45

    @property
    def description(self) -> str:
        return f"ITU-R {self.name}, {self.diameter_m * 100:g} cm at {FREQUENCY_GHZ} GHz, {self.peak_dbi:.2f} dBi peak"

    @property
    def wavelengths(self) -> float:
        return self.diameter_m / WAVELENGTH_M

    @property
    def peak_dbi(self) -> float:
        raise NotImplementedError

    def _far_dbi(self, phi: Floats, theta: Floats, side_lobes_dbi: Floats) -> Floats:
        raise NotImplementedError

    def relative_gain_db(self, phi_deg: ArrayLike, theta_deg: ArrayLike = 90.0) -> Floats:
        phi, ratio = np.asarray(phi_deg, dtype=float), self.wavelengths
        side_lobes_dbi = 29 - 25 * np.log10(np.maximum(phi, 95 / ratio))
        gain_db = self._far_dbi(phi, np.asarray(theta_deg, dtype=float), side_lobes_dbi) - self.peak_dbi
        first_lobe_dbi = 29 - 25 * math.log10(95 / ratio)
        main_lobe_deg = math.sqrt((self.peak_dbi - first_lobe_dbi) / 0.0025) / ratio
        return np.where(phi < main_lobe_deg, -0.0025 * (ratio * phi) ** 2, gain_db)


@dataclass(frozen=True)
class Bo1213(ReferenceDish):
    name = "BO.1213"

    @property
    def peak_dbi(self) -> float:
        return 10 * math.log10(0.65 * (math.pi * self.wavelengths) ** 2)

    def _far_dbi(self, phi: Floats, theta: Floats, side_lobes_dbi: Floats) -> Floats:
        return np.where(phi < 70, np.maximum(side_lobes_dbi, -5), 0.0)

    def highest_between_db(self, cos_least_phi: Floats, cos_greatest_phi: Floats) -> Floats:
        """The highest relative gain over a set of angles. The pattern falls and then rises, so it is at an extreme."""
        gain_db = np.full(len(cos_least_phi), -self.peak_dbi)
        # Most dishes have a satellite 70° or more away, which gives 0 dBi, and none within 15°, which could give more.
        rest = np.flatnonzero(
            (cos_least_phi > math.cos(math.radians(15))) | (cos_greatest_phi > math.cos(math.radians(70)))
        )
        extremes = np.clip([cos_least_phi[rest], cos_greatest_phi[rest]], -1, 1)
        gain_db[rest] = self.relative_gain_db(np.degrees(np.arccos(extremes))).max(axis=0)
        return gain_db


@dataclass(frozen=True)
class Bo1443(ReferenceDish):
    name = "BO.1443"
    needs_theta = True

    @property
    def peak_dbi(self) -> float:
        return 20 * math.log10(self.wavelengths) + 8.1

    def _far_dbi(self, phi: Floats, theta: Floats, side_lobes_dbi: Floats) -> Floats:
        if self.wavelengths > 25.5:
            return np.select([phi < 33.1, phi <= 80, phi <= 120], [side_lobes_dbi, -9.0, -4.0], -9.0)
        log_knee = np.where((theta >= 56.25) & (theta < 123.75), math.log10(90), math.log10(120))
        spill_db = 8 * np.maximum(np.sin(np.radians(theta)), 0)
        log_phi, log_50, log_180 = np.log10(np.maximum(phi, 50)), math.log10(50), math.log10(180)
        rising = -10 + (2 + spill_db) * (log_phi - log_50) / (log_knee - log_50)
        falling = -17 + (9 + spill_db) * (log_180 - log_phi) / (log_180 - log_knee)
        return np.where(phi < 36.3, side_lobes_dbi, np.where(log_phi < log_knee, rising, falling))


@dataclass(frozen=True)
class MeasuredDish(Dish):
    """Gains relative to the peak at rising angles off the axis, the same all around it."""

    name: str
    phi_deg: tuple[float, ...]
    gain_db: tuple[float, ...]

    @classmethod
    def from_two_cut(cls, cuts: TwoCut) -> Self:
        """The highest of the four half-cuts at each angle, since a survey does not say how a dish is skewed."""
        phi = np.unique(np.abs([0.0, 180.0, *cuts.azimuth_deg, *cuts.elevation_deg]))
        measured = [(cuts.azimuth_deg, cuts.azimuth_db), (cuts.elevation_deg, cuts.elevation_db)]
        if max(np.abs(cuts.azimuth_deg)) < 170:
            raise InputError(f"{cuts.name}: a dish's horizontal cut must go all the way around.")
        halves = [
            np.where(phi <= max(np.abs(angle)) + 10, np.interp(side * phi, angle, gain, period=360), -np.inf)
            for angle, gain in measured
            for side in (1, -1)
        ]
        return cls(cuts.name, tuple(phi.tolist()), tuple(np.max(halves, axis=0).tolist()))

    @property
    def description(self) -> str:
        return f"{self.name} (measured; the highest of its cuts at each angle off the axis)"

    def relative_gain_db(self, phi_deg: ArrayLike, theta_deg: ArrayLike = 90.0) -> Floats:
        return np.asarray(np.interp(np.asarray(phi_deg, dtype=float), self.phi_deg, self.gain_db))

    def as_json(self) -> dict[str, Any]:
        return {"name": self.name, "phi_deg": list(self.phi_deg), "gain_db": list(self.gain_db)}


REFERENCE_DISHES: dict[str, type[ReferenceDish]] = {"BO.1213": Bo1213, "BO.1443": Bo1443}


def dish_named(name: str, diameter_m: float = 0.45) -> ReferenceDish:
    if name not in REFERENCE_DISHES:
        raise InputError(f"There is no dish pattern {name!r}. Use {' or '.join(REFERENCE_DISHES)}.")
    low_m, high_m = DIAMETER_RANGE_M
    if not low_m <= diameter_m <= high_m:
        raise InputError(f"The dish patterns hold for diameters from {low_m} to {high_m} m, not {diameter_m:g} m.")
    return REFERENCE_DISHES[name](diameter_m)


def off_axis_angles(
    satellite_azimuth_deg: ArrayLike,
    satellite_elevation_deg: ArrayLike,
    source_azimuth_deg: ArrayLike,
    source_elevation_deg: ArrayLike,
) -> tuple[Floats, Floats]:
    """φ and θ of a source, for a dish that points at a satellite."""
    turn = np.radians(np.subtract(source_azimuth_deg, satellite_azimuth_deg))
    axis, source = np.radians(satellite_elevation_deg), np.radians(source_elevation_deg)
    forward = np.sin(axis) * np.sin(source) + np.cos(axis) * np.cos(source) * np.cos(turn)
    up = np.cos(axis) * np.sin(source) - np.sin(axis) * np.cos(source) * np.cos(turn)
    right = np.cos(source) * np.sin(turn)
    return np.degrees(np.arctan2(np.hypot(up, right), forward)), np.degrees(np.arctan2(up, right)) % 360
