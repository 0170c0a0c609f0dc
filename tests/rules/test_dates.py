from datetime import UTC, date, datetime

import pytest

from mvdds_ops.rules import dates


@pytest.mark.parametrize(
    ("start", "years", "end"),
    [
        (date(2024, 2, 29), 1, date(2025, 2, 28)),
        (date(2024, 2, 29), 4, date(2028, 2, 29)),
        (date(2023, 3, 1), 1, date(2024, 3, 1)),
    ],
)
def test_a_year_ends_on_the_anniversary(start, years, end):
    assert dates.add_years(start, years) == end


def test_business_days_skip_weekends_and_thanksgiving():
    # From Friday, November 20, 2026: 23 24 25 27 30, then December 1 2 3 4 7.
    assert dates.add_business_days(date(2026, 11, 20), 10) == date(2026, 12, 7)


@pytest.mark.parametrize(
    ("due_on", "file_by"),
    [
        (date(2027, 3, 1), date(2027, 3, 1)),  # a Monday
        (date(2026, 3, 1), date(2026, 3, 2)),  # a Sunday
        (date(2026, 7, 3), date(2026, 7, 6)),  # July 4 is a Saturday, observed on Friday
        (date(2021, 12, 31), date(2022, 1, 3)),  # New Year's Day 2022, observed in 2021
        (date(2026, 10, 12), date(2026, 10, 13)),  # Columbus Day
        (date(2021, 1, 20), date(2021, 1, 21)),  # Inauguration Day
        (date(2022, 1, 20), date(2022, 1, 20)),
        (date(2024, 12, 24), date(2024, 12, 24)),  # closed by executive order only
    ],
)
def test_a_filing_moves_to_the_next_day_the_fcc_is_open(due_on, file_by):
    assert dates.filing_date(due_on) == file_by


def test_inauguration_day_is_a_business_day_outside_fcc_filings():
    assert dates.is_business_day(date(2021, 1, 20))


def test_eight_in_the_evening_pacific_is_still_that_day():
    assert dates.local_date(datetime(2026, 3, 3, 4, tzinfo=UTC), "America/Los_Angeles") == date(2026, 3, 2)
