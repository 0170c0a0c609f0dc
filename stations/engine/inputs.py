"""What a study is given."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from mvdds_ops.radio.dishes import Dish, MeasuredDish, dish_named
from mvdds_ops.radio.transmit import Antenna
from mvdds_ops.rules.emissions import BAND
from mvdds_ops.rules.levels import INTERFERENCE_FACTOR
from stations.engine.checks import Check, Favorable
from stations.engine.receivers import DbsReceivers, NgsoReceivers

if TYPE_CHECKING:
    from mvdds_ops.radio.terrain import Terrain

DEFAULT_SATELLITES_DEG_WEST = (61.5, 72.7, 77.0, 101.0, 110.0, 119.0, 129.0)
# A lawful site this far away is 20 dB below the strictest limit in a default dish's side lobes.
OTHER_SITES_RADIUS_M = 60_000
# Our assumption: the rule sets no age, but a survey misses every dish installed between it and the notice.
SURVEY_LIFE_YEARS = 1


def json_sha256(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()


@dataclass(frozen=True)
class Assumptions:
    """What the rule leaves open. A surveyed dish's own height and satellites take the place of these."""

    dish_pattern: str | MeasuredDish = "BO.1213"
    dish_diameter_m: float = 0.45
    satellites_deg_west: tuple[float, ...] = DEFAULT_SATELLITES_DEG_WEST
    interference_factor_db: float = INTERFERENCE_FACTOR.value
    dish_height_agl_m: float = 5.0

    @cached_property
    def dish(self) -> Dish:
        chosen = self.dish_pattern
        return dish_named(chosen, self.dish_diameter_m) if isinstance(chosen, str) else chosen

    def as_json(self) -> dict[str, Any]:
        chosen = self.dish_pattern
        return {
            **asdict(self),
            "dish_pattern": chosen if isinstance(chosen, str) else chosen.as_json(),
            "satellites_deg_west": list(self.satellites_deg_west),
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        if not isinstance(dish := data["dish_pattern"], str):
            dish = MeasuredDish(dish["name"], tuple(dish["phi_deg"]), tuple(dish["gain_db"]))
        return cls(**{**data, "dish_pattern": dish, "satellites_deg_west": tuple(data["satellites_deg_west"])})


@dataclass(frozen=True)
class SiteSpec:
    """`haat_m` is an engineer's own figure, which is used where the terrain cannot give one.

    `elevation_certificate` names the surveyor's paper that settles the ground elevation. `other_elevations_m` are what
    other records give for it. `same_tower` are the licensee's other records of this tower, whose levels add to its own.
    """

    name: str
    latitude: float
    longitude: float
    antennas: tuple[Antenna, ...]
    ground_elevation_m: float | None = None
    haat_m: float | None = None
    haat_source: str = ""
    lowest_frequency_mhz: float = BAND.value[0]
    highest_frequency_mhz: float = BAND.value[1]
    assumptions: Assumptions = field(default_factory=Assumptions)
    elevation_certificate: str = ""
    other_elevations_m: tuple[float, ...] = ()
    same_tower: tuple["SiteSpec", ...] = ()

    @property
    def strongest(self) -> Antenna:
        return max(self.antennas, key=lambda antenna: antenna.eirp_dbm_per_24mhz)

    def antenna_label(self, index: int) -> str:
        return f"Antenna {self.antennas[index].name or index + 1}"

    def as_json(self) -> dict[str, Any]:
        antennas = [antenna.as_json() for antenna in self.antennas]
        data = {**asdict(self), "antennas": antennas, "assumptions": self.assumptions.as_json()}
        data["same_tower"] = [other.as_json() for other in self.same_tower]
        # Left out while empty, so that a design has the fingerprint that older studies hold.
        rare = ("elevation_certificate", "other_elevations_m", "same_tower")
        return {name: value for name, value in data.items() if value or name not in rare}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        antennas = tuple(Antenna.from_json(antenna) for antenna in data["antennas"])
        parts = {
            "antennas": antennas,
            "assumptions": Assumptions.from_json(data["assumptions"]),
            "other_elevations_m": tuple(data.get("other_elevations_m", ())),
            "same_tower": tuple(map(cls.from_json, data.get("same_tower", ()))),
        }
        return cls(**{**data, **parts})


@dataclass(frozen=True)
class OperatorDates:
    """A date for each operator's name, and a default for any other receiver. None means that no notice was given."""

    default: date | None = None
    by_operator: Mapping[str, date | None] = field(default_factory=dict)

    def of(self, operator: str) -> date | None:
        return self.by_operator.get(operator, self.default)

    def as_json(self) -> dict[str, Any]:
        by_operator = {name: day and day.isoformat() for name, day in self.by_operator.items()}
        return {"default": self.default and self.default.isoformat(), "by_operator": by_operator}


@dataclass(frozen=True)
class Order:
    """An FCC order that replaces a limit: "eirp", "epfd" or "pfd" in its own unit, "ngso_spacing" or "border" in km."""

    limit: str
    value: float
    citation: str


@dataclass(frozen=True)
class Source:
    """An input and its SHA-256, for the study's record."""

    label: str
    name: str
    sha256: str


@dataclass(frozen=True)
class StudyInputs:
    """A receiver list of None is missing, which leaves its check incomplete.

    None for `other_sites`, `licensed_area` or `dbs_surveyed` leaves that check out, and the study says so. Areas are
    shapely geometry in longitude and latitude. Each surveyed area, by its label, must cover all that it has to.

    `papers` holds the facts that a document on record backs: ("assumptions", None), or ("shielding", key) and
    ("dish_elevation", key) for a dish. `relies_on` holds favorable facts that the caller has found the study to need.
    `unlocated_dishes` counts those that have only an address, and so are not in `dbs`.
    """

    site: SiteSpec
    as_of: date
    dbs: DbsReceivers | None = None
    ngso: NgsoReceivers | None = None
    dbs_notified_on: OperatorDates = field(default_factory=OperatorDates)
    ngso_test_on: OperatorDates = field(default_factory=OperatorDates)
    ngso_agreements: frozenset[str] = frozenset()
    orders: tuple[Order, ...] = ()
    terrain: "Terrain | None" = None
    other_sites: tuple[SiteSpec, ...] | None = None
    licensed_area: Any = None
    dbs_surveyed: Mapping[str, Any] | None = None
    dbs_surveyed_recently: Mapping[str, Any] | None = None
    ngso_surveyed: Mapping[str, Any] | None = None
    borders: Any = None
    extra_checks: tuple[Check, ...] = ()
    facts: tuple[tuple[str, str], ...] = ()
    sources: tuple[Source, ...] = ()
    notes: tuple[str, ...] = ()
    required_checks: tuple[str, ...] = ()
    assume_level_ground: bool = False
    papers: frozenset[tuple[str, int | None]] = frozenset()
    relies_on: tuple[Favorable, ...] = ()
    unlocated_dishes: int = 0
