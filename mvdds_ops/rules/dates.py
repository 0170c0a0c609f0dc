"""Date arithmetic under §1.4: day 1 is the day after the event, and the last day counts."""

from datetime import UTC, date, datetime, timedelta
from functools import cache, lru_cache
from zoneinfo import ZoneInfo


def local_date(moment: datetime, time_zone: str) -> date:
    return moment.astimezone(ZoneInfo(time_zone)).date()


def today_in(time_zone: str) -> date:
    return local_date(datetime.now(UTC), time_zone)


def add_days(day: date, days: int) -> date:
    return day + timedelta(days=days)


def add_years(day: date, years: int) -> date:
    """The anniversary. A year from February 29 ends on February 28."""
    try:
        return day.replace(year=day.year + years)
    except ValueError:
        return day.replace(year=day.year + years, day=28)


@cache
def _federal_holidays(year: int) -> frozenset[date]:
    import holidays

    # The "government" category adds one-off closings by executive order. Leaving them out errs early.
    return frozenset(holidays.country_holidays("US", years=year, observed=True))


def _is_inauguration_day(day: date) -> bool:
    """January 20 after an election, or the 21st when that is a Sunday (5 U.S.C. 6103(c))."""
    if day.year % 4 != 1 or day.month != 1:
        return False
    return day.day == (21 if date(day.year, 1, 20).weekday() == 6 else 20)


def is_business_day(day: date) -> bool:
    return day.weekday() < 5 and day not in _federal_holidays(day.year)


@lru_cache(maxsize=4096)
def add_business_days(day: date, days: int) -> date:
    while days > 0:
        day = add_days(day, 1)
        days -= is_business_day(day)
    return day


@lru_cache(maxsize=4096)
def filing_date(due_on: date) -> date:
    """The last day to file with the FCC: `due_on`, or the next day that the FCC is open (§1.4(j))."""
    while not is_business_day(due_on) or _is_inauguration_day(due_on):
        due_on = add_days(due_on, 1)
    return due_on
