"""The subscriber's link budget: the EIRP that a dish needs at a distance."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mvdds_ops.errors import InputError
from mvdds_ops.radio import rain

RAIN_FIELDS = ("rain_rate_mm_h", "availability_percent", "polarization")
_FREQUENCY_MHZ = 12_450.0
_LIGHT_M_MHZ = 299.792458
_BOLTZMANN_DBM_PER_K_HZ = -198.6
_APERTURE_EFFICIENCY = 0.65


def free_space_loss_db(distance_m: ArrayLike, frequency_mhz: float = _FREQUENCY_MHZ) -> NDArray[np.float64]:
    return 20 * np.log10(4 * math.pi * np.maximum(distance_m, 1.0) * frequency_mhz / _LIGHT_M_MHZ)


@dataclass(frozen=True)
class LinkBudget:
    """The defaults suit QPSK into a DBS-sized dish that looks along the horizon, so sees half ground and half sky.

    With a rain rate, the loss to rain grows with distance and takes the place of the flat margin.
    """

    dish_diameter_m: float = 0.45
    dish_height_agl_m: float = 5.0
    noise_figure_db: float = 1.0
    antenna_noise_k: float = 150.0
    required_cn_db: float = 5.0
    rain_margin_db: float = 3.0
    max_range_km: float = 50.0
    rain_rate_mm_h: float | None = None
    availability_percent: float = 99.9
    polarization: str = "circular"

    def __post_init__(self) -> None:
        (least_mm, most_mm), (least, most) = rain.RATE_MM_H, rain.AVAILABILITY_PERCENT
        if self.rain_rate_mm_h is not None and not least_mm <= self.rain_rate_mm_h <= most_mm:
            raise InputError(f"The rain rate must be from {least_mm:g} to {most_mm:g} mm/h.")
        if not least <= self.availability_percent <= most:
            raise InputError(f"The availability must be from {least:g} to {most:g} percent.")

    def rain_db(self, distance_m: ArrayLike) -> NDArray[np.float64]:
        if self.rain_rate_mm_h is None:
            return np.full(np.shape(distance_m), self.rain_margin_db)
        return rain.rain_loss_db(distance_m, self.rain_rate_mm_h, self.availability_percent, self.polarization)

    def as_json(self) -> dict[str, Any]:
        """Without a rate, the other two say nothing."""
        unused = RAIN_FIELDS if self.rain_rate_mm_h is None else ()
        return {name: value for name, value in asdict(self).items() if name not in unused}

    @property
    def dish_gain_dbi(self) -> float:
        wavelengths = self.dish_diameter_m * _FREQUENCY_MHZ / _LIGHT_M_MHZ
        return 10 * math.log10(_APERTURE_EFFICIENCY * (math.pi * wavelengths) ** 2)

    @property
    def noise_dbm_per_24mhz(self) -> float:
        temperature_k = self.antenna_noise_k + 290 * (10 ** (self.noise_figure_db / 10) - 1)
        return _BOLTZMANN_DBM_PER_K_HZ + 10 * math.log10(temperature_k * 24e6)

    def needed_eirp_dbm_per_24mhz(self, distance_m: ArrayLike) -> NDArray[np.float64]:
        carrier_dbm = self.noise_dbm_per_24mhz + self.required_cn_db + self.rain_db(distance_m)
        return carrier_dbm - self.dish_gain_dbi + free_space_loss_db(distance_m)

    def range_m(self, eirp_dbm_per_24mhz: ArrayLike) -> NDArray[np.float64]:
        """How far the link closes, up to `max_range_km`."""
        if self.rain_rate_mm_h is not None:
            distance_m = np.geomspace(1, self.max_range_km * 1000, 2000)
            return np.interp(
                np.asarray(eirp_dbm_per_24mhz, float),
                np.maximum.accumulate(self.needed_eirp_dbm_per_24mhz(distance_m)),
                distance_m,
            )
        spare_db = np.asarray(eirp_dbm_per_24mhz) - self.needed_eirp_dbm_per_24mhz(1.0)
        return np.minimum(10 ** (spare_db / 20), self.max_range_km * 1000)

    @property
    def statement(self) -> list[tuple[str, str]]:
        fade = "Rain margin", f"{self.rain_margin_db:g} dB"
        if self.rain_rate_mm_h is not None:
            climate = f"{self.rain_rate_mm_h:g} mm/h and {self.polarization} polarization"
            fade = "Rain", f"{self.availability_percent:g}% of the year, by ITU-R P.530-17 at {climate}"
        return [
            ("Subscriber dish", f"{self.dish_diameter_m:g} m ({self.dish_gain_dbi:.1f} dBi)"),
            ("Dish height", f"{self.dish_height_agl_m:g} m above ground"),
            ("Receiver noise figure", f"{self.noise_figure_db:g} dB"),
            ("Antenna noise temperature", f"{self.antenna_noise_k:g} K"),
            ("Required carrier-to-noise ratio", f"{self.required_cn_db:g} dB"),
            fade,
            ("Farthest distance counted", f"{self.max_range_km:g} km"),
        ]


DEFAULT_BUDGET = LinkBudget()
