"""A legal number with its source."""

from dataclasses import dataclass
from datetime import date
from typing import Generic, TypeVar

T = TypeVar("T")

# The date of the FCC's excerpt that the product implements. Most figures are older; this is the
# earliest date for which we have read the text.
EXCERPT_DATE = date(2005, 9, 28)


@dataclass(frozen=True)
class Figure(Generic[T]):
    """`value` in `unit`, as `citation` sets it from `starts_on` through `ends_on` (None: no known end)."""

    value: T
    unit: str
    citation: str
    starts_on: date = EXCERPT_DATE
    ends_on: date | None = None

    def applies_on(self, day: date) -> bool:
        return self.starts_on <= day and (self.ends_on is None or day <= self.ends_on)
