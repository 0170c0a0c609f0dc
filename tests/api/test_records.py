import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from stations.models.sites import Site
from tests.factories.licenses import LicenseFactory
from tests.factories.stations import DbsReceiverFactory, SiteFactory, survey_around
from tests.fixtures.staff import api_client, make_staff

pytestmark = pytest.mark.django_db

PLACE = {"name": "Ridge Road", "latitude": 35.96, "longitude": -83.92, "ground_elevation_m": 270}
ANTENNA = {"height_agl_m": 60, "eirp_dbm_per_24mhz": 15, "pattern": "isotropic"}


def test_a_program_records_a_site_studies_it_and_downloads_the_study(api, django_capture_on_commit_callbacks):
    site = api.post("/api/v1/sites/", {"license": LicenseFactory().pk, **PLACE}).json()
    assert api.post("/api/v1/antennas/", {"site": site["id"], **ANTENNA}).status_code == 201
    survey_around(Site.objects.get())
    with django_capture_on_commit_callbacks(execute=True):
        job = api.post(f"/api/v1/sites/{site['id']}/actions/study/").json()["result"]
    assert api.get(job).json()["status"] == "done"
    (study,) = api.get("/api/v1/studies/", {"site": site["id"]}).json()["results"]
    assert (study["verdict"], study["result"]["checks"]["eirp"]["status"]) == ("fail", "fail")  # 15 dBm against 14
    assert api.get(study["document"], HTTP_ACCEPT="application/pdf").getvalue().startswith(b"%PDF")


@pytest.mark.parametrize("change", [{"status": "operating"}, {"lattitude": 36}, {"longitude": 83.92}, {"license": 999}])
def test_a_change_that_the_admin_would_not_take_is_refused(api, change):
    site = SiteFactory()
    before = Site.objects.values().get()
    assert api.patch(f"/api/v1/sites/{site.pk}/", change).status_code == 400
    assert Site.objects.values().get() == before


def test_a_record_can_be_sent_back_as_read_and_its_history_says_who_changed_what(api):
    url = f"/api/v1/sites/{SiteFactory(name='Old').pk}/"
    assert api.put(url, {**api.get(url).json(), "name": "New"}).status_code == 200
    latest = api.get(url + "history/").json()[0]
    assert (latest["by"], latest["fields"]) == ("admin", {"name": {"before": "Old", "after": "New"}})


def test_the_design_of_a_notified_site_is_fixed(api):
    site = SiteFactory(status="notified")
    antenna = f"/api/v1/antennas/{site.antennas.get().pk}/"
    replies = [
        api.patch(f"/api/v1/sites/{site.pk}/", {"latitude": 35.97}),
        api.patch(antenna, {"eirp_dbm_per_24mhz": 14}),
        api.patch(antenna, {"site": SiteFactory().pk}),
        api.post("/api/v1/antennas/", {"site": site.pk, "name": "2", **ANTENNA}),
        api.delete(antenna),
        api.delete(f"/api/v1/sites/{site.pk}/"),
    ]
    assert [reply.status_code for reply in replies] == [400, 400, 400, 400, 409, 409]


def test_a_limited_user_cannot_write_into_another_licensee():
    own, other = SiteFactory(), SiteFactory()
    client = api_client(make_staff("Engineer", licensees=[own.license.licensee]))
    assert client.post("/api/v1/sites/", {"license": other.license_id, **PLACE}).status_code == 400
    assert client.post("/api/v1/antennas/", {"site": other.pk, "name": "2", **ANTENNA}).status_code == 400
    assert client.patch(f"/api/v1/sites/{own.pk}/", {"license": other.license_id}).status_code == 400
    assert client.patch(f"/api/v1/sites/{other.pk}/", {"name": "Mine"}).status_code == 404
    assert client.patch(f"/api/v1/sites/{own.pk}/", {"name": "Mine"}).status_code == 200


def test_pages_follow_each_other_and_filters_narrow_them(api):
    ids = [DbsReceiverFactory(latitude=35 + n / 10, longitude=-84).pk for n in range(5)]
    first = api.get("/api/v1/dbs-receivers/", {"page_size": 3}).json()
    second = api.get(first["next"]).json()
    assert ([row["id"] for row in first["results"] + second["results"]], second["next"]) == (ids, None)
    boxed = api.get("/api/v1/dbs-receivers/", {"bbox": "-85,35.05,-83,35.25"}).json()
    assert [row["id"] for row in boxed["results"]] == ids[1:3]
    assert "no filter 'color'" in api.get("/api/v1/dbs-receivers/", {"color": "red"}).json()["detail"]


def test_geojson_puts_longitude_first(api):
    SiteFactory(**PLACE)
    collection = api.get("/api/v1/sites/", {"format": "geojson"}).json()
    (feature,) = collection["features"]
    assert (collection["type"], feature["geometry"]) == (
        "FeatureCollection",
        {"type": "Point", "coordinates": [-83.92, 35.96]},
    )
    assert api.get("/api/v1/counties/47093/", {"format": "geojson"}).json()["geometry"]["type"] == "MultiPolygon"


def test_a_file_is_imported_and_exported_by_kind(api):
    def upload(text, **fields):
        return api.post(
            "/api/v1/imports/licensees/", {"file": SimpleUploadedFile("a.csv", text), **fields}, "multipart"
        )

    assert upload(b"name\nExample One\n", dry_run="true").json()["created"] == 1
    assert "Example One" not in api.get("/api/v1/exports/licensees/").text
    upload(b"name\nExample One\n")
    assert "Example One" in api.get("/api/v1/exports/licensees/").text
    assert "row 2" in upload(b"name,email\nTwo,not-an-address\n").json()["detail"]


def test_deadlines_are_listed_for_any_day(api):
    license = LicenseFactory()  # granted 2024-01-15
    rows = api.get("/api/v1/deadlines/", {"as_of": "2028-06-01", "about": license.call_sign}).json()
    assert [row["due_on"] for row in rows if row["kind"] == "substantial_service_5"] == ["2029-01-15"]


def test_a_time_needs_its_offset(api):
    outage = {"site": SiteFactory().pk, "started_at": "2026-03-04T14:30:00"}
    assert "offset" in api.post("/api/v1/outages/", outage).json()["started_at"][0]
    stored = api.post("/api/v1/outages/", {**outage, "started_at": "2026-03-04T14:30:00-10:00"}).json()
    assert stored["started_at"] == "2026-03-04T19:30:00-05:00"
