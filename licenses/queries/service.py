"""What a license's standing needs from the service records, which an app above keeps and adds in its `hooks`."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any


@dataclass(frozen=True)
class Discontinuance:
    """No operation from `since` through `last_day`, the last day to resume (§1.953).

    It is not `shown` if the transmission records only run out, while a site is on record as operating. Nor is
    it for a partition's buyer that has not `ever_operated`, whose sites may be on records of its own.
    """

    since: date
    last_day: date
    shown: bool = True
    ever_operated: bool = True


@dataclass(frozen=True)
class ServiceRecords:
    """`serving(licenses, day)` gives the ids of those with a site on the air. `discontinuances` takes standings."""

    serving: Callable[[list[Any], date], set[int]]
    discontinuances: Callable[[list[Any]], dict[int, Discontinuance]]
