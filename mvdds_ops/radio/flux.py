"""Power flux density (PFD) and its equivalent at a dish (EPFD), in dBW/m² per 4 kHz, by §101.105(a)(4).

Points are one-dimensional arrays. Pass them in slices of about CHUNK, which stay in the processor's cache.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mvdds_ops.radio.dishes import Bo1213, Dish
from mvdds_ops.radio.geometry import (
    GEOSTATIONARY_RADIUS_M,
    Floats,
    dot,
    local_axes,
    position_and_up,
    rotate,
    satellite_position_m,
)
from mvdds_ops.radio.transmit import Antenna
from mvdds_ops.rules.levels import EIRP_BANDWIDTH, FLUX_BANDWIDTH

CHUNK = 12_288


def chunks(count: int, size: int = CHUNK) -> Iterator[slice]:
    return (slice(first, first + size) for first in range(0, count, size))


def to_db(ratio: ArrayLike) -> Floats:
    return np.log(np.maximum(ratio, 1e-300)) * (10 / math.log(10))


def from_db(level_db: ArrayLike) -> Floats:
    return np.exp(np.multiply(level_db, math.log(10) / 10))


def density_dbw_4khz(antenna: Antenna) -> float:
    """The peak EIRP in 4 kHz. A narrow carrier packs the power of the whole 24 MHz into its own width."""
    bandwidth_khz = 1000 * min(antenna.occupied_bandwidth_mhz, EIRP_BANDWIDTH.value)
    return antenna.eirp_dbm_per_24mhz - 30 - 10 * math.log10(bandwidth_khz / FLUX_BANDWIDTH.value)


def spreading_db(distance_m: ArrayLike) -> Floats:
    return to_db(4 * math.pi * np.square(distance_m))


def distance_of_level_m(density_dbw: float, level_dbw_m2: ArrayLike) -> Floats:
    """How far away free space has thinned an EIRP to a flux."""
    return np.sqrt(from_db(density_dbw - np.asarray(level_dbw_m2)) / (4 * math.pi))


@dataclass(frozen=True)
class Station:
    """`beside` holds any other stations of the same transmitting system. Their flux adds to this one's."""

    latitude_deg: float
    longitude_deg: float
    ground_m: float
    antennas: tuple[Antenna, ...]
    beside: tuple["Station", ...] = ()

    @property
    def all_antennas(self) -> tuple[Antenna, ...]:
        return tuple(antenna for station in (self, *self.beside) for antenna in station.antennas)

    @cached_property
    def axes(self) -> Floats:
        return local_axes(self.latitude_deg, self.longitude_deg)

    @cached_property
    def heights_agl_m(self) -> tuple[float, ...]:
        return tuple(sorted({antenna.height_agl_m for antenna in self.antennas}))

    @cached_property
    def _positions_m(self) -> dict[float, Floats]:
        place = self.latitude_deg, self.longitude_deg
        return {height: position_and_up(*place, self.ground_m + height)[0] for height in self.heights_agl_m}

    @property
    def peak_density_dbw_4khz(self) -> float:
        """What the antennas would give together if all their peaks met."""
        return float(to_db(sum(from_db(density_dbw_4khz(antenna)) for antenna in self.all_antennas)))

    def line_to(self, height_agl_m: float, position_m: Floats) -> tuple[Floats, Floats]:
        """Earth-fixed unit vectors from the antennas at one height to points, and the distances (1 m at least)."""
        line = position_m - self._positions_m[height_agl_m][:, None]
        distance_m = np.maximum(np.sqrt(dot(line, line)), 1.0)
        return line / distance_m, distance_m

    def flux_by_height(self, position_m: Floats) -> Iterator[tuple[Any, Floats, Floats]]:
        """Each antenna height, the unit vectors from it, and the flux from its antennas in W/m² per 4 kHz.

        The height of a station beside this one comes as a pair: that station's index, and the height.
        """
        for height_m in self.heights_agl_m:
            unit, distance_m = self.line_to(height_m, position_m)
            power_w = sum(
                from_db(density_dbw_4khz(each) + each.pattern.gain_along_db(rotate(each.axes @ self.axes, unit)))
                for each in self.antennas
                if each.height_agl_m == height_m
            )
            yield height_m, unit, power_w / (4 * math.pi * distance_m * distance_m)
        for index, other in enumerate(self.beside):
            yield from (((index, height), unit, flux) for height, unit, flux in other.flux_by_height(position_m))

    def pfd_db(self, position_m: Floats) -> Floats:
        return to_db(sum(flux for _, _, flux in self.flux_by_height(position_m)))


class Dishes:
    """Dishes of one pattern that each point at the same satellites in turn. Arrays have a row for each satellite."""

    def __init__(
        self,
        latitude_deg: ArrayLike,
        longitude_deg: ArrayLike,
        amsl_m: ArrayLike,
        dish: Dish,
        satellites_deg_west: Sequence[float],
    ) -> None:
        self.dish = dish
        self.position_m, self._up = position_and_up(latitude_deg, longitude_deg, amsl_m)
        # Satellites are on the equator, so the third column is free to subtract a term within one matrix product.
        self._satellites = np.array([[*satellite_position_m(west)[:2], -1] for west in satellites_deg_west])
        half_squares_m2 = (GEOSTATIONARY_RADIUS_M**2 + dot(self.position_m, self.position_m)) / 2
        self._range_m = np.sqrt(-2 * self._satellites @ [*self.position_m[:2], half_squares_m2])
        self.above_horizon = self._onto_sight_lines_m(self._up) > 0
        self.sees_none: np.ndarray = np.logical_not(self.above_horizon.any(axis=0))

    def _onto_sight_lines_m(self, vector: Floats) -> Floats:
        """A vector's dot product with the line from each dish to each satellite."""
        return self._satellites @ [vector[0], vector[1], dot(vector, self.position_m)]

    def _along_axes(self, vector: Floats) -> Floats:
        return self._onto_sight_lines_m(vector) / self._range_m

    def _theta_deg(self, toward: Floats, cos_phi: Floats) -> Floats:
        rightward = self._along_axes(np.cross(self._up, toward, axis=0))
        upward = dot(self._up, toward) - cos_phi * self._along_axes(self._up)
        return np.degrees(np.arctan2(upward, rightward)) % 360

    def gains_db(self, arriving: Floats) -> Floats:
        """The gain, relative to the peak, for a wave that travels along the unit vectors `arriving`.

        A satellite below the horizon gives -inf. A dish that sees none of its satellites could point anywhere, and is
        taken to point at the transmitter.
        """
        cos_phi = np.clip(self._along_axes(-arriving), -1, 1)
        theta_deg = self._theta_deg(-arriving, cos_phi) if self.dish.needs_theta else 90.0
        gain_db = self.dish.relative_gain_db(np.degrees(np.arccos(cos_phi)), theta_deg)
        return np.where(self.above_horizon, gain_db, np.where(self.sees_none, 0.0, -np.inf))

    def worst_gain_db(self, arriving: Floats) -> Floats:
        if not isinstance(self.dish, Bo1213):
            return self.gains_db(arriving).max(axis=0)
        cos_phi = self._along_axes(-arriving)
        if not self.above_horizon.all():
            cos_phi[~self.above_horizon] = np.nan
        gain_db = self.dish.highest_between_db(np.fmax.reduce(cos_phi), np.fmin.reduce(cos_phi))
        gain_db[self.sees_none] = 0.0
        return gain_db

    def received_w(self, station: Station, shielding_db: Mapping[float, Floats]) -> Floats:
        """The flux times the dish's relative gain, for each satellite. `shielding_db` is by antenna height."""
        total = np.zeros(self.above_horizon.shape)
        for height_m, unit, flux in station.flux_by_height(self.position_m):
            total += flux * from_db(self.gains_db(unit) - shielding_db.get(height_m, 0.0))
        return total

    def epfd_db(self, station: Station, shielding_db: Mapping[float, Floats], interference_factor_db: float) -> Floats:
        """The worst over the satellites."""
        if len(station.heights_agl_m) > 1 or station.beside:
            return to_db(self.received_w(station, shielding_db).max(axis=0)) + interference_factor_db
        height_m, unit, flux = next(station.flux_by_height(self.position_m))
        return to_db(flux) + self.worst_gain_db(unit) + (interference_factor_db - shielding_db.get(height_m, 0.0))
