"""The subscriber's link budget: the EIRP that a dish needs at a distance."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

_FREQUENCY_MHZ = 12_450.0
_LIGHT_M_MHZ = 299.792458
_BOLTZMANN_DBM_PER_K_HZ = -198.6
_APERTURE_EFFICIENCY = 0.65


def free_space_loss_db(distance_m: ArrayLike, frequency_mhz: float = _FREQUENCY_MHZ) -> NDArray[np.float64]:
    return 20 * np.log10(4 * math.pi * np.maximum(distance_m, 1.0) * frequency_mhz / _LIGHT_M_MHZ)


@dataclass(frozen=True)
class LinkBudget:
    """The defaults suit QPSK into a DBS-sized dish that looks along the horizon, so sees half ground and half sky."""

    dish_diameter_m: float = 0.45
    dish_height_agl_m: float = 5.0
    noise_figure_db: float = 1.0
    antenna_noise_k: float = 150.0
    required_cn_db: float = 5.0
    rain_margin_db: float = 3.0
    max_range_km: float = 50.0

    @property
    def dish_gain_dbi(self) -> float:
        wavelengths = self.dish_diameter_m * _FREQUENCY_MHZ / _LIGHT_M_MHZ
        return 10 * math.log10(_APERTURE_EFFICIENCY * (math.pi * wavelengths) ** 2)

    @property
    def noise_dbm_per_24mhz(self) -> float:
        temperature_k = self.antenna_noise_k + 290 * (10 ** (self.noise_figure_db / 10) - 1)
        return _BOLTZMANN_DBM_PER_K_HZ + 10 * math.log10(temperature_k * 24e6)

    def needed_eirp_dbm_per_24mhz(self, distance_m: ArrayLike) -> NDArray[np.float64]:
        carrier_dbm = self.noise_dbm_per_24mhz + self.required_cn_db + self.rain_margin_db
        return carrier_dbm - self.dish_gain_dbi + free_space_loss_db(distance_m)

    def range_m(self, eirp_dbm_per_24mhz: ArrayLike) -> NDArray[np.float64]:
        """How far the link closes, up to `max_range_km`."""
        spare_db = np.asarray(eirp_dbm_per_24mhz) - self.needed_eirp_dbm_per_24mhz(1.0)
        return np.minimum(10 ** (spare_db / 20), self.max_range_km * 1000)

    @property
    def statement(self) -> list[tuple[str, str]]:
        return [
            ("Subscriber dish", f"{self.dish_diameter_m:g} m ({self.dish_gain_dbi:.1f} dBi)"),
            ("Dish height", f"{self.dish_height_agl_m:g} m above ground"),
            ("Receiver noise figure", f"{self.noise_figure_db:g} dB"),
            ("Antenna noise temperature", f"{self.antenna_noise_k:g} K"),
            ("Required carrier-to-noise ratio", f"{self.required_cn_db:g} dB"),
            ("Rain margin", f"{self.rain_margin_db:g} dB"),
            ("Farthest distance counted", f"{self.max_range_km:g} km"),
        ]


DEFAULT_BUDGET = LinkBudget()
