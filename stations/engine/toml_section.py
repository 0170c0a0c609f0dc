"""Reading the keys of one TOML table, and collecting every fault with its place."""

import difflib
import math
from collections.abc import Callable
from datetime import date
from typing import Any

from mvdds_ops.core.tables.columns import METERS_PER_FOOT
from mvdds_ops.core.tables.dates import parse_date
from mvdds_ops.core.tables.numbers import parse_number
from mvdds_ops.errors import InputError


def number_between(low: float, high: float) -> Callable[[Any], float]:
    def read(value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float | str):
            raise InputError(f"{value} is not a number.")
        number = parse_number(value) if isinstance(value, str) else value
        if not low <= number <= high or not math.isfinite(number):
            raise InputError(f"{value} is out of range. It must be from {low:,g} to {high:,g}.")
        return float(number)

    return read


def _text(value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError("It must be text in quotes, and not empty.")
    return value.strip()


def _day(value: Any) -> date:
    day = parse_date(str(value))
    if not 1990 <= day.year <= 2200:
        raise InputError(f"{day} is not between 1990 and 2200.")
    return day


class Section:
    """A key with a fault reads as None, so that the rest of the file is still checked."""

    def __init__(self, data: dict[str, Any], place: str, faults: list[str]) -> None:
        self.data, self.place, self.faults = data, place, faults
        self.known: list[str] = []

    def fault(self, key: str, cause: str) -> None:
        self.faults.append(f"{self.place}, key {key}: {cause}")

    def get(self, key: str, read: Callable[[Any], Any], default: Any = None, *, required: bool = False) -> Any:
        self.known.append(key)
        if key not in self.data:
            if required:
                self.fault(key, "It is missing.")
            return default
        try:
            return read(self.data[key])
        except InputError as error:
            self.fault(key, str(error))
            return None

    def number(self, key: str, low: float, high: float, default: float | None = None, *, required: bool = False) -> Any:
        """A length in meters may be given in feet, under the same name ending in `_ft`."""
        in_feet = key.removesuffix("_m") + "_ft"
        if not key.endswith("_m") or in_feet not in self.data:
            return self.get(key, number_between(low, high), default, required=required)
        self.known.append(key)
        if key in self.data:
            self.fault(key, f"{in_feet} is given too. Keep one of them.")
        feet = self.get(in_feet, number_between(low / METERS_PER_FOOT, high / METERS_PER_FOOT))
        return feet and feet * METERS_PER_FOOT

    def text(self, key: str, default: str | None = None, *, required: bool = False) -> Any:
        return self.get(key, _text, default, required=required)

    def day(self, key: str) -> date | None:
        return self.get(key, _day)

    def refuse_others(self) -> None:
        """A misspelled key would otherwise leave a default in force unseen."""
        for key in self.data:
            if key not in self.known:
                wanted = {"power": "eirp"}.get(key.lower(), key.lower())
                near = [name for name in self.known if name.startswith(wanted)]
                near += difflib.get_close_matches(wanted, self.known, 1, 0.7)
                hint = f"Did you mean {near[0]}?" if near else f"The keys here are {', '.join(self.known)}."
                self.fault(key, f"There is no such key here. {hint}")
