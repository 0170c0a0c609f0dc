"""What the rules say of one site on level ground, and of its license. It shares no code with the product."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from math import log10
from types import SimpleNamespace

from tests.factories.plain_flux import epfd

EPFD_LIMIT, PFD_LIMIT, EIRP_LIMIT = -168.4, -135, 14
# The factory's site at 10 dBm, from a separate script.
PFD_AT_10_DBM = -138.32
SLACK_DB = 0.1
GROUND_M = 270
DEFAULTS = SimpleNamespace(
    satellites_deg_west=(61.5, 72.7, 77, 101, 110, 119, 129),
    dish_pattern="BO.1213",
    dish_diameter_m=0.45,
    interference_factor_db=1,
)


@dataclass
class House:
    """It is protected until someone says why its dish is gone, whatever becomes of the dish's record."""

    latitude: float
    longitude: float
    waived: bool = False
    claimed: bool = False
    gone: bool = False


@dataclass
class Model:
    """It errs toward lawful."""

    eirp: float = 0
    bandwidth_mhz: float = 24
    built_error_db: float = 0
    twins: list = field(default_factory=list)
    orders: dict = field(default_factory=dict)
    houses: list = field(default_factory=list)

    @property
    def strongest(self):
        return self.eirp + max(self.built_error_db, 0)

    def transmitters(self):
        return [(self.strongest, self.bandwidth_mhz), *((eirp, 24) for eirp in self.twins)]

    def is_over(self, house):
        sector = SimpleNamespace(beamwidth_az_deg=90, beamwidth_el_deg=12)
        beam = {"pattern": sector, "height_agl_m": 60, "azimuth_deg": 180, "downtilt_deg": 1}
        antennas = [
            SimpleNamespace(eirp_dbm_per_24mhz=eirp, occupied_bandwidth_mhz=mhz, **beam)
            for eirp, mhz in self.transmitters()
        ]
        place = {"latitude": 35.96, "longitude": -83.92, "ground_elevation_m": GROUND_M}
        site = SimpleNamespace(**place, antennas=antennas, assumptions=DEFAULTS)
        return epfd(site, house.latitude, house.longitude, GROUND_M + 5) > EPFD_LIMIT + SLACK_DB

    def unprotected(self):
        return [house for house in self.houses if not (house.gone or house.waived) and self.is_over(house)]

    def violations(self):
        density = sum(10 ** ((eirp - 10) / 10) * 24 / mhz for eirp, mhz in self.transmitters())
        found = {
            "EIRP": self.strongest > min([EIRP_LIMIT, *self.orders.values()]),
            "PFD": PFD_AT_10_DBM + 10 * log10(density) > PFD_LIMIT + SLACK_DB,
            "EPFD": any(not house.claimed for house in self.unprotected()),
        }
        return [name for name, broken in found.items() if broken]


@dataclass
class Tenure:
    """A license with one site, in its first term. Each of `dark` runs from noon on one day to noon on another."""

    five_year_on: date
    asked_until: date = date(2025, 12, 2)
    dark: list = field(default_factory=list)
    showings: list = field(default_factory=list)
    requests: list = field(default_factory=list)

    def dark_since(self, day):
        """The last day with any operation, if there is none at this day's end."""
        since = None
        while any(first <= day < last for first, last in self.dark):
            since, day = day, day - timedelta(1)
        return since

    def has_ended(self, today):
        due_on = self.asked_until if any(day <= self.five_year_on for day in self.requests) else self.five_year_on
        spoken_for = [min(day, due_on) for day in self.showings if day <= due_on + timedelta(15)]
        if today > due_on + timedelta(15) and all(self.dark_since(day) not in (None, day) for day in spoken_for):
            return True
        for since in {self.dark_since(first) for first, _ in self.dark} - {None}:
            last_day = since + timedelta(180)
            last_day = last_day if last_day >= self.five_year_on else self.five_year_on + timedelta(180)
            if last_day < today and self.dark_since(last_day) == since:
                return True
        return False
