"""ZIP codes: where each is, and the place names that go with it."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Any

TRAILING_ZIP = re.compile(r"[\s,](\d{5})(?:-\d{4})?\s*$", re.ASCII)


@dataclass(frozen=True)
class ZipCenter:
    """`towns` starts with the Postal Service's own name."""

    latitude: float
    longitude: float
    time_zone: str
    state: str
    towns: tuple[str, ...] = ()


def zip_in(address: str) -> str:
    """The ZIP code that ends a one-line address, or ""."""
    return found[1] if (found := TRAILING_ZIP.search(address)) else ""


@cache
def _listed() -> dict[str, Any]:
    import zipcodes

    return {entry["zip_code"]: entry for entry in zipcodes.list_all()}


def zip_center(zip_code: str) -> ZipCenter | None:
    entry = _listed().get(zip_code) if zip_code else None
    # Military and some special codes are listed at 0, 0.
    if not entry or not float(entry["lat"] or 0):
        return None
    towns = entry["city"], *entry["acceptable_cities"], *entry["unacceptable_cities"]
    return ZipCenter(float(entry["lat"]), float(entry["long"]), entry["timezone"], entry["state"], towns)
