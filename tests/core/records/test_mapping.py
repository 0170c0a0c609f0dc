from datetime import UTC, date, datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.urls import reverse

from mvdds_ops.core.records.kinds import get_kind
from mvdds_ops.core.records.mappings import forget_mapping, save_mapping, saved_mapping
from mvdds_ops.errors import InputError
from reports.models.service import Outage, Subscription
from tests.factories.reports import station
from tests.factories.tables import import_text

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]


def monitor_export(call_sign, day):
    return f"call_sign,Host,start,Recovery time\n{call_sign},Ridge,2025-05-{day} 08:00,2025-05-{day} 08:01\n".encode()


def test_a_mapping_is_made_on_the_page_and_then_serves_every_way_in(admin_client, api, tmp_path):
    call_sign, page = station().call_sign, reverse("admin:import_upload", args=["outages"])
    url = admin_client.post(page, {"file": SimpleUploadedFile("a.csv", monitor_export(call_sign, 11))}).url
    assert "no column for site" in (refused := admin_client.get(url).text) and "2025-05-11 08:01" in refused
    asked = admin_client.post(url, {"_map": "", "column_1": "site"}, follow=True).text
    assert "Does it give ended_at?" in asked and not Outage.objects.exists()
    ready = admin_client.post(url, {"_map": "", "column_3": "ended_at", "save_as": "Monitor"}, follow=True).text
    assert "2025-05-11 08:00 EDT to 2025-05-11 08:01 EDT" in ready
    admin_client.post(url)

    chosen = {"mapping": "Monitor", "file": SimpleUploadedFile("b.csv", monitor_export(call_sign, 12))}
    admin_client.post(admin_client.post(page, chosen).url)
    (path := tmp_path / "c.csv").write_bytes(monitor_export(call_sign, 13))
    call_command("import_records", "outages", str(path), "--mapping", "monitor")
    sent = {"mapping": "Monitor", "file": SimpleUploadedFile("d.csv", monitor_export(call_sign, 14))}
    assert api.post("/api/v1/imports/outages/", sent, format="multipart").json()["columns"][1]["field"] == "site"
    ends = [datetime(2025, 5, day, 12, 1, tzinfo=UTC) for day in range(11, 15)]
    assert sorted(Outage.objects.values_list("ended_at", flat=True)) == ends

    admin_client.post(page, {"_forget": "Monitor"})
    with pytest.raises(InputError, match="no saved mapping"):
        saved_mapping(get_kind("outages"), "Monitor", None)


def test_a_limited_user_cannot_change_the_mapping_that_others_use(admin_user, monkeypatch):
    monkeypatch.setattr("mvdds_ops.core.records.mappings.allowed_licensee_ids", lambda user: user and [1])
    kind = get_kind("outages")
    save_mapping(kind, "Monitor", {"Up": "ended_at"}, None)
    assert not forget_mapping(kind, "Monitor", admin_user)
    save_mapping(kind, "Monitor", {"Up": ""}, admin_user)
    assert [saved_mapping(kind, "Monitor", user) for user in (None, admin_user)] == [{"Up": "ended_at"}, {"Up": ""}]


def test_an_outage_that_still_runs_is_called_out():
    outcome = import_text("outages", f"call_sign,site,start,end\n{station().call_sign},Ridge,2025-05-21,9999-12-31")
    assert outcome.odd == ["Row 2: no end, so still running today."]


def test_a_timestamp_takes_the_day_of_its_own_license():
    call_sign = station(time_zone="America/Denver").call_sign
    import_text(
        "subscriptions", f"call_sign,account,start\n{call_sign},A,2024-12-18T06:59Z\n{call_sign},B,2024-12-18T07:00Z"
    )
    assert sorted(Subscription.objects.values_list("started_on", flat=True)) == [date(2024, 12, 17), date(2024, 12, 18)]
