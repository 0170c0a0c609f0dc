"""Finding typed addresses among address points. It never chooses between two places."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from mvdds_ops.atlas.street_names import STATES, name_key, street_keys, words_of
from mvdds_ops.atlas.zip_codes import zip_center
from mvdds_ops.batches import batches

# A point marks the house, and the dish may be anywhere on it or in its yard.
POINT_ERROR_M = 30
# The points of one address, such as its apartments, are one place if none is farther than this from their middle.
SAME_PLACE_M = 75
_NEAR_ZIP_M = 20_000
_MOST_STREET_WORDS = 8
NO_NUMBER, NO_MATCH, SEVERAL = "It has no house number.", "No address point matches.", "It matches more than one place."
OTHER_TOWN = "The street and number exist, but not in that town or ZIP code."

_NUMBER = re.compile(r"\s*0*([1-9][0-9]{0,6}(?:-[0-9]+)?)(?![0-9]|(?:st|nd|rd|th)\b)[\s,]*(.+)", re.I | re.S)
_UNIT = re.compile(
    r"(?:\b(?:apt|apartment|unit|suite|ste|lot|bldg|building|floor|room|rm|trailer|trlr|space|spc)\b\.?\s*#?|#)"
    r"\s*(?:[a-z]?-?[0-9]{1,4}(?:-?[a-z])?|[a-z])\b",
    re.IGNORECASE,
)
_ROUTE_MARK = re.compile(r"\b(route|rte|rt|highway|hwy|us)\.?\s*#", re.IGNORECASE)
_ENDING = re.compile(r"(?:[\s,]([0-9]{5})(?:-?[0-9]{4})?)?(?:[\s,]+(?:usa?|united states))?[\s,.]*$", re.IGNORECASE)
_NOT_THE_PLACE = ("Recipient", "Occupancy", "Subaddress", "BuildingName", "USPSBox", "NotAddress")


class Point(NamedTuple):
    key: str
    town: str
    state: str
    zip_code: str
    latitude: float
    longitude: float


class Found(NamedTuple):
    latitude: float
    longitude: float
    error_m: float


class _Reading(NamedTuple):
    key: str
    town: str
    state: str
    zip_code: str


# The points that have any of some keys.
Fetch = Callable[[Collection[str]], Iterable[Point]]


def without_unit(text: str) -> str:
    return _UNIT.sub(",", _ROUTE_MARK.sub(r"\1 ", text))


@lru_cache(maxsize=65_536)
def _street_key(street: str) -> str:
    return street_keys(words_of(without_unit(street).strip(", ").partition(",")[0]))[0]


def point_key(address: str) -> str:
    """Of a house number and street, or "" if it has no number."""
    found = _NUMBER.match(address)
    return f"{found[1]} {street}" if found and (street := _street_key(found[2])) else ""


def _places(words: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Each way to read some words as a town and a state. Washington may be either."""
    yield "".join(words), ""
    for start in range(max(len(words) - 3, 0), len(words)):
        if state := STATES.get("".join(words[start:])):
            yield "".join(words[:start]), state


def _readings(text: str) -> list[_Reading]:
    """Without commas nothing says where the street ends, so each end is tried."""
    text = " ".join(text[:300].replace("\n", ",").split())
    ending = _ENDING.search(text)
    if not ending or not (found := _NUMBER.match(without_unit(text[: ending.start()]).lstrip(", "))):
        return []
    first, _, rest = found[2].partition(",")
    street, after = words_of(first), words_of(rest)
    return [
        _Reading(f"{found[1]} {key}", town, state, ending[1] or "")
        for end in range(1, min(len(street), _MOST_STREET_WORDS) + 1)
        for key in street_keys(street[:end])
        for town, state in _places([*street[end:], *after])
    ]


def _tagged(text: str) -> str:
    """The address without what usaddress takes for a name, a building, a unit or a box."""
    import usaddress

    parts = usaddress.parse(text[:300])
    # What it calls a unit may be the rest of a street's name, so a part must say what it is.
    labels = {label for _, label in parts}
    unnamed = {f"{kind}Identifier" for kind in ("Occupancy", "Subaddress") if f"{kind}Type" not in labels}
    return " ".join(word for word, label in parts if label in unnamed or not label.startswith(_NOT_THE_PLACE))


def _apart_m(one: Point | Found, latitude: float, longitude: float) -> float:
    east_deg = (one.longitude - longitude) * math.cos(math.radians(latitude))
    return 111_700 * math.hypot(one.latitude - latitude, east_deg)


@lru_cache(maxsize=65_536)
def _postal_towns(zip_code: str) -> tuple[str, ...]:
    return tuple(map(name_key, center.towns)) if (center := zip_center(zip_code)) else ()


def _is_near(point: Point, zip_code: str) -> bool:
    center = zip_center(zip_code)
    return center is not None and _apart_m(point, center.latitude, center.longitude) <= _NEAR_ZIP_M


def _fit(reading: _Reading, point: Point) -> int:
    """0 if the point is elsewhere. 2 if all that was typed agrees, and 1 if it only can agree."""
    if reading.state and point.state and reading.state != point.state:
        return 0
    is_own_town = bool(reading.town) and reading.town == name_key(point.town)
    if reading.zip_code and reading.zip_code != point.zip_code:
        if point.zip_code and not is_own_town:
            return 0
        is_named = (
            is_own_town or not reading.town or (not point.town and reading.town in _postal_towns(reading.zip_code))
        )
        return int(is_named and _is_near(point, reading.zip_code))
    if is_own_town or not reading.town:
        return 2
    towns = _postal_towns(point.zip_code)
    return 2 if towns[:1] == (reading.town,) else int(reading.town in towns)


def _choose(readings: Sequence[_Reading], points: dict[str, list[Point]]) -> Found | str:
    pairs = [(reading, point) for reading in readings for point in points.get(reading.key, ())]
    fits = [_fit(*pair) for pair in pairs]
    if not any(fits):
        return OTHER_TOWN if pairs else NO_MATCH if readings else NO_NUMBER
    best = max(fits)
    # A point that can agree only in its town is in doubt beside one that has the ZIP code.
    chosen = {
        point
        for (reading, point), fit in zip(pairs, fits, strict=True)
        if fit == best or (best == 1 and reading.zip_code and reading.zip_code == point.zip_code)
    }
    latitudes, longitudes = [point.latitude for point in chosen], [point.longitude for point in chosen]
    middle = (min(latitudes) + max(latitudes)) / 2, (min(longitudes) + max(longitudes)) / 2
    spread_m = max(_apart_m(point, *middle) for point in chosen)
    return Found(*middle, POINT_ERROR_M + math.ceil(spread_m)) if spread_m <= SAME_PLACE_M else SEVERAL


def _locate(texts: Sequence[str], fetch: Fetch) -> list[Found | str]:
    readings = [_readings(text) for text in texts]
    points: dict[str, list[Point]] = {}
    for point in fetch({reading.key for some in readings for reading in some}):
        points.setdefault(point.key, []).append(point)
    return [_choose(some, points) for some in readings]


def locate_all(addresses: Iterable[str], fetch: Fetch) -> Iterator[Found | str]:
    """For each address its place, or why it has none. One that fails as typed is parsed, and tried again."""
    for texts in batches(addresses, 2000):
        found = _locate(texts, fetch)
        again = {at: _tagged(texts[at]) for at, each in enumerate(found) if isinstance(each, str) and each != SEVERAL}
        for at, each in zip(again, _locate(list(again.values()), fetch), strict=True):
            found[at] = each if isinstance(each, Found) or each == SEVERAL else found[at]
        yield from found
