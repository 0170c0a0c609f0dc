"""The clocks that a notice to a satellite operator starts. None of these dates moves for a weekend."""

from datetime import date

from mvdds_ops.rules.dates import add_business_days, add_days, add_years
from mvdds_ops.rules.figure import Figure

DBS_LEAD = Figure(90, "days", "§101.1440(d)(1)")
DBS_RECORD_PERIOD = Figure(30, "days", "§101.1440(a)")
DBS_REPLY_PERIOD = Figure(45, "days", "§101.1440(d)(2)")
NGSO_REPLY_PERIOD = Figure(10, "business days", "§25.139(b)")
NGSO_NOTICE_LIFE = Figure(1, "year", "§101.129(b)(3)")
COMPLAINT_PERIOD = Figure(1, "year", "§101.1440(g)")
REGISTER_HORIZON = Figure(1, "year", "§101.103(f)(1)")
# MVDDS dates from 2002, so an earlier date on a waiver or an agreement is a filler or a slip.
FIRST_CONSENT = date(2002, 1, 1)


def earliest_start(dbs_notified_on: date) -> date:
    return add_days(dbs_notified_on, DBS_LEAD.value)


def last_day_to_notify(planned_start_on: date) -> date:
    return add_days(planned_start_on, -DBS_LEAD.value)


def record_cutoff(dbs_notified_on: date) -> date:
    """The last day on which a dish can be installed and still make a customer of record."""
    return add_days(dbs_notified_on, DBS_RECORD_PERIOD.value)


def dbs_reply_due(received_on: date) -> date:
    return add_days(received_on, DBS_REPLY_PERIOD.value)


def ngso_reply_due(received_on: date) -> date:
    return add_business_days(received_on, NGSO_REPLY_PERIOD.value)


def anniversaries(ngso_notified_on: date, through: date) -> list[date]:
    """Each anniversary of the notice on or before `through`. Each is counted from the notice, for February 29."""
    years = range(NGSO_NOTICE_LIFE.value, through.year - ngso_notified_on.year + 1, NGSO_NOTICE_LIFE.value)
    return [day for year in years if (day := add_years(ngso_notified_on, year)) <= through]


def next_anniversary(ngso_notified_on: date, after: date) -> date:
    passed = len(anniversaries(ngso_notified_on, after))
    return add_years(ngso_notified_on, (passed + 1) * NGSO_NOTICE_LIFE.value)


def spacing_test_date(ngso_notified_on: date, through: date) -> date:
    """The date for which spacing is judged, for a site that was not operating before `through`."""
    return max([ngso_notified_on, *anniversaries(ngso_notified_on, through)])


def complaint_year_end(commenced_on: date) -> date:
    return add_years(commenced_on, COMPLAINT_PERIOD.value)


def register_horizon(today: date) -> date:
    return add_years(today, REGISTER_HORIZON.value)
