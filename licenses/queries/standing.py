"""Whether a license is in force on a day: from its term, its showings, FCC orders and its service records."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from itertools import chain

from licenses.models.filings import LicenseFiling
from licenses.models.licenses import License
from licenses.models.orders import FccOrder
from licenses.models.partitions import Partition
from licenses.queries.orders import OrderBook, order_books
from licenses.queries.service import Discontinuance, ServiceRecords
from licenses.queries.showings import (
    DATES,
    Showing,
    day_shown,
    is_vouched_for,
    paper_fault,
    partners_of,
    shared_partitions,
)
from licenses.queries.term import Term, term_of
from mvdds_ops.core.registry import added
from mvdds_ops.rules.dates import add_days, filing_date
from mvdds_ops.rules.service import DISCONTINUANCE_DAYS, DISCONTINUANCE_EXTENSION_LEAD_DAYS

Kind = LicenseFiling.Kind


@dataclass(frozen=True)
class Lapse:
    """One reason that a license is not in force. `fact` can go into a filing, and `remedy` is for staff.

    One that is not `certain` is a gap in the records. It is never "in force", but it stops no work on sites.
    """

    kind: str
    label: str
    rule: str
    fact: str
    remedy: str = ""
    certain: bool = True

    def __str__(self) -> str:
        return f"{self.fact} {self.remedy}".strip()


class _Together:
    """Standings that are read together look up the other records together, when one of them first asks."""

    def __init__(self) -> None:
        self.members: dict[int, Standing] = {}
        self.served: dict[tuple[int, date], bool] = {}

    @cached_property
    def partitions(self) -> list[Partition]:
        return shared_partitions()

    @cached_property
    def discontinuances(self) -> dict[int, Discontinuance]:
        members = list(self.members.values())
        return {pk: found for each in added(ServiceRecords) for pk, found in each.discontinuances(members).items()}

    def was_serving(self, license: License, day: date) -> bool:
        if (license.pk, day) not in self.served:
            filed = (each for each in self.members.values() if any(row.filed_on == day for row in each.filings))
            licenses = list({license, *(each.license for each in filed)})
            serving = {pk for each in added(ServiceRecords) for pk in each.serving(licenses, day)}
            self.served |= {(each.pk, day): each.pk in serving for each in licenses}
        return self.served[license.pk, day]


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
    together: _Together = field(default_factory=_Together, repr=False, compare=False)

    def __post_init__(self) -> None:
        self.together.members.setdefault(self.license.pk, self)

    @cached_property
    def _renewals(self) -> list[tuple[date, date]]:
        return sorted(
            (row.granted_on, row.ended_term_on) for row in self.filings if row.granted_on and row.ended_term_on
        )

    @cached_property
    def renewals_before(self) -> int:
        return sum(day < self.on or (day == self.on and not self.before_grant) for day, _ in self._renewals)

    @cached_property
    def term(self) -> Term:
        return term_of(self.license, self.orders, self._renewals, self.renewals_before)

    def of_this_term(self, *kinds: str, among: Iterable[LicenseFiling] | None = None) -> list[LicenseFiling]:
        rows = self.filings if among is None else among
        return [row for row in rows if row.kind in kinds and row.renewals_before == self.renewals_before]

    def filing(self, kind: str) -> LicenseFiling | None:
        """This term's first filing of a kind that has not been dismissed, whatever its date."""
        return next((row for row in self.of_this_term(kind) if not row.is_dismissed_on(self.on)), None)

    def live(self, kind: str) -> list[LicenseFiling]:
        """Those of any term that were filed by this day, and had not been dismissed."""
        known = (row for row in self.filings if row.kind == kind and row.filed_on <= self.on)
        return [row for row in known if not row.is_dismissed_on(self.on)]

    def _filed_on(self, kind: str) -> date | None:
        """A showing may be another party's that counts for this license."""
        others = () if kind == Kind.RENEWAL else (each.filing for each in self.showings if each.met)
        rows = filter(None, chain([self.filing(kind)], others))
        return next((row.filed_on for row in rows if row.kind == kind and row.filed_on <= self.on), None)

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

    def request_for(self, subject: str, due_on: date, moved_by: FccOrder | None) -> LicenseFiling | None:
        """The request that holds a date open: one filed in time, which no later order has answered."""
        lead = DISCONTINUANCE_EXTENSION_LEAD_DAYS.value if subject == LicenseFiling.Extends.SILENCE else 0
        first, last = moved_by.released_on if moved_by else date.min, add_days(due_on, -lead)
        rows = (row for row in self.live(Kind.EXTENSION) if row.extends == subject and first <= row.filed_on <= last)
        asked = {row.asked_until: row for row in rows if row.asked_until and row.asked_until > due_on}
        return asked[max(asked)] if asked else None

    @cached_property
    def parent(self) -> "Standing | None":
        """That of the license which this one was partitioned from."""
        read = self.together.members.get(self.license.parent_id or 0)
        return read or (standing(self.license.parent, self.on) if self.license.parent else None)

    @cached_property
    def partners(self) -> list[License]:
        """The licenses with which it shares this term's construction requirement (§101.1415(f))."""
        return partners_of(self.license, self.together.partitions, self.term.starts_on, self.on)

    def was_serving(self, day: date) -> bool:
        """At a site of its own, or of a party that shares the construction requirement."""
        return any(self.together.was_serving(each, day) for each in (self.license, *self.partners))

    def _judged(self, blank: Showing, filing: LicenseFiling) -> Showing:
        day, fault = day_shown(filing, blank.held_until), paper_fault(filing, blank.held_until, self.on)
        if not (fault or is_vouched_for(filing, self.on) or self.was_serving(day)):
            fault = f"no site is on record as serving on {day}, the day that the showing speaks for"
        return replace(blank, filed_on=filing.filed_on, filing=filing, fault=fault)

    def fault_of(self, filing: LicenseFiling) -> str:
        """Why a showing of this term does not meet its date, or nothing."""
        kind = next(kind for kind, (_, kinds) in DATES.items() if filing.kind in kinds)
        due_on = (self.term.five_year_on if filing.kind == Kind.FIVE_YEAR else None) or self.term.ten_year_on
        return self._judged(self._unfiled(kind, due_on), filing).fault

    def _unfiled(self, kind: str, due_on: date) -> Showing:
        name, kinds = DATES[kind]
        request = self.request_for(kind, due_on, self.term.moved_by.get(kind))
        return Showing(
            kind, name, due_on, None, request=request, binding=self.term.number == 1 or Kind.RENEWAL in kinds
        )

    def _showing(self, kind: str, due_on: date) -> Showing | None:
        """None if the date was handled elsewhere."""
        blank, kinds, license = self._unfiled(kind, due_on), DATES[kind][1], self.license
        joint = LicenseFiling.objects.filter(license__in=self.partners).select_related("license")
        rows = self.of_this_term(*kinds, among=[*self.filings, *(joint if self.partners else ())])
        found = [self._judged(blank, row) for row in rows if row.filed_on <= self.on]
        tracked = due_on >= license.excused_before or any(row.is_dismissed_on(self.on) for row in rows)
        # A date that fell before a partition was the whole area's, so the buyer stands or falls with the seller.
        if self.parent and due_on < license.held_since and license.excused_before <= license.held_since:
            sellers = [each for each in self.parent.showings if (each.kind, each.due_on) == (kind, due_on)]
            found, tracked = [*sellers, *found], tracked or bool(sellers)
        best = next((each for each in found if each.met), found[-1] if found else blank)
        return best if tracked else None

    @cached_property
    def showings(self) -> list[Showing]:
        """The construction dates that are tracked here."""
        return list(filter(None, (self._showing(*each) for each in self.term.construction_dates.items())))

    @property
    def expired(self) -> bool:
        return self.on > self.term.expires_on and not self.renewal_pending

    @property
    def missed(self) -> list[Showing]:
        return [showing for showing in self.showings if showing.is_missed_on(self.on)]

    @cached_property
    def discontinuance(self) -> Discontinuance | None:
        """A seller's silence that began before a partition ends the buyer's license too, unless the buyer served."""
        sellers = self.parent.discontinuance if self.parent else None
        if sellers and (sellers.shown or not sellers.ever_operated) and sellers.since < self.license.held_since:
            before = sellers.last_day < self.license.held_since
            if before or not self.together.was_serving(self.license, sellers.last_day):
                return sellers
        found = self.together.discontinuances.get(self.license.pk)
        return None if found and self.expired and found.last_day >= self.term.expires_on else found

    @property
    def ended_on(self) -> date | None:
        """Its last day, if it has expired or was discontinued. A missed showing may yet turn up, and sets none."""
        days = [self.term.expires_on] if self.expired else []
        days += [self.discontinuance.last_day] if self.discontinuance and self.discontinuance.shown else []
        return min(days, default=None)

    def _lapses(self) -> Iterator[Lapse]:
        name, kind = f"License {self.license.call_sign}", "license_not_in_force"
        if self.on < self.license.held_since:
            yield Lapse("", "Not yet granted", "", f"{name} does not begin until {self.license.held_since}.")
            return
        if not added(ServiceRecords):
            yield Lapse(kind, "Unknown", "", f"The standing of {self.license.call_sign} cannot be worked out.")
        if self.expired:
            cause = "no renewal application is recorded"
            if self.renewal_filed_on:
                cause = f"its renewal was filed late, on {self.renewal_filed_on}"
            elif any(row.is_dismissed_on(self.on) for row in self.of_this_term(Kind.RENEWAL)):
                cause = "the FCC dismissed its renewal application"
            fact = f"{name} expired on {self.term.expires_on}, and {cause} (§101.1413(a), §1.949)."
            yield Lapse(kind, "Expired", "§1.949", fact)
        for showing in self.missed:
            fact = (
                f"{name} missed its {showing.name} construction date, {showing.due_on}: notice was due by "
                f"{showing.notice_by}, and {showing.fault or 'no showing is recorded'} (§1.946)."
            )
            remedy = (
                "Record an FCC extension or the sites that served, or state on the filing that its service is on "
                "records kept elsewhere."
                if showing.filing
                else "Record a timely showing or an FCC extension, or set “Tracked from” after that date if it was "
                "handled elsewhere."
            )
            yield Lapse(kind, "Construction date missed", "§1.946", fact, remedy)
        if silence := self.discontinuance:
            kind, rule = "permanent_discontinuance", DISCONTINUANCE_DAYS.citation
            dark = f"{name} has no operation on record for over {DISCONTINUANCE_DAYS.value} days from {silence.since}"
            if silence.shown:
                fact = f"{dark}, which ended the license after {silence.last_day} ({rule})."
                remedy = (
                    "If it did operate, import the missing records. If the FCC allowed more time, record its order."
                )
                yield Lapse(kind, "Ended by discontinuance", rule, fact, remedy)
            else:
                fact = f"{dark}. Unless it operated, that ended the license after {silence.last_day} ({rule})."
                remedy = "A site was on record as operating then, so import its newer transmission records."
                if not silence.ever_operated:
                    remedy = "If it did operate, import its sites. If the FCC allowed more time, record its order."
                yield Lapse(kind, "Operation unknown", rule, fact, remedy, certain=False)

    @cached_property
    def lapses(self) -> list[Lapse]:
        return list(self._lapses())

    @cached_property
    def reasons(self) -> list[str]:
        """Why the records show the license not to be in force."""
        return [str(lapse) for lapse in self.lapses if lapse.certain]

    @property
    def in_force(self) -> bool:
        return not self.lapses

    @property
    def extension_pending(self) -> bool:
        """Whether a construction date has passed, and only a request for more time holds it open."""
        return any(each.request and each.binding and self.on > each.due_on for each in self.showings)

    @property
    def label(self) -> str:
        if self.lapses:
            return self.lapses[0].label
        if self.renewal_pending:
            return "Renewal pending"
        return "Extension pending" if self.extension_pending else "In force"

    @property
    def tone(self) -> str:
        if self.lapses:
            return "fail" if self.reasons else "incomplete"
        return "attention" if self.renewal_pending or self.extension_pending else "pass"


def standings(licenses: Iterable[License], on: date | None = None) -> dict[int, Standing]:
    """By license. With no day, each license's today."""
    by_pk = {license.pk: license for license in licenses}
    books, together = order_books(by_pk.values(), on), _Together()
    filings = defaultdict(list)
    for filing in LicenseFiling.objects.filter(license__in=list(by_pk)):
        filing.license = by_pk[filing.license_id]
        filings[filing.license_id].append(filing)
    return {pk: Standing(row, books[pk].on, books[pk], filings[pk], together=together) for pk, row in by_pk.items()}


def standing(license: License, on: date | None = None) -> Standing:
    return standings([license], on)[license.pk]
