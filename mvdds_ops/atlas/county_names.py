"""Counties as people write them: `1001`, `1001.0`, `01001`, `Autauga County, AL`, and codes since retired."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cache

from mvdds_ops.atlas.counties import all_counties, counties_by_fips, county
from mvdds_ops.atlas.state_codes import STATES
from mvdds_ops.errors import InputError

# Code: its name, the counties of the outlines that hold its land, and what happened to it.
CHANGED = {
    "02063": ("Chugach Census Area", ["02261"], "was split from Valdez-Cordova in 2019"),
    "02066": ("Copper River Census Area", ["02261"], "was split from Valdez-Cordova in 2019"),
    "02201": ("Prince of Wales-Outer Ketchikan Census Area", ["02198"], "was redrawn in 2008"),
    "02231": ("Skagway-Yakutat-Angoon Census Area", ["02105", "02230", "02282"], "was divided in 1992 and 2007"),
    "02232": ("Skagway-Hoonah-Angoon Census Area", ["02105", "02230"], "was divided in 2007"),
    "02270": ("Wade Hampton Census Area", ["02158"], "was renamed in 2015"),
    "02280": ("Wrangell-Petersburg Census Area", ["02195", "02275"], "was divided in 2008"),
    "12025": ("Dade County", ["12086"], "was renamed in 1997"),
    "46113": ("Shannon County", ["46102"], "was renamed in 2015"),
    "51515": ("Bedford city", ["51019"], "joined its county in 2013"),
    "51560": ("Clifton Forge city", ["51005"], "joined its county in 2001"),
    "51780": ("South Boston city", ["51083"], "joined its county in 1995"),
}
PLANNING_REGIONS = {
    "09110": "Capitol",
    "09120": "Greater Bridgeport",
    "09130": "Lower Connecticut River Valley",
    "09140": "Naugatuck Valley",
    "09150": "Northeastern Connecticut",
    "09160": "Northwest Hills",
    "09170": "South Central Connecticut",
    "09180": "Southeastern Connecticut",
    "09190": "Western Connecticut",
}
NO_MATCH = {
    "30113": "Yellowstone National Park, MT, was divided between Gallatin (30031) and Park (30067) in 1997",
    **{
        code: f"{name} Planning Region, CT, does not follow county lines. Give Connecticut's counties, 09001 to 09015"
        for code, name in PLANNING_REGIONS.items()
    },
}
_CODE = r"[0-9]{4,5}(?:\.0+)?"
_KIND = r"(county|co|parish|city and borough|borough|census area|municipality|municipio|district|island|city)$"


@dataclass
class Found:
    """FIPS codes, with a note for each that was not taken as written."""

    codes: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)


def _words(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    return " ".join(re.findall(r"[a-z]+", re.sub(r"\bsaint(e?)\b", r"st\1", plain.replace("'", ""))))


def _key(text: str) -> str:
    return re.sub(r"\bco$", "county", re.sub(r"^city of (.*)", r"\1 city", _words(text))).replace(" ", "")


@cache
def _names() -> dict[str, dict[str, list[str]]]:
    """By state, the codes that go by each name. A full name wins over a short one."""
    full: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    short: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for row in all_counties():
        full[row.fips[:2]][_key(row.name)].append(row.fips)
        short[row.fips[:2]][_key(row.short_name)].append(row.fips)
    for code, (name, _, _) in CHANGED.items():
        full[code[:2]][_key(name)].append(code)
        short[code[:2]].setdefault(_key(re.sub(_KIND, "", _words(name))), [code])
    return {state: {**short[state], **full[state]} for state in full}


@cache
def _state_endings() -> list[tuple[str, str]]:
    """Longest first, so that West Virginia is not read as Virginia."""
    endings = [(_words(name), fips) for fips, state in STATES.items() for name in state]
    return sorted(endings, key=lambda ending: -len(ending[0]))


def _code_of_name(text: str) -> str:
    words = _words(text)
    for code, name in PLANNING_REGIONS.items():
        if words.startswith(f"{_words(name)} planning region"):
            return code
    ending, state = next(((end, fips) for end, fips in _state_endings() if words.endswith(f" {end}")), ("", ""))
    if not state:
        raise InputError(f"“{text}” is not a FIPS code, or a county with its state, such as Autauga County, AL.")
    names, name = _names()[state], _key(words.removesuffix(ending))
    if name not in names:
        close = [code for key in get_close_matches(name, names, 1) for code in names[key] if code not in CHANGED]
        hint = f" Did you mean {county(close[0]).label}?" if close else ""
        raise InputError(f"There is no county “{text}”.{hint}")
    if len(names[name]) > 1:
        raise InputError(f"“{text}” could be {' or '.join(county(code).label for code in names[name])}. Say which.")
    return names[name][0]


def find_county(text: str) -> Found:
    """One code or name. Raises InputError if it is unknown, ambiguous or matches no whole counties."""
    text = text.strip()
    code = text.partition(".")[0].zfill(5) if re.fullmatch(_CODE, text) else _code_of_name(text)
    if code in counties_by_fips():
        return Found({code})
    if code in CHANGED:
        name, successors, cause = CHANGED[code]
        now = " and ".join(f"{county(fips).label} ({fips})" for fips in successors)
        return Found(set(successors), [f"{code} ({name}) {cause}, and is read as {now}."])
    raise InputError(f"{code}: {NO_MATCH[code]}." if code in NO_MATCH else f"No county has the FIPS code {code}.")


def split_counties(text: str) -> list[str]:
    """Codes may be parted by spaces or commas. A name ends at a semicolon, a line's end or a comma after its state."""
    items = []
    for part in re.split(rf"[;|\n\r]+|(?<![\w.])({_CODE})(?![\w.])", text):
        for name in re.split(r"(?<=\b[A-Z]{2})\s*,", part or ""):
            items.append(name.strip(" ,\t"))
    return [item for item in items if item]


def find_counties(items: Iterable[str] | str) -> Found:
    """Raises InputError with every item that cannot be used."""
    found, faults = Found(), []
    for item in split_counties(items) if isinstance(items, str) else items:
        try:
            one = find_county(str(item))
        except InputError as error:
            faults.append(str(error))
        else:
            found.codes |= one.codes
            found.notes += [note for note in one.notes if note not in found.notes]
    if faults:
        raise InputError(" ".join(faults[:10]) + (f" And {len(faults) - 10} more." if len(faults) > 10 else ""))
    return found
