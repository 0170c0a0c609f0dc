"""The dates of a license's term."""

from dataclasses import dataclass
from datetime import date

from licenses.models.licenses import License
from licenses.models.orders import FccOrder
from licenses.queries.orders import OrderBook
from mvdds_ops.rules import terms
from mvdds_ops.rules.dates import add_years


@dataclass(frozen=True)
class Term:
    """Dates after FCC extensions. `moved_by` maps a deadline's kind to the order that moved it."""

    number: int
    starts_on: date
    five_year_on: date | None
    ten_year_on: date
    expires_on: date
    moved_by: dict[str, FccOrder]

    @property
    def renewal_opens_on(self) -> date:
        return terms.renewal_opens_on(self.expires_on)

    @property
    def construction_dates(self) -> dict[str, date]:
        """By the deadline's kind. A short term has no five-year date."""
        dates = {"substantial_service_5": self.five_year_on, "substantial_service_10": self.ten_year_on}
        return {kind: day for kind, day in dates.items() if day}

    @property
    def orders(self) -> list[FccOrder]:
        return list(self.moved_by.values())


def _believable_expiry(license: License) -> date:
    """An expiry terms ahead implies a renewal. One whose window has not opened yet cannot have been granted."""
    expires_on = license.expires_on
    while (start := terms.term_start(license.granted_on, expires_on)) != license.granted_on:
        if terms.renewal_opens_on(start) <= license.today():
            break
        expires_on = start
    return expires_on


def term_of(license: License, orders: OrderBook, renewals: list[tuple[date, date]], index: int) -> Term:
    """The term after `index` recorded renewals. Each is its grant date and the expiry that it replaced."""
    granted_on = license.granted_on
    ends = [*(ended_on for _, ended_on in renewals), license.expires_on if renewals else _believable_expiry(license)]
    first_start = terms.term_start(granted_on, ends[0])
    starts_on = ends[index - 1] if index else first_start
    opened_on = renewals[index - 1][0] if index else date.min if first_start == granted_on else first_start
    dates = {
        "substantial_service_5": add_years(starts_on, terms.FIRST_SHOWING_YEARS.value),
        "substantial_service_10": min(add_years(starts_on, terms.SECOND_SHOWING_YEARS.value), ends[index]),
        "license_expires": ends[index],
    }
    moved = {kind: orders.moved(kind, day, term=(opened_on, date.max)) for kind, day in dates.items()}
    five_year_on, ten_year_on, expires_on = (day for day, _ in moved.values())
    unrecorded_terms = round((first_start.year - granted_on.year) / terms.TERM_YEARS.value)
    return Term(
        number=1 + unrecorded_terms + index,
        starts_on=starts_on,
        five_year_on=five_year_on if dates["substantial_service_5"] < ends[index] else None,
        ten_year_on=ten_year_on,
        expires_on=expires_on,
        moved_by={kind: order for kind, (_, order) in moved.items() if order},
    )
