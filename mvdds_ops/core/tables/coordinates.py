"""Latitudes and longitudes, in decimal degrees with north and east positive."""

import re
import unicodedata
from typing import Any

import numpy as np

from mvdds_ops.core.tables.faults import quoted
from mvdds_ops.core.tables.numbers import MINUS_SIGNS, PLAIN
from mvdds_ops.errors import InputError

LIMITS_DEG = {"latitude": 90, "longitude": 180}
_HEMISPHERES = {"latitude": "NS", "longitude": "EW"}
_EXAMPLES = {"latitude": "36.1983 or 36 11 54 N", "longitude": "-84.2306 or 84 13 50 W"}

# South, north, west and east edges, with room for the neighboring countries.
_US_REGIONS_DEG = [
    (16, 75, -180, -50),  # the states, Puerto Rico and the Virgin Islands
    (50, 55, 172, 180),  # the western Aleutians
    (13, 21, 144, 147),  # Guam and the Northern Mariana Islands
    (-15, -10, -172, -168),  # American Samoa
]

_MARKS = str.maketrans(
    dict.fromkeys("º˚°", "°") | dict.fromkeys("′’‘´`ʼ", "'") | dict.fromkeys("″”“", '"') | {",": "."}
)
_WORDS = {"NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W", "DEGREES": "°", "DEG": "°", "MIN": "'", "SEC": '"'}
_PART = r"([0-9]{1,3}(?:\.[0-9]*)?)"
_ANGLE = re.compile(
    rf"([NSEW])? ?([+-])? ?{_PART}(?:(?: ?[°D:-] ?| ){_PART}(?:(?: ?['M:-] ?| ){_PART} ?\"?| ?')?| ?°)? ?([NSEW])?"
)


def _degrees(value: object, axis: str) -> float:
    text = unicodedata.normalize("NFKC", str(value).translate(_MARKS)).translate(MINUS_SIGNS)
    text = " ".join(text.upper().split()).replace("''", '"')
    if re.fullmatch(PLAIN, text):
        return float(text)
    text = re.sub("|".join(_WORDS), lambda word: _WORDS[word[0]], text)
    # In 36d11m54s N the first S is a unit. With no hemisphere after it, it could be either, and stays south.
    text = re.sub(r"(M ?[0-9.]+ ?)S(?= ?[NSEW]$)", r'\1"', text)
    match = _ANGLE.fullmatch(text)
    if not match or (match[1] and match[6]):
        raise InputError(f"{quoted(value)} is not a {axis}. Write it like {_EXAMPLES[axis]}.")
    hemisphere, sign = match[1] or match[6], match[2]
    parts = [part for part in match.group(3, 4, 5) if part is not None]
    if hemisphere and hemisphere not in _HEMISPHERES[axis]:
        raise InputError(f"{quoted(value)} is not a {axis}. Latitude and longitude are probably swapped.")
    if hemisphere and sign and (sign == "-") != (hemisphere in "SW"):
        raise InputError(f"{quoted(value)} has a sign and a hemisphere that disagree.")
    if any(float(part) % 1 for part in parts[:-1]):
        raise InputError(f"{quoted(value)} has a fraction before its last part. Write it like {_EXAMPLES[axis]}.")
    for part, unit in zip(parts[1:], ("minutes", "seconds"), strict=False):
        if float(part) >= 60:
            raise InputError(f"{quoted(value)} has {part} {unit}; they must be under 60.")
    degrees = sum(float(part) / 60**position for position, part in enumerate(parts))
    return -degrees if sign == "-" or hemisphere in ("S", "W") else degrees


def out_of_range(degrees: float, axis: str) -> str:
    limit = LIMITS_DEG[axis]
    hint = " Latitude and longitude are probably swapped." if axis == "latitude" and abs(degrees) <= 180 else ""
    return f"{degrees:.10g} is not a {axis}, which runs from -{limit} to {limit}.{hint}"


def parse_coordinate(value: object, axis: str) -> float:
    """Decimal degrees, or degrees, minutes and seconds. A sign or hemisphere applies to the whole angle."""
    degrees = _degrees(value, axis)
    if abs(degrees) > LIMITS_DEG[axis]:
        raise InputError(out_of_range(degrees, axis))
    return degrees


def parse_latitude(value: object) -> float:
    return parse_coordinate(value, "latitude")


def parse_longitude(value: object) -> float:
    return parse_coordinate(value, "longitude")


def near_united_states(latitude: Any, longitude: Any) -> Any:
    """For numbers or arrays. A mistyped point is usually far away, where it would let a site pass."""
    inside = np.zeros(np.shape(latitude), dtype=bool)
    for south, north, west, east in _US_REGIONS_DEG:
        inside |= (latitude >= south) & (latitude <= north) & (longitude >= west) & (longitude <= east)
    return inside


def likely_mistake(latitude: float, longitude: float) -> str:
    """Why a point may have landed outside the United States."""
    start = f"Latitude {latitude:.10g}, longitude {longitude:.10g} is far outside the United States."
    if latitude == longitude == 0:
        return f"{start} A position of 0, 0 usually stands for a missing one."
    if near_united_states(latitude, -longitude):
        if longitude > 0:
            return f"{start} A west longitude needs a minus sign or a W: {-longitude:.10g}."
        return f"{start} Guam and the Northern Mariana Islands have east longitudes: {-longitude:.10g}."
    if near_united_states(longitude, latitude) or near_united_states(longitude, -latitude):
        return f"{start} Latitude and longitude are probably swapped."
    if near_united_states(-latitude, longitude):
        return f"{start} The latitude probably has the wrong sign."
    return f"{start} Check for a missing digit or sign."


def check_point(latitude: float, longitude: float) -> None:
    if not near_united_states(latitude, longitude):
        raise InputError(likely_mistake(latitude, longitude))


def parse_point(latitude: object, longitude: object) -> tuple[float, float]:
    point = parse_latitude(latitude), parse_longitude(longitude)
    check_point(*point)
    return point
