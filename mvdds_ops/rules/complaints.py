"""Which interference complaints a licensee must satisfy (§101.1440(e) and (g))."""

from calendar import monthrange
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self

RULE = "§101.1440(g)"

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
    classification: str
    reason: str
    year: Year | None = None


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


def classify(
    received_on: date, years: Sequence[Year], stated: Installed | None, surveyed: Installed | None = None
) -> list[Finding]:
    """A finding for each of a site's complaint years. `received_on` is in the time zone of the site's license."""
    if not years:
        return [Finding(NEEDS_REVIEW, "No start of operation is on record for this site, so it has no complaint year.")]
    if stated and stated.earliest_on > received_on:
        stated = None  # no dish is complained of before it is installed, so the date is a mistake
    findings = []
    for year in years:
        span = f"the complaint year of {year.opens_on} through {year.closes_on}"
        if year.opens_on <= received_on <= year.closes_on:
            classification, standing = _standing(year, stated, surveyed)
            findings.append(Finding(classification, f"Received on {received_on}, inside {span}. {standing}", year))
        else:
            side = "before" if received_on < year.opens_on else "after"
            findings.append(Finding(OUTSIDE_WINDOW, f"Received on {received_on}, {side} {span}.", year))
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
