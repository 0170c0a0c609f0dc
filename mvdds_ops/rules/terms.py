"""A license's term, its construction showings and its renewal: §101.1413, §1.946 and §1.949."""

from datetime import date

from mvdds_ops.rules.dates import add_days, add_years, filing_date
from mvdds_ops.rules.figure import LATER_TEXT, Figure

TERM_YEARS = Figure(10, "years", "§101.1413(a)")
FIRST_SHOWING_YEARS = Figure(5, "years", "§101.1413(b)")
SECOND_SHOWING_YEARS = Figure(10, "years", "§101.1413(b)")
CONSTRUCTION_NOTICE_DAYS = Figure(15, "days", "§1.946", LATER_TEXT)
RENEWAL_WINDOW_DAYS = Figure(90, "days", "§1.949", LATER_TEXT)


def term_end(starts_on: date) -> date:
    return add_years(starts_on, TERM_YEARS.value)


def term_start(granted_on: date, expires_on: date) -> date:
    """The start of the term that ends on `expires_on`, where no renewal is on record.

    An expiry about two terms or more after the grant can only follow a renewal. An earlier one is read as the
    initial term, lengthened, which keeps the earlier construction dates.
    """
    renewed_on = add_years(expires_on, -TERM_YEARS.value)
    return renewed_on if renewed_on > add_years(term_end(granted_on), -1) else granted_on


def construction_notice_by(due_on: date) -> date:
    """The last day to tell the FCC that a construction date was met."""
    return filing_date(add_days(due_on, CONSTRUCTION_NOTICE_DAYS.value))


def renewal_opens_on(expires_on: date) -> date:
    return add_days(expires_on, -RENEWAL_WINDOW_DAYS.value)
