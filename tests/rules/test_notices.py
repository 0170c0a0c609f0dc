from datetime import date

import pytest

from mvdds_ops.rules import notices


def test_the_dbs_clocks_count_calendar_days_and_stay_on_a_weekend():
    # March 2 + 29 = March 31, + 30 = April 30, + 31 = May 31, which is a Sunday.
    assert notices.earliest_start(date(2026, 3, 2)) == date(2026, 5, 31)
    assert notices.last_day_to_notify(date(2026, 5, 31)) == date(2026, 3, 2)
    assert notices.record_cutoff(date(2026, 3, 2)) == date(2026, 4, 1)
    assert notices.dbs_reply_due(date(2026, 3, 4)) == date(2026, 4, 18)


def test_the_ngso_reply_skips_weekends_and_thanksgiving():
    assert notices.ngso_reply_due(date(2026, 3, 2)) == date(2026, 3, 16)
    assert notices.ngso_reply_due(date(2026, 11, 20)) == date(2026, 12, 7)


@pytest.mark.parametrize(
    ("day", "tested_for", "following"),
    [
        (date(2025, 2, 27), date(2024, 2, 29), date(2025, 2, 28)),
        (date(2025, 2, 28), date(2025, 2, 28), date(2026, 2, 28)),
        (date(2028, 2, 28), date(2027, 2, 28), date(2028, 2, 29)),
        (date(2028, 2, 29), date(2028, 2, 29), date(2029, 2, 28)),
    ],
)
def test_spacing_is_tested_for_the_latest_anniversary_of_a_leap_day_notice(day, tested_for, following):
    assert notices.spacing_test_date(date(2024, 2, 29), day) == tested_for
    assert notices.next_anniversary(date(2024, 2, 29), day) == following


def test_the_complaint_year_ends_on_the_first_anniversary():
    assert notices.complaint_year_end(date(2023, 6, 1)) == date(2024, 6, 1)
    assert notices.complaint_year_end(date(2024, 2, 29)) == date(2025, 2, 28)
