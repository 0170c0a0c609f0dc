"""Which interference complaints a licensee must satisfy: those of DBS customers (§101.1440(e) and (g)), and others."""

from calendar import monthrange
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self

from mvdds_ops.rules.dates import add_days
from mvdds_ops.rules.notices import DBS_RECORD_PERIOD, last_day_to_notify

RULE = "§101.1440(g)"

DBS, NEIGHBOR, NGSO, PUBLIC_SAFETY, FOREIGN = "dbs", "neighbor", "ngso", "public_safety", "foreign"


@dataclass(frozen=True)
class Duty:
    """What is owed to someone other than a DBS customer. None of these has a complaint year or a cut-off."""

    rule: str
    words: str


OTHER_DUTIES = {
    NEIGHBOR: Duty(
        "§101.1421(b)",
        "Harmful interference to a neighboring MVDDS station is prohibited. Both licensees must cooperate in good "
        "faith to resolve it before either goes to the FCC.",
    ),
    NGSO: Duty(
        "§101.105(a)(4)(i), §101.129(b)",
        "NGSO service shares the band as an equal. The site must keep to the PFD limit beyond 3 km, and to the "
        "spacing from qualifying receivers.",
    ),
    PUBLIC_SAFETY: Duty(
        "§101.1409",
        "An incumbent public-safety link must be protected, and the MVDDS licensee must resolve any harmful "
        "interference to it.",
    ),
    FOREIGN: Duty("§101.1423", "The site may not cause harmful interference to a station in Canada or Mexico."),
}


def rule_for(source: str) -> str:
    return OTHER_DUTIES[source].rule if source in OTHER_DUTIES else RULE


MUST_RESOLVE, NEEDS_REVIEW = "must_resolve", "needs_review"
NOT_OF_RECORD, OUTSIDE_WINDOW = "not_of_record", "outside_window"
MOST_DEMANDING_FIRST = (MUST_RESOLVE, NEEDS_REVIEW, NOT_OF_RECORD, OUTSIDE_WINDOW)
# A complaint in doubt is worked as a duty until a person settles the doubt.
DUTIES = (MUST_RESOLVE, NEEDS_REVIEW)


@dataclass(frozen=True)
class Year:
    """A site's complaint year, both days included.

    With no notice to the customer's provider there is no `cutoff_on`. If the provider is unknown, `cutoff_on` is the
    latest cut-off of any provider and `earliest_cutoff_on` the earliest.
    """

    opens_on: date
    closes_on: date
    cutoff_on: date | None
    earliest_cutoff_on: date | None = None


@dataclass(frozen=True)
class Installed:
    """The first and last day on which a dish may have been installed, by one account."""

    earliest_on: date
    latest_on: date
    words: str

    @classmethod
    def within(cls, day: date, precision: str = "day") -> Self:
        """`precision` is "day", "month" or "year"."""
        if precision == "year":
            return cls(date(day.year, 1, 1), date(day.year, 12, 31), f"in {day.year}")
        if precision == "month":
            return cls(day.replace(day=1), day.replace(day=monthrange(day.year, day.month)[1]), f"in {day:%B %Y}")
        return cls(day, day, f"on {day}")


@dataclass(frozen=True)
class Finding:
    """`year` is set if the complaint belongs to it. An `early` one came just before, and may belong to it.

    The EPFD limit protects a customer who may be `of_record`, whenever the complaint came (§101.105(a)(4)(ii)).
    """

    classification: str
    reason: str
    year: Year | None = None
    of_record: bool = True
    early: bool = False


def _standing(year: Year, stated: Installed | None, surveyed: Installed | None) -> tuple[str, str]:
    """Whether the customer is of record, as the class of a complaint received inside the year."""
    first_on, last_on = year.earliest_cutoff_on or year.cutoff_on, year.cutoff_on or date.max
    if first_on is None:
        return MUST_RESOLVE, "No DBS notice is on record, so there is no cut-off and the customer counts."
    accounts = [account for account in (stated, surveyed) if account]
    if not accounts:
        return NEEDS_REVIEW, f"The install date is unknown. The customer counts unless it was after {first_on}."
    told = "The dish was installed " + accounts[0].words
    if surveyed:
        told += f" by the customer's account and {surveyed.words} by the survey" if stated else " by the survey"
    if stated and surveyed and stated.earliest_on <= surveyed.earliest_on <= stated.latest_on:
        accounts = [surveyed]  # the two agree, and the survey is the more exact
    if all(account.latest_on <= first_on for account in accounts):
        return MUST_RESOLVE, f"{told}, on or before the cut-off of {first_on}."
    if all(account.earliest_on > last_on for account in accounts):
        return NOT_OF_RECORD, f"{told}, after the cut-off of {last_on}."
    if first_on != last_on:
        return NEEDS_REVIEW, f"{told}. The cut-off is {first_on} or later, depending on the provider, which is unknown."
    return NEEDS_REVIEW, f"{told}, which may be either side of the cut-off of {first_on}."


def _tests_from(year: Year) -> date:
    """The first day on which the site may have been under test: its notice, or else 90 days before its start."""
    cutoff_on = year.earliest_cutoff_on or year.cutoff_on or year.opens_on
    return min(add_days(cutoff_on, -DBS_RECORD_PERIOD.value), last_day_to_notify(year.opens_on))


def classify(
    received_on: date,
    years: Sequence[Year],
    stated: Installed | None,
    surveyed: Installed | None = None,
    *,
    shown_on: date | None = None,
    closed_on: date | None = None,
) -> list[Finding]:
    """A finding for each of a site's complaint years. `received_on` is in the time zone of the site's license.

    `shown_on` is the last day on which a visit demonstrated interference from the site.
    """
    if not years:
        return [Finding(NEEDS_REVIEW, "No start of operation is on record for this site, so it has no complaint year.")]
    if stated and stated.earliest_on > received_on:
        stated = None  # no dish is complained of before it is installed, so the date is a mistake
    findings = []
    for year in years:
        classification, standing = _standing(year, stated, surveyed)
        of_record, inside = classification != NOT_OF_RECORD, year.opens_on <= received_on <= year.closes_on
        side = "inside" if inside else "before" if received_on < year.opens_on else "after"
        when = f"Received on {received_on}, {side} the complaint year of {year.opens_on} through {year.closes_on}."
        early = side == "before" and of_record and (closed_on or date.max) >= year.opens_on
        if inside:
            findings.append(Finding(classification, f"{when} {standing}", year, of_record))
        elif early and shown_on and shown_on >= year.opens_on:
            reason = f"{when} The trouble went on: it was demonstrated on {shown_on}. {standing}"
            findings.append(Finding(classification, reason, year, early=True))
        elif early and received_on >= _tests_from(year):
            reason = f"{when} Tests can interfere too. If the trouble went on into the year, it is a complaint in it."
            findings.append(Finding(NEEDS_REVIEW, reason, early=True))
        else:
            findings.append(Finding(OUTSIDE_WINDOW, when, of_record=of_record))
    return findings


def most_demanding(classifications: Iterable[str]) -> str:
    return min(classifications, key=MOST_DEMANDING_FIRST.index, default=NEEDS_REVIEW)


def across_sites(likeliest_first: Sequence[str]) -> str:
    """The class of a complaint whose site is not settled. A duty at a less likely site is a doubt."""
    if not likeliest_first:
        return NEEDS_REVIEW
    if likeliest_first[0] not in DUTIES and any(other in DUTIES for other in likeliest_first):
        return NEEDS_REVIEW
    return likeliest_first[0]
