"""Whether a change to a station is major (§1.929(d), §101.1440(f))."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

from mvdds_ops.rules.figure import LATER_TEXT, Figure

MOVE = Figure(5.0, "arc seconds", "§1.929(d)", LATER_TEXT)
EIRP_RISE = Figure(3.0, "dB", "§1.929(d)", LATER_TEXT)
HEIGHT_RISE = Figure(3.0, "m", "§1.929(d)", LATER_TEXT)
AZIMUTH_TURN = Figure(1.0, "degrees", "§1.929(d)", LATER_TEXT)


@dataclass(frozen=True)
class AntennaDesign:
    """`azimuth_deg` is None for an antenna with no main beam. Any other None or "" is unknown."""

    name: str
    height_agl_m: float
    eirp_dbm_per_24mhz: float
    azimuth_deg: float | None
    bandwidth_mhz: float | None
    beamwidth_az_deg: float | None
    beamwidth_el_deg: float | None
    frequency_tolerance_percent: float | None
    emission: str
    polarization: str


@dataclass(frozen=True)
class StationDesign:
    latitude: float
    longitude: float
    ground_elevation_m: float | None
    lowest_mhz: float
    highest_mhz: float
    antennas: tuple[AntennaDesign, ...]

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        return cls(**{**data, "antennas": tuple(AntennaDesign(**antenna) for antenna in data["antennas"])})


def _exceeds(value: float, limit: float) -> bool:
    """Rounded, so that a change of exactly the limit stays minor whatever its binary form."""
    return round(value - limit, 6) > 0


def _turn_deg(before: float, after: float) -> float:
    return abs((after - before + 180) % 360 - 180)


def major_changes(baseline: StationDesign, proposed: StationDesign) -> list[str]:
    """Why `proposed` is a major change; empty if it is minor. What cannot be shown to be minor is major.

    Minor changes add up, so `baseline` is the design at the last major change. Antennas are matched by name.
    """
    reasons = [
        f"The {axis} moves {seconds:.2f}″, more than {MOVE.value:g}″."
        for axis in ("latitude", "longitude")
        if _exceeds(seconds := 3600 * _turn_deg(getattr(baseline, axis), getattr(proposed, axis)), MOVE.value)
    ]
    if baseline.ground_elevation_m is not None and proposed.ground_elevation_m is not None:
        ground_rise_m = proposed.ground_elevation_m - baseline.ground_elevation_m
    else:
        ground_rise_m = 0.0
        if (baseline.latitude, baseline.longitude) != (proposed.latitude, proposed.longitude):
            reasons.append("The site moves and a ground elevation is unknown, so its height above sea level may rise.")
    if _exceeds(baseline.lowest_mhz, proposed.lowest_mhz) or _exceeds(proposed.highest_mhz, baseline.highest_mhz):
        reasons.append("The station uses frequencies that it did not use before.")
    unmatched = {antenna.name: antenna for antenna in baseline.antennas}
    for antenna in proposed.antennas:
        if before := unmatched.pop(antenna.name, None):
            reasons += [f"Antenna {antenna.name}: {text}." for text in _antenna_changes(before, antenna, ground_rise_m)]
        else:
            reasons.append(f"Antenna {antenna.name} is added.")
    return reasons


def _antenna_changes(before: AntennaDesign, after: AntennaDesign, ground_rise_m: float) -> Iterator[str]:
    if _exceeds(rise_db := after.eirp_dbm_per_24mhz - before.eirp_dbm_per_24mhz, EIRP_RISE.value):
        yield f"EIRP rises {rise_db:.2f} dB, more than {EIRP_RISE.value:g} dB"
    if _exceeds(rise_m := after.height_agl_m - before.height_agl_m + ground_rise_m, HEIGHT_RISE.value):
        yield f"height above sea level rises {rise_m:.2f} m, more than {HEIGHT_RISE.value:g} m"
    if before.azimuth_deg is not None and after.azimuth_deg is not None:
        if _exceeds(turn_deg := _turn_deg(before.azimuth_deg, after.azimuth_deg), AZIMUTH_TURN.value):
            yield f"azimuth turns {turn_deg:.2f}°, more than {AZIMUTH_TURN.value:g}°"
    elif before.azimuth_deg != after.azimuth_deg:
        yield "it changes between directional and omnidirectional"
    for name, label, unit in [
        ("bandwidth_mhz", "bandwidth", " MHz"),
        ("beamwidth_az_deg", "horizontal beamwidth", "°"),
        ("beamwidth_el_deg", "vertical beamwidth", "°"),
        ("frequency_tolerance_percent", "frequency tolerance", "%"),
    ]:
        old, new = getattr(before, name), getattr(after, name)
        if (old is None) != (new is None):
            yield f"{label} is unknown before or after, so it may rise"
        elif old is not None and _exceeds(new, old):
            yield f"{label} rises from {old:g}{unit} to {new:g}{unit}"
    for name, label in [("emission", "emission type"), ("polarization", "polarization")]:
        old, new = getattr(before, name), getattr(after, name)
        if old != new:
            yield f"{label} changes from {old or 'unknown'} to {new or 'unknown'}"


def is_one_place(first: Any, second: Any) -> bool:
    """Whether two things with a latitude and longitude are too close for §1.929 to tell apart."""
    turns = (_turn_deg(getattr(first, axis), getattr(second, axis)) for axis in ("latitude", "longitude"))
    return not any(_exceeds(3600 * turn_deg, MOVE.value) for turn_deg in turns)


def on_unsunk_ground(baseline: StationDesign, proposed: StationDesign) -> StationDesign:
    """Where a site has not moved, a lower figure for its ground cannot offset a taller mast."""
    grounds_m = [each.ground_elevation_m for each in (baseline, proposed) if each.ground_elevation_m is not None]
    stays = (baseline.latitude, baseline.longitude) == (proposed.latitude, proposed.longitude)
    return replace(proposed, ground_elevation_m=max(grounds_m)) if stays and len(grounds_m) == 2 else proposed
