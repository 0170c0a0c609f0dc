"""Each expected value is counted by hand from the calendar."""

from datetime import UTC, date, datetime

import pytest

from mvdds_ops.errors import InputError
from reports.models.annual import AnnualReport
from reports.procedures import review_report
from reports.queries.annual import report_figures
from stations.actions.operation import resume_site, retire_site, suspend_site
from tests.factories.licenses import LicenseFactory
from tests.factories.life import operating_site
from tests.factories.reports import record, serving_station, station

pytestmark = pytest.mark.django_db


def by_channel(figures, name):
    return {row["channel"]: row[name] for row in figures["channels"]}


def warnings_of(license, year=2025):
    return review_report(AnnualReport(license=license, year=year)).warnings


def test_a_subscriber_counts_once_however_many_periods_or_channels():
    license = station()
    record("transmissions", license, "Ridge,2,2023-01-01", "Ridge,10,2023-01-01")
    record(
        "subscriptions",
        license,
        *("returns,2025-01-05,2025-02-01,2", "returns,2025-06-01,,2"),
        *("two,2024-01-01,,2", "two,2024-01-01,,10"),
        *("all,2024-01-01,,", "all,2024-01-01,,2"),
        *("last day,2024-01-01,2025-01-01,10", "first day,2025-12-31,,10"),
        *("left before,2024-01-01,2024-12-31,2", "came after,2026-01-01,,2"),
    )
    figures = report_figures(license, 2025)
    assert figures["subscribers"] == 5
    assert list(by_channel(figures, "subscribers").items()) == [("2", 3), ("10", 4)]


def test_the_station_is_on_the_air_while_any_channel_is_at_any_site():
    license = station("North", "South")
    record("transmissions", license, "North,A,2023-01-01,,no", "South,A,2023-01-01,,no", "North,B,2023-01-01,,yes")
    record("outages", license, "North,2025-05-01,2025-05-11", "South,2025-05-08,2025-05-20,A")
    figures = report_figures(license, 2025)
    assert (figures["transmission_hours"], figures["local_broadcast_hours"]) == (8760 - 72, 8760 - 240)
    assert by_channel(figures, "transmission_hours") == {"A": 8760 - 72, "B": 8760 - 240}
    assert figures["outages"] == [
        {"started_at": "2025-05-08T00:00:00-04:00", "ended_at": "2025-05-11T00:00:00-04:00"}
        | {"hours": 72, "hours_in_year": 72}
    ]


@pytest.mark.parametrize(
    ("periods", "expected_hours"),
    [
        (["2025-06-01 00:00,2025-06-03 00:00"], []),
        (["2025-06-01 00:00,2025-06-03 00:03"], [48.05]),
        (["2025-06-01 00:00,2025-06-02 06:00", "2025-06-02 06:00,2025-06-03 12:00"], [60]),
        (["2025-06-01 00:00,2025-06-02 06:00", "2025-06-02 06:01,2025-06-03 12:00"], []),
        (["2025-03-08 00:00,2025-03-10 01:00"], []),  # 49 hours on the clock, which skips one
        (["2025-11-01 00:00,2025-11-03 00:00"], [49]),  # 48 on the clock, which repeats one
    ],
)
def test_outages_are_joined_and_judged_by_elapsed_time(periods, expected_hours):
    license = serving_station()
    record("outages", license, *(f"Ridge,{period}" for period in periods))
    assert [outage["hours"] for outage in report_figures(license, 2025)["outages"]] == expected_hours


def test_an_outage_across_new_year_is_listed_whole_in_both_years():
    license = serving_station(time_zone="America/Los_Angeles")
    record("outages", license, "Ridge,2024-12-30 18:00,2025-01-01 20:00")
    leap, following = report_figures(license, 2024), report_figures(license, 2025)
    assert (leap["transmission_hours"], following["transmission_hours"]) == (8784 - 30, 8760 - 20)
    assert [(row["hours"], row["hours_in_year"]) for row in leap["outages"] + following["outages"]] == [
        (50, 30),
        (50, 20),
    ]


def test_an_open_outage_has_no_end():
    license = serving_station()
    record("outages", license, "Ridge,2025-12-31 12:00")
    (outage,) = report_figures(license, 2025)["outages"]
    assert (outage["ended_at"], outage["hours_in_year"]) == (None, 12)


def test_a_suspended_or_retired_site_is_off_the_air_with_no_outage_entered():
    license = serving_station()
    site = license.sites.get()
    suspend_site(site, reason="Interference", at=datetime(2025, 7, 1, tzinfo=UTC))
    resume_site(site, at=datetime(2025, 7, 5, tzinfo=UTC))
    retire_site(site, reason="Lease ended", at=datetime(2025, 12, 31, 5, tzinfo=UTC))
    figures = report_figures(license, 2025)
    assert figures["transmission_hours"] == 8760 - 96 - 24
    assert [outage["hours_in_year"] for outage in figures["outages"]] == [96, 24]


def test_a_license_granted_in_mid_year_reports_from_then_and_has_no_outage_before_it_began():
    license = station(granted_on=date(2025, 7, 1), commenced_on=date(2025, 12, 1))
    record("transmissions", license, "Ridge,1,2025-12-01")
    record("subscriptions", license, "earlier,2025-01-01,2025-06-30", "now,2025-12-01")
    figures = report_figures(license, 2025)
    assert (figures["subscribers"], figures["transmission_hours"], figures["outages"]) == (1, 31 * 24, [])
    assert figures["events"] == [
        "The license was granted on 2025-07-01.",
        "Operation began on 2025-12-01, with no service before.",
    ]
    with pytest.raises(InputError, match="the license began on 2025-07-01"):
        report_figures(license, 2024)


def test_a_channel_added_later_changes_no_earlier_year():
    license = serving_station()
    before = report_figures(license, 2024)
    record("transmissions", license, "Ridge,New,2025-01-01")
    assert report_figures(license, 2024) == before


def test_a_retired_channel_has_no_outage():
    license = serving_station()
    record("transmissions", license, "Ridge,Old,2023-01-01,2025-12-01")
    assert len(by_channel(report_figures(license, 2025), "outages")["Old"]) == 1
    license.channels.filter(name="Old").update(retired_on=date(2025, 12, 1))
    assert by_channel(report_figures(license, 2025), "outages")["Old"] == []


@pytest.mark.one_database
def test_the_queries_do_not_grow_with_channels_or_sites(django_assert_max_num_queries):
    license = station(*(f"S{number}" for number in range(8)))
    record("transmissions", license, *(f"S{number % 8},{number},2023-01-01" for number in range(40)))
    with django_assert_max_num_queries(12):
        assert len(report_figures(license, 2025)["channels"]) == 40


def test_sound_records_raise_no_warning():
    assert warnings_of(serving_station()) == []
    assert warnings_of(LicenseFactory()) == []


@pytest.mark.parametrize(
    ("kind", "row", "words"),
    [
        ("outages", "Ridge,2025-12-30 08:00", "never closed, and is counted as still running: Ridge since 2025-12-30"),
        ("subscriptions", "SUB-ONE,2025-01-01,,Dark", "subscribers but no service in the year: channel Dark"),
        ("subscriptions", "SUB-TWO,2025-01-01", "from 1 in 2024 to 2"),
        ("transmissions", "Ridge,1,2023-01-01,2025-12-01", "records may be missing: from 2025-12-01"),
        ("transmissions", "Ridge,2,2025-01-01,,yes", "no retransmission consent (§101.1403) on: channel 2"),
        ("outages", "Ridge,2025-01-10,2025-07-10", "180 days or more from 2025-01-10"),
    ],
)
def test_what_looks_wrong_is_listed(kind, row, words):
    license = serving_station()
    record(kind, license, row)
    assert words in " ".join(warnings_of(license))


def test_an_operating_site_without_records_and_test_signals_are_named():
    license = serving_station()
    for name in ("Quiet", "Early"):
        operating_site(license=license, name=name, commenced_on=date(2025, 6, 1), dbs_notified_on=None)
    record("transmissions", license, "Early,1,2025-05-01")
    unrecorded, early = warnings_of(license)
    assert unrecorded.endswith("counted as silent: Quiet.")
    assert "before operation commenced at: Early." in early


def test_subscribers_without_any_service_are_a_warning():
    license = LicenseFactory()
    record("subscriptions", license, "A,2024-06-01")
    assert warnings_of(license) == ["There is no service in the year, but 1 subscriber on record."]


def test_a_channel_that_no_longer_carries_a_station_still_needed_consent_when_it_did():
    license = serving_station()
    record("transmissions", license, "Ridge,2,2025-01-01,2025-06-01,yes")
    license.channels.update(local_broadcast=False)
    assert any("retransmission consent" in text for text in warnings_of(license))
