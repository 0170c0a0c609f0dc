"""A legal number with its source."""

from dataclasses import dataclass
from datetime import date
from typing import Generic, TypeVar

T = TypeVar("T")

# Most figures are older than these dates, which are those of the texts that they were read in: the FCC's excerpt,
# and for the sections that it only refers to, unofficial copies from 2017 and later.
EXCERPT_DATE = date(2005, 9, 28)
LATER_TEXT = date(2017, 1, 1)


@dataclass(frozen=True)
class Figure(Generic[T]):
    """`value` in `unit`, as `citation` sets it from `starts_on` through `ends_on` (None: no known end).

    The dates are a record. Only §1.953 and the Broadband Data Collection are applied from their first day alone.
    """

    value: T
    unit: str
    citation: str
    starts_on: date = EXCERPT_DATE
    ends_on: date | None = None
