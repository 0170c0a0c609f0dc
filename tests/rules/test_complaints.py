from datetime import date

import pytest

from mvdds_ops.rules.complaints import Installed, Year, across_sites, classify, most_demanding

YEAR = Year(date(2024, 6, 3), date(2025, 6, 3), cutoff_on=date(2024, 3, 20))
INSIDE = date(2024, 9, 1)


def installed(text, precision="day"):
    return Installed.within(date.fromisoformat(text), precision)


@pytest.mark.parametrize(
    ("received", "expected"),
    [
        ("2024-02-18", "outside_window"),
        ("2024-02-19", "needs_review"),  # from the notice on, the site may have been under test
        ("2024-06-02", "needs_review"),
        ("2024-06-03", "must_resolve"),
        ("2025-06-03", "must_resolve"),
        ("2025-06-04", "outside_window"),
    ],
)
def test_the_year_includes_its_first_and_last_day(received, expected):
    (finding,) = classify(date.fromisoformat(received), [YEAR], installed("2020-01-01"))
    assert finding.classification == expected
    assert all(day in finding.reason for day in (received, "2024-06-03", "2025-06-03"))


@pytest.mark.parametrize(
    ("stated", "surveyed", "expected"),
    [
        (installed("2024-03-20"), None, "must_resolve"),
        (installed("2024-03-21"), None, "not_of_record"),
        (None, None, "needs_review"),
        (installed("2024-02-01", "month"), None, "must_resolve"),
        (installed("2024-03-01", "month"), None, "needs_review"),
        (installed("2024-04-01", "month"), None, "not_of_record"),
        (installed("2024-01-01", "year"), None, "needs_review"),
        (None, installed("2021-05-05"), "must_resolve"),
        (installed("2024-01-01", "year"), installed("2024-02-02"), "must_resolve"),
        (installed("2024-08-01"), installed("2021-05-05"), "needs_review"),
    ],
)
def test_the_install_date_decides_who_is_of_record_and_doubt_needs_review(stated, surveyed, expected):
    assert classify(INSIDE, [YEAR], stated, surveyed)[0].classification == expected


def test_with_no_notice_every_customer_counts():
    year = Year(YEAR.opens_on, YEAR.closes_on, None)
    assert classify(INSIDE, [year], installed("2024-08-01"))[0].classification == "must_resolve"


def test_a_site_with_no_year_needs_review():
    assert classify(INSIDE, [], installed("2020-01-01"))[0].classification == "needs_review"


def test_a_restart_gives_a_later_customer_the_right_to_complain():
    restart = Year(date(2025, 2, 1), date(2026, 2, 1), date(2024, 11, 1))
    found = [each.classification for each in classify(date(2025, 3, 1), [YEAR, restart], installed("2024-08-01"))]
    assert (found, most_demanding(found)) == (["not_of_record", "must_resolve"], "must_resolve")


@pytest.mark.parametrize(
    ("sites", "expected"),
    [
        ([], "needs_review"),
        (["must_resolve", "outside_window"], "must_resolve"),
        (["outside_window", "must_resolve"], "needs_review"),
        (["not_of_record", "outside_window"], "not_of_record"),
    ],
)
def test_a_duty_at_any_candidate_site_keeps_a_complaint_a_duty(sites, expected):
    assert across_sites(sites) == expected


@pytest.mark.parametrize(
    ("day", "expected"),
    [("2024-03-01", "must_resolve"), ("2024-03-02", "needs_review"), ("2024-03-21", "not_of_record")],
)
def test_a_date_between_two_providers_cutoffs_needs_review_while_the_provider_is_unknown(day, expected):
    year = Year(YEAR.opens_on, YEAR.closes_on, date(2024, 3, 20), earliest_cutoff_on=date(2024, 3, 1))
    assert classify(INSIDE, [year], installed(day))[0].classification == expected


def test_an_install_date_after_the_complaint_is_not_believed():
    assert classify(INSIDE, [YEAR], installed("2024-09-02"))[0].classification == "needs_review"
