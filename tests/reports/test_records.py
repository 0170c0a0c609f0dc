from datetime import UTC, date, datetime

import pytest
from django.core.exceptions import ValidationError

from mvdds_ops.core.records.actions import export_csv
from mvdds_ops.errors import InputError, Refused
from reports.models.channels import Channel
from reports.models.service import Outage, Subscription, Transmission
from tests.factories.reports import record, station
from tests.factories.tables import import_text

pytestmark = pytest.mark.django_db

ROWS = {
    "subscriptions": ["=A1,2025-01-01,2025-03-01,News,47093", "0042,2025-01-01"],
    "transmissions": ["Ridge,News,2025-11-02 01:30-05:00,,yes", "ridge,2,2025-01-01 06:00,2025-02-01 06:00"],
    "outages": ["Ridge,2025-01-01 06:00,2025-01-02 06:00,News,Ice", "Ridge,2025-03-01 06:00"],
}


@pytest.mark.parametrize("kind", ROWS)
def test_the_same_file_and_its_export_change_nothing(kind):
    license = station()
    assert record(kind, license, *ROWS[kind]).created == 2
    for outcome in (record(kind, license, *ROWS[kind]), import_text(kind, export_csv(kind))):
        assert (outcome.created, outcome.updated, outcome.unchanged) == (0, 0, 2)


def test_a_dry_run_stores_no_row_and_no_channel():
    assert record("transmissions", station(), *ROWS["transmissions"], dry_run=True).created == 2
    assert (Transmission.objects.count(), Channel.objects.count()) == (0, 0)


def test_an_unknown_channel_is_added_and_found_again_in_any_capitals():
    license = station()
    notes = record("transmissions", license, "Ridge,News,2025-01-01,,no", "Ridge,NEWS,2025-02-01,,yes").notes
    record("subscriptions", license, "A,2025-01-01,,news")
    assert list(Channel.objects.values_list("name", "local_broadcast")) == [("News", True)]
    assert Subscription.objects.get().channel == "News"
    assert any("added with no frequencies" in note for note in notes)


def test_a_channel_number_that_a_spreadsheet_wrote_with_a_point_is_the_same_channel():
    record("subscriptions", station(), "A,2025-01-01,,1", "B,2025-01-01,,1.0")
    assert Channel.objects.get().name == "1"


def test_a_time_is_in_the_license_zone_unless_it_has_an_offset():
    record("outages", station(time_zone="America/Denver"), "Ridge,2025-07-01 12:00,2025-07-02T12:00:00Z")
    outage = Outage.objects.get()
    assert (outage.started_at, outage.ended_at) == (
        datetime(2025, 7, 1, 18, tzinfo=UTC),
        datetime(2025, 7, 2, 12, tzinfo=UTC),
    )


def test_a_later_file_closes_an_open_period_and_corrects_its_flag():
    license = station()
    record("transmissions", license, "Ridge,1,2025-01-01,,yes")
    assert record("transmissions", license, "Ridge,1,2025-01-01,2025-02-01,yes").updated == 1
    record("transmissions", license, "Ridge,1,2025-01-01,2025-02-01,no")
    assert list(Transmission.objects.values_list("ended_at__month", "local_broadcast")) == [(2, False)]


def test_rows_that_start_together_lose_no_time():
    license = station()
    record("outages", license, "Ridge,2025-01-01,2025-01-09,,Ice", "Ridge,2025-01-01,2025-01-03,,Power")
    record("subscriptions", license, "A,2025-01-01,2025-02-01", "A,2025-01-01")
    record("transmissions", license, "Ridge,1,2025-01-01,,no", "Ridge,1,2025-01-01,2025-01-02,yes")
    assert list(Outage.objects.values_list("ended_at__day", "reason")) == [(9, "Ice; Power")]
    assert Subscription.objects.get().ended_on is None
    assert Transmission.objects.count() == 2


@pytest.mark.parametrize(
    ("kind", "bad_row", "message"),
    [
        ("subscriptions", "B,2025-02-01,2025-01-31", "row 4, column ended_on: The last day is before the first"),
        ("subscriptions", "B,2025-02-01,,,99999", "row 4, column county_fips"),
        ("transmissions", "Nowhere,1,2025-01-01", "row 4, column site: .* has no site"),
        ("outages", "Ridge,2025-02-01 10:00,2025-02-01 09:59", "row 4, column ended_at: The end is before the start"),
    ],
)
def test_one_bad_row_is_named_and_nothing_is_stored(kind, bad_row, message):
    with pytest.raises(InputError, match=message):
        record(kind, station(), *ROWS[kind], bad_row)
    assert not any(model.objects.exists() for model in (Subscription, Transmission, Outage, Channel))


@pytest.mark.parametrize(
    ("edges", "allowed"),
    [
        ("12200,12700", True),
        ("12450,12450.5", True),
        ("12199.9,12224", False),
        ("12690,12700.1", False),
        ("12300,12300", False),
        ("12300,", False),
    ],
)
def test_a_channel_has_any_width_inside_the_block(edges, allowed):
    text = f"call_sign,channel,lower_edge_mhz,upper_edge_mhz\n{station().call_sign},1,{edges}"
    if allowed:
        assert import_text("channels", text).created == 1
        assert import_text("channels", export_csv("channels")).unchanged == 1
    else:
        with pytest.raises(InputError, match="edge_mhz"):
            import_text("channels", text)


def test_a_channel_that_records_name_is_neither_renamed_nor_deleted():
    record("subscriptions", station(), "A,2025-01-01,,News")
    channel = Channel.objects.get()
    with pytest.raises(Refused, match="retirement date"):
        channel.delete()
    channel.name = "Sport"
    with pytest.raises(ValidationError, match="cannot change"):
        channel.full_clean()


@pytest.mark.parametrize(
    ("fields", "tone"),
    [
        ({}, "fail"),
        ({"consent_exception": "Noncommercial station"}, "neutral"),
        ({"retired_on": date(2026, 1, 1)}, "neutral"),
        ({"consent_starts_on": date(2026, 1, 2)}, "fail"),
        ({"consent_starts_on": date(2026, 1, 1)}, "pass"),
        ({"consent_starts_on": date(2024, 1, 1), "consent_expires_on": date(2025, 12, 31)}, "fail"),
        ({"consent_starts_on": date(2024, 1, 1), "consent_expires_on": date(2026, 1, 1)}, "attention"),
        ({"consent_starts_on": date(2024, 1, 1), "consent_expires_on": date(2026, 4, 1)}, "attention"),
        ({"consent_starts_on": date(2024, 1, 1), "consent_expires_on": date(2026, 4, 2)}, "pass"),
    ],
)
def test_retransmission_consent_is_missing_running_out_or_in_force(fields, tone):
    assert Channel(local_broadcast=True, **fields).consent_on(date(2026, 1, 1))[0] == tone
