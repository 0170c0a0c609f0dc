"""Street addresses and ZIP codes, as people type them."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

ABBREVIATIONS = {
    **{"north": "n", "south": "s", "east": "e", "west": "w"},
    **{"northeast": "ne", "northwest": "nw", "southeast": "se", "southwest": "sw"},
    **{"avenue": "ave", "av": "ave", "boulevard": "blvd", "circle": "cir", "court": "ct", "drive": "dr"},
    **{"highway": "hwy", "lane": "ln", "parkway": "pkwy", "pike": "pk", "place": "pl", "road": "rd"},
    **{"square": "sq", "street": "st", "terrace": "ter", "trail": "trl", "way": "wy", "mount": "mt"},
}
UNIT = re.compile(r"(#|\b(apt|apartment|unit|suite|ste|lot)\b).*")
TRAILING_ZIP = re.compile(r"[\s,](\d{5})(?:-\d{4})?\s*$", re.ASCII)


@dataclass(frozen=True)
class ZipCenter:
    latitude: float
    longitude: float
    time_zone: str
    state: str


def street_key(address: str) -> str:
    """The house number and street in one spelling, without the unit or what follows a comma."""
    plain = unicodedata.normalize("NFKD", address).encode("ascii", "ignore").decode().lower()
    street = UNIT.sub("", re.split(r"[,\n]", plain)[0]).replace(".", "")
    return " ".join(ABBREVIATIONS.get(word, word) for word in re.findall(r"[a-z0-9]+", street))


def zip_in(address: str) -> str:
    """The ZIP code that ends a one-line address, or ""."""
    return found[1] if (found := TRAILING_ZIP.search(address)) else ""


@lru_cache(maxsize=4096)
def zip_center(zip_code: str) -> ZipCenter | None:
    import zipcodes

    matches = zipcodes.matching(zip_code) if re.fullmatch(r"[0-9]{5}", zip_code) else []
    # Military and some special codes are listed at 0, 0.
    if not matches or not float(matches[0]["lat"] or 0):
        return None
    return ZipCenter(float(matches[0]["lat"]), float(matches[0]["long"]), matches[0]["timezone"], matches[0]["state"])
