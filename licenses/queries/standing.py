"""A license's term on a day, and whether the license is in force then."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from licenses.models.filings import LicenseFiling
from licenses.models.licenses import License
from licenses.models.orders import FccOrder
from licenses.queries.orders import OrderBook, order_books
from mvdds_ops.rules import terms
from mvdds_ops.rules.dates import add_years, filing_date

Kind = LicenseFiling.Kind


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
    def orders(self) -> list[FccOrder]:
        return list(self.moved_by.values())


@dataclass(frozen=True)
class Showing:
    """A construction date of the term, and when its showing was filed."""

    kind: str
    name: str
    due_on: date
    filed_on: date | None

    @property
    def notice_by(self) -> date:
        return terms.construction_notice_by(self.due_on)

    @property
    def met(self) -> bool:
        return self.filed_on is not None and self.filed_on <= self.notice_by


@dataclass(frozen=True)
class Standing:
    """`filings` are all of the license's. Those dated after `on` are not yet known on that day.

    `before_grant` is the part of the day before a renewal that was granted on it.
    """

    license: License
    on: date
    orders: OrderBook
    filings: list[LicenseFiling]
    before_grant: bool = False

    @cached_property
    def _renewals(self) -> list[tuple[date, date]]:
        """Each granted renewal's grant date and the expiry that it replaced."""
        return sorted(
            (row.granted_on, row.ended_term_on) for row in self.filings if row.granted_on and row.ended_term_on
        )

    @cached_property
    def renewals_before(self) -> int:
        return sum(day < self.on or (day == self.on and not self.before_grant) for day, _ in self._renewals)

    @cached_property
    def term(self) -> Term:
        index, granted_on = self.renewals_before, self.license.granted_on
        ends = [ended_on for _, ended_on in self._renewals] + [self.license.expires_on]
        first_start = terms.term_start(granted_on, ends[0])
        starts_on = ends[index - 1] if index else first_start
        opened_on = self._renewals[index - 1][0] if index else date.min if first_start == granted_on else first_start
        dates = {
            "substantial_service_5": add_years(starts_on, terms.FIRST_SHOWING_YEARS.value),
            "substantial_service_10": min(add_years(starts_on, terms.SECOND_SHOWING_YEARS.value), ends[index]),
            "license_expires": ends[index],
        }
        moved = {kind: self.orders.moved(kind, day, term=(opened_on, date.max)) for kind, day in dates.items()}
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

    def filing(self, kind: str) -> LicenseFiling | None:
        """This term's filing of a kind, whatever its date."""
        return next(
            (row for row in self.filings if (row.kind, row.renewals_before) == (kind, self.renewals_before)), None
        )

    def _filed_on(self, kind: str) -> date | None:
        filing = self.filing(kind)
        return filing.filed_on if filing and filing.filed_on <= self.on else None

    @property
    def five_year_filed_on(self) -> date | None:
        return self._filed_on(Kind.FIVE_YEAR)

    @property
    def ten_year_filed_on(self) -> date | None:
        return self._filed_on(Kind.TEN_YEAR)

    @property
    def renewal_filed_on(self) -> date | None:
        return self._filed_on(Kind.RENEWAL)

    @property
    def renewal_pending(self) -> bool:
        """A timely application keeps the license in force until the FCC acts on it."""
        return self.renewal_filed_on is not None and self.renewal_filed_on <= filing_date(self.term.expires_on)

    @cached_property
    def showings(self) -> list[Showing]:
        """The construction dates that are tracked here. A renewal application holds the ten-year showing."""
        ten_year_filed_on = min(filter(None, [self.ten_year_filed_on, self.renewal_filed_on]), default=None)
        return [
            Showing(kind, name, due_on, filed_on)
            for kind, name, due_on, filed_on in [
                ("substantial_service_5", "five-year", self.term.five_year_on, self.five_year_filed_on),
                ("substantial_service_10", "ten-year", self.term.ten_year_on, ten_year_filed_on),
            ]
            if due_on and due_on >= self.license.tracked_from
        ]

    @property
    def expired(self) -> bool:
        return self.on > self.term.expires_on and not self.renewal_pending

    @property
    def missed(self) -> list[Showing]:
        return [showing for showing in self.showings if self.on > showing.notice_by and not showing.met]

    @cached_property
    def reasons(self) -> list[str]:
        """Why the license is not in force. Empty when it is."""
        call_sign = self.license.call_sign
        if self.on < self.license.held_since:
            return [f"License {call_sign} does not begin until {self.license.held_since}."]
        reasons = []
        if self.expired:
            late = f"its renewal was filed late, on {self.renewal_filed_on}"
            cause = late if self.renewal_filed_on else "no renewal application is recorded"
            reasons.append(
                f"License {call_sign} expired on {self.term.expires_on}, and {cause} (§101.1413(a), §1.949)."
            )
        for showing in self.missed:
            cause = f"the showing was filed on {showing.filed_on}" if showing.filed_on else "no showing is recorded"
            reasons.append(
                f"License {call_sign} missed its {showing.name} construction date, {showing.due_on}: notice was due by "
                f"{showing.notice_by}, and {cause} (§1.946). Record a timely showing or an FCC extension, or set "
                "“Tracked from” after that date if it was handled elsewhere."
            )
        return reasons

    @property
    def in_force(self) -> bool:
        return not self.reasons

    @property
    def label(self) -> str:
        if self.on < self.license.held_since:
            return "Not yet granted"
        if self.expired:
            return "Expired"
        if self.missed:
            return "Construction date missed"
        return "Renewal pending" if self.renewal_pending else "In force"


def standings(licenses: Iterable[License], on: date | None = None) -> dict[int, Standing]:
    """By license, in two queries. With no day, each license's today."""
    licenses = list(licenses)
    books = order_books(licenses, on)
    filings = defaultdict(list)
    for filing in LicenseFiling.objects.filter(license__in=licenses):
        filings[filing.license_id].append(filing)
    return {row.pk: Standing(row, books[row.pk].on, books[row.pk], filings[row.pk]) for row in licenses}


def standing(license: License, on: date | None = None) -> Standing:
    return standings([license], on)[license.pk]
