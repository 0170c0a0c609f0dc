"""Whether a construction date was met (§101.1413(b), §1.946)."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from licenses.models.filings import LicenseFiling
from licenses.models.licenses import License
from licenses.models.partitions import Partition
from mvdds_ops.rules import terms
from mvdds_ops.rules.dates import add_days
from mvdds_ops.rules.notices import DBS_LEAD

Kind = LicenseFiling.Kind
# For each construction date: its name, and the filings that can meet it.
DATES = {
    "substantial_service_5": ("five-year", (Kind.FIVE_YEAR,)),
    "substantial_service_10": ("ten-year", (Kind.TEN_YEAR, Kind.RENEWAL)),
}


@dataclass(frozen=True)
class Showing:
    """A construction date of the term, and the filing that comes nearest to meeting it.

    `fault` says why that filing does not meet it. `request` is a timely request for more time, which holds the date
    open until the day that it asks for. A date that is not `binding` is only a reminder.
    """

    kind: str
    name: str
    due_on: date
    filed_on: date | None
    fault: str = ""
    filing: LicenseFiling | None = None
    request: LicenseFiling | None = None
    binding: bool = True

    @property
    def held_until(self) -> date:
        return (self.request and self.request.asked_until) or self.due_on

    @property
    def notice_by(self) -> date:
        return terms.construction_notice_by(self.held_until)

    @property
    def met(self) -> bool:
        return self.filed_on is not None and self.filed_on <= self.notice_by and not self.fault

    def is_missed_on(self, day: date) -> bool:
        return self.binding and day > self.notice_by and not self.met


def day_shown(filing: LicenseFiling, due_on: date) -> date:
    """Service that began after the construction date does not meet it, whatever day the filing speaks for."""
    return min(filing.speaks_for or filing.filed_on, due_on)


def paper_fault(filing: LicenseFiling, due_on: date, on: date) -> str:
    """Why a filing cannot meet a date, whatever the service records hold."""
    if filing.is_dismissed_on(on):
        return f"the FCC dismissed the showing on {filing.fcc_status_on}"
    if filing.filed_on > terms.construction_notice_by(due_on):
        return f"the showing was filed on {filing.filed_on}"
    if (day := day_shown(filing, due_on)) < add_days(filing.license.granted_on, DBS_LEAD.value):
        return f"the showing speaks for {day}, before any site could have run its {DBS_LEAD.value} days of notice"
    return ""


def is_accepted(filing: LicenseFiling, on: date) -> bool:
    return filing.fcc_status_is(filing.Answer.ACCEPTED, on) and bool(filing.fcc_letter)


def is_vouched_for(filing: LicenseFiling, on: date) -> bool:
    """Whether its service rests on a user's word or on the FCC's letter, and not on the records here."""
    return bool(filing.service_elsewhere) or is_accepted(filing, on)


def shared_partitions() -> list[Partition]:
    closed = Partition.objects.filter(construction=Partition.Construction.SHARED, new_license__isnull=False)
    return list(closed.select_related("license", "new_license"))


def partners_of(license: License, partitions: list[Partition], first: date, last: date) -> list[License]:
    """The licenses that share its construction requirement, by partitions that closed between these days."""
    links = defaultdict(list)
    for each in partitions:
        if each.new_license and first <= each.effective_on <= last:
            links[each.license].append(each.new_license)
            links[each.new_license].append(each.license)
    for member in (found := [license]):
        found += [other for other in links[member] if other not in found]
    return found[1:]
