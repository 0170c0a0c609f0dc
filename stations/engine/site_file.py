"""The site file of the `study` command."""

import tomllib
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from mvdds_ops.core.tables.coordinates import check_point, parse_latitude, parse_longitude
from mvdds_ops.errors import InputError
from mvdds_ops.radio.dishes import DIAMETER_RANGE_M, REFERENCE_DISHES, MeasuredDish
from mvdds_ops.radio.transmit import Antenna, Isotropic, Omni, Pattern, Sector, TwoCut
from mvdds_ops.rules.emissions import BAND, necessary_bandwidth_mhz, studied_bandwidth_mhz
from mvdds_ops.text import decode
from stations.engine.columns import GROUND_ELEVATION_RANGE_M
from stations.engine.inputs import Assumptions, Order, SiteSpec, Source
from stations.engine.toml_section import Section, number_between
from stations.engine.transmitter_checks import narrowed_note

MAX_BYTES = 2**20
MAX_ANTENNAS = 64
_BUILT_IN = ("sector", "omni", "isotropic")
_ORDER_RANGES = {
    "eirp": (-60, 90),
    "epfd": (-220, -100),
    "pfd": (-180, -60),
    "ngso_spacing": (0, 100),
    "border": (0, 56),
}


@dataclass(frozen=True)
class SiteFile:
    site: SiteSpec
    dbs_notified_on: date | None
    ngso_notified_on: date | None
    commenced_on: date | None
    orders: tuple[Order, ...]
    sources: tuple[Source, ...]
    notes: tuple[str, ...]


def _load(path: Path, notes: list[str]) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"{path.name}: the file is larger than the limit of 1 MB for a site file.")
    assumed: list[str] = []
    text = decode(content, path.name, assumed)
    notes += [f"{path.name}: {note}" for note in assumed]
    try:
        # Text that was copied from a web page has no-break spaces, which TOML does not take for white space.
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " "))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path.name}: the file is not valid TOML: {error}.") from None


def _satellites(value: Any) -> tuple[float, ...]:
    listed = (
        value.replace(",", " ").split() if isinstance(value, str) else value if isinstance(value, list) else [value]
    )
    if not listed:
        raise InputError("Name at least one satellite, or leave the key out for the defaults.")
    try:
        return tuple(map(number_between(0, 180), listed))
    except InputError as error:
        raise InputError(f"{error} Longitudes are in degrees west, such as 101.") from None


def _tables(value: Any) -> list[dict[str, Any]]:
    if not isinstance(value, list) or not value or not all(isinstance(item, dict) for item in value):
        raise InputError("It must be one or more sections, each headed by this name in double square brackets.")
    if len(value) > MAX_ANTENNAS:
        raise InputError(f"There are more than the limit of {MAX_ANTENNAS}.")
    return value


def _table(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError("It must be one section, headed by this name in square brackets.")
    return value


class _Reader:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.faults: list[str] = []
        self.notes: list[str] = []
        self.sources: list[Source] = []

    def section(self, data: dict[str, Any], name: str = "") -> Section:
        return Section(data, f"{self.path.name}, {name}" if name else self.path.name, self.faults)

    def vendor_pattern(self, section: Section, key: str, name: str, choices: tuple[str, ...]) -> TwoCut | None:
        from mvdds_ops.radio.pattern_files import read_pattern

        try:
            candidates = [self.path.parent / Path(name).expanduser(), Path(name)]
            if not (path := next((path for path in candidates if path.is_file()), None)):
                raise InputError(
                    f"{name!r} is not {', '.join(choices)} or a file. A path is relative to the site file."
                )
            found = read_pattern(path)
        except (InputError, OSError, RuntimeError) as error:
            section.fault(key, str(error))
            return None
        self.sources.append(Source("Pattern file", path.name, found.sha256))
        self.notes += [f"{path.name}: {note}" for note in found.notes]
        return found.pattern

    def antenna(self, data: dict[str, Any], number: int) -> Antenna | None:
        section = self.section(data, f"antenna {number}")
        written = section.text("pattern", required=True)
        kind = written and written.lower()
        az3 = section.number("beamwidth_az_deg", 0.1, 360, required=kind == "sector")
        el3 = section.number("beamwidth_el_deg", 0.1, 180, required=kind in ("sector", "omni"))
        pattern: Pattern | None = None
        if kind in _BUILT_IN:
            pattern = {"sector": Sector(az3, el3), "omni": Omni(el3), "isotropic": Isotropic()}[kind]
        elif written:
            pattern = self.vendor_pattern(section, "pattern", written, _BUILT_IN)
        fields = {
            "name": section.text("name", ""),
            "height_agl_m": section.number("height_agl_m", 0.1, 1000, required=True),
            "eirp_dbm_per_24mhz": section.number("eirp_dbm_per_24mhz", -100, 90, required=True),
            "occupied_bandwidth_mhz": section.number("occupied_bandwidth_mhz", 0.004, 100_000, 24.0),
            "azimuth_deg": section.number("azimuth_deg", 0, 360, 0.0, required=bool(pattern and pattern.has_azimuth)),
            "downtilt_deg": section.number("downtilt_deg", -90, 90, 0.0),
        }
        if designator := section.text("emission_designator", ""):
            if necessary_bandwidth_mhz(designator) is None:
                section.fault("emission_designator", "Give the bandwidth and then the class, as in 24M0G7W.")
            elif occupied_mhz := fields["occupied_bandwidth_mhz"]:
                fields["occupied_bandwidth_mhz"] = width_mhz = studied_bandwidth_mhz(occupied_mhz, designator)
                if width_mhz < occupied_mhz:
                    self.notes.append(narrowed_note(f"Antenna {number}", designator, occupied_mhz))
        if kind == "omni" and fields["downtilt_deg"] and "azimuth_deg" not in data:
            self.notes.append(f"Antenna {number} has a downtilt and no azimuth, so it is taken to lean north.")
        section.refuse_others()
        return Antenna(pattern=pattern, **fields) if pattern else None

    def assumptions(self, data: dict[str, Any]) -> Assumptions:
        section, usual = self.section(data, "assumptions"), Assumptions()
        written = section.text("dish_pattern", "BO.1213") or "BO.1213"
        dish: Any = written.upper().removeprefix("ITU-R ")
        if dish not in REFERENCE_DISHES:
            cuts = self.vendor_pattern(section, "dish_pattern", written, tuple(REFERENCE_DISHES))
            dish = cuts and MeasuredDish.from_two_cut(cuts)
        chosen = Assumptions(
            dish,
            section.number("dish_diameter_m", *DIAMETER_RANGE_M, usual.dish_diameter_m),
            section.get("satellites_deg_west", _satellites, usual.satellites_deg_west),
            section.number("interference_factor_db", 0, 20, usual.interference_factor_db),
            section.number("dish_height_agl_m", 0, 600, usual.dish_height_agl_m),
        )
        section.refuse_others()
        return chosen

    def order(self, data: dict[str, Any], number: int) -> Order:
        section = self.section(data, f"order {number}")
        limit = section.text("limit", required=True)
        if limit and limit not in _ORDER_RANGES:
            section.fault("limit", f"{limit!r} is not one of {', '.join(_ORDER_RANGES)}.")
        value = section.number("value", *_ORDER_RANGES.get(limit, (-220, 100)), required=True)
        order = Order(limit, value, section.text("citation", required=True))
        section.refuse_others()
        return order

    def site(self, top: Section) -> SiteSpec:
        latitude = top.get("latitude", parse_latitude, required=True)
        longitude = top.get("longitude", parse_longitude, required=True)
        if None not in (latitude, longitude):
            top.get("longitude", lambda _: check_point(latitude, longitude))
        listed = top.get("antennas", _tables, required=True) or []
        antennas = [self.antenna(data, number) for number, data in enumerate(listed, start=1)]
        low = top.number("lowest_frequency_mhz", 1000, 100_000, BAND.value[0])
        high = top.number("highest_frequency_mhz", 1000, 100_000, BAND.value[1])
        if low and high and low >= high:
            top.fault("lowest_frequency_mhz", f"It must be below the highest frequency, {high:g} MHz.")
        return SiteSpec(
            top.text("name", self.path.stem),
            latitude,
            longitude,
            tuple(filter(None, antennas)),
            top.number("ground_elevation_m", *GROUND_ELEVATION_RANGE_M),
            haat_m := top.number("haat_m", -5000, 5000),
            top.text("haat_source", "", required=haat_m is not None),
            low,
            high,
            self.assumptions(top.get("assumptions", _table) or {}),
            top.text("elevation_certificate", ""),
        )


def read_site_file(path: str | Path) -> SiteFile:
    """Raises InputError with a line for each fault."""
    reader = _Reader(Path(path))
    top = reader.section(_load(reader.path, reader.notes))
    site = reader.site(top)
    days = top.day("dbs_notified_on"), top.day("ngso_notified_on"), top.day("commenced_on")
    orders = tuple(reader.order(data, number) for number, data in enumerate(top.get("orders", _tables) or [], start=1))
    top.refuse_others()
    if reader.faults:
        raise InputError("\n".join(reader.faults))
    return SiteFile(site, *days, orders, tuple(dict.fromkeys(reader.sources)), tuple(dict.fromkeys(reader.notes)))
