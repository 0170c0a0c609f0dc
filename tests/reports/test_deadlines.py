from datetime import UTC, date, datetime

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from mvdds_ops.core.calendar.agenda import Scope, open_alerts
from reports.airtime.spans import local_time, midnight
from reports.deadlines.annual import annual_reports
from reports.deadlines.discontinuance import discontinuance
from reports.models.service import Outage, Transmission
from reports.queries.airtime import read_station
from reports.queries.silence import silences
from stations.actions.operation import suspend_site
from tests.factories.licenses import FccOrderFactory, LicenseFactory
from tests.factories.reports import filed_report, record, station

pytestmark = pytest.mark.django_db

# Past its five-year date of 2023-06-01, so service is required.
BUILT = {"granted_on": date(2018, 6, 1), "tracked_from": date(2024, 1, 1)}


def reports_due(as_of):
    return [(str(row.due_on), str(row.file_by), row.overdue) for row in annual_reports(Scope(as_of=as_of))]


def silence_dates(as_of):
    return {row.kind: (str(row.due_on), row.overdue) for row in discontinuance(Scope(as_of=as_of))}


def test_the_report_is_due_on_march_1_and_late_only_after_the_next_business_day():
    LicenseFactory(granted_on=date(2025, 7, 1))
    assert reports_due(date(2025, 6, 30)) == []
    assert reports_due(date(2025, 7, 1)) == reports_due(date(2026, 3, 2)) == [("2026-03-01", "2026-03-02", False)]
    assert reports_due(date(2026, 3, 3)) == [("2026-03-01", "2026-03-02", True), ("2027-03-01", "2027-03-01", False)]


@pytest.mark.parametrize(
    ("tracked_from", "first"), [(date(2025, 3, 1), "2025-03-01"), (date(2025, 3, 2), "2026-03-01")]
)
def test_reports_due_before_tracking_began_count_as_handled(tracked_from, first):
    LicenseFactory(granted_on=date(2020, 1, 1), tracked_from=tracked_from)
    assert reports_due(date(2026, 1, 10))[0][0] == first


def test_a_report_is_open_until_the_day_that_it_was_filed():
    filed_report(LicenseFactory(granted_on=date(2025, 7, 1)), filed_on=date(2026, 2, 10))
    assert [reports_due(date(2026, 2, day))[0][0] for day in (9, 10)] == ["2026-03-01", "2027-03-01"]


def test_an_fcc_order_moves_the_report_date_and_is_cited():
    license = LicenseFactory(granted_on=date(2025, 7, 1))
    dates = {"original_due_on": date(2026, 3, 1), "new_due_on": date(2026, 5, 1), "released_on": date(2026, 2, 1)}
    FccOrderFactory(license=license, number="DA 26-7", subject="annual_report", **dates)
    (deadline,) = annual_reports(Scope(as_of=date(2026, 4, 1)))
    assert (deadline.due_on, deadline.overdue) == (date(2026, 5, 1), False)
    assert "DA 26-7" in deadline.rule


def test_an_expired_license_owes_no_report_for_later_years():
    LicenseFactory(granted_on=date(2014, 6, 1), tracked_from=date(2025, 1, 1))
    assert [row[0] for row in reports_due(date(2028, 1, 1))] == ["2025-03-01"]


@pytest.mark.one_database
def test_180_days_run_from_the_last_transmission():
    record("transmissions", station(**BUILT), "Ridge,1,2023-01-01,2025-01-10 15:00", "Ridge,1,2025-09-01")
    assert silence_dates(date(2025, 1, 9)) == {}
    assert silence_dates(date(2025, 1, 10)) == {
        "discontinuance": ("2025-07-09", False),
        "discontinuance_extension": ("2025-06-09", False),
    }
    assert silence_dates(date(2025, 7, 9))["discontinuance"] == ("2025-07-09", False)
    assert silence_dates(date(2025, 7, 10)) == {
        "discontinuance": ("2025-07-09", True),
        "discontinuance_notice": ("2025-07-19", False),
    }
    assert silence_dates(date(2025, 9, 1))["discontinuance_notice"] == ("2025-07-19", True)  # resuming revives nothing


def test_the_count_starts_only_when_the_last_site_goes_dark():
    license = station("North", "South", **BUILT)
    record("transmissions", license, "North,1,2023-01-01", "South,1,2023-01-01")
    record("outages", license, "North,2025-01-10 15:00")
    suspend_site(license.sites.get(name="South"), reason="Interference", at=datetime(2025, 3, 1, 2, tzinfo=UTC))
    assert silence_dates(date(2025, 2, 27)) == {}
    assert silence_dates(date(2025, 4, 1))["discontinuance"] == ("2025-08-27", False)  # from February 28, local time


def test_without_transmission_records_site_status_and_outages_decide():
    LicenseFactory(**BUILT)
    license = station(**BUILT)
    assert silence_dates(date(2025, 4, 1)) == {}
    record("outages", license, "Ridge,2025-01-10 15:00")
    assert silence_dates(date(2025, 4, 1))["discontinuance"] == ("2025-07-09", False)


def test_before_service_is_required_the_date_warns_but_is_never_overdue():
    record("transmissions", station(), "Ridge,1,2023-01-01,2025-01-10 15:00")
    assert silence_dates(date(2025, 7, 9)) == {"discontinuance": ("2025-07-09", False)}
    assert silence_dates(date(2025, 7, 10))["discontinuance"] == ("2027-11-28", False)  # 2027-06-01 and 180 days


def test_an_fcc_order_gives_more_time_off_the_air():
    license = station(**BUILT)
    record("transmissions", license, "Ridge,1,2023-01-01,2025-01-10 15:00")
    FccOrderFactory(
        license=license, subject="discontinuance", original_due_on=date(2025, 7, 9), new_due_on=date(2026, 1, 5)
    )
    assert silence_dates(date(2025, 8, 1))["discontinuance"] == ("2026-01-05", False)


@pytest.mark.one_database
def test_the_sources_take_the_same_queries_for_many_licenses():
    counts = set()
    for licenses in range(1, 7):
        license = station("North", "South", **BUILT)
        record("transmissions", license, "North,1,2023-01-01", "South,1,2023-01-01,2024-01-01")
        record("outages", license, "North,2025-01-10")
        with CaptureQueriesContext(connection) as queries:
            scope = Scope(as_of=date(2025, 2, 1))
            found = [row for source in (annual_reports, discontinuance) for row in source(scope)]
        counts.add(len(queries))
        assert sum(row.kind == "discontinuance" for row in found) == licenses
    assert (len(counts), max(counts) <= 30) == (1, True), counts


period = st.tuples(st.integers(0, 1), st.sampled_from(["A", "B"]), st.integers(0, 30), st.none() | st.integers(1, 20))


def test_the_shortcut_to_the_last_day_on_the_air_agrees_with_reading_every_record():
    license = station("North", "South")
    sites, zone = list(license.sites.all()), license.time_zone
    origin = midnight(date(2025, 6, 1), zone)

    @settings(max_examples=40, suppress_health_check=list(HealthCheck))
    @given(*(st.lists(period, min_size=least, max_size=5, unique_by=lambda row: row[:3]) for least in (1, 0)))
    def check(sent, down):
        for model, rows in ((Transmission, sent), (Outage, down)):
            model.objects.all().delete()
            model.objects.bulk_create(
                model(
                    site=sites[site],
                    channel="" if model is Outage and channel == "B" else channel,
                    started_at=local_time(origin + start * 86_400, zone),
                    ended_at=length and local_time(origin + (start + length) * 86_400, zone),
                )
                for site, channel, start, length in rows
            )
        end = midnight(date(2025, 7, 5), zone)
        on_air = read_station(license, until=end).airtime.on_air
        expected = local_time(on_air[-1][1], zone).date() if on_air and on_air[-1][1] < end else None
        found = silences([license], date(2025, 7, 4)).get(license.pk)
        assert (found and found.since) == expected

    check()


def test_a_local_channel_without_consent_is_an_urgent_alert():
    record("transmissions", station(), "Ridge,Local,2023-01-01,,yes", "Ridge,Films,2023-01-01,,no")
    (alert,) = (alert for alert in open_alerts(Scope()) if alert.rule == "§101.1403")
    assert (alert.title, alert.urgent) == ("Retransmission consent: missing", True)
    assert alert.subject.endswith("channel Local")
