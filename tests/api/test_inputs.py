"""What a program sends is read as it was meant, or refused. It is never read as something else."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from licenses.models.licenses import License
from stations.models.surveys import Survey
from tests.factories.licenses import LicenseeFactory
from tests.factories.stations import SiteFactory
from tests.fixtures.staff import api_client, make_staff

pytestmark = pytest.mark.django_db

TOO_LARGE = "9" * 30


def new_license(**more):
    details = {"call_sign": "WQZZ901", "market_code": "MVD061", "granted_on": "2024-01-15"}
    return {"licensee": LicenseeFactory().pk, **details, **more}


def test_a_license_is_made_with_its_counties_in_one_call(api):
    assert api.post("/api/v1/licenses/", new_license(counties=["47093", "Anderson County, TN"])).status_code == 201
    assert sorted(License.objects.get().county_codes()) == ["47001", "47093"]


def test_a_new_license_takes_its_counties_from_a_file(api):
    file = SimpleUploadedFile("counties.csv", b"fips\n47093\n47001\n")
    assert api.post("/api/v1/licenses/", new_license(county_file=file), "multipart").status_code == 201
    assert sorted(License.objects.get().county_codes()) == ["47001", "47093"]


def test_a_license_with_an_unknown_county_is_not_made(api):
    reply = api.post("/api/v1/licenses/", new_license(counties=["47093", "47999"]))
    assert (reply.status_code, "47999" in reply.json()["counties"][0]) == (400, True)
    assert not License.objects.exists()


@pytest.mark.one_database
def test_the_schema_offers_counties_on_a_new_license(client):
    body = client.get("/api/schema/").json()["paths"]["/api/v1/licenses/"]["post"]["requestBody"]
    assert "counties" in str(body["content"]["application/json"])


def upload_dishes(api, **inputs):
    inputs = {"surveyed_on": "2026-03-02", "author": "A. Surveyor", "radius_km": 20, **inputs}
    url = f"/api/v1/sites/{SiteFactory().pk}/actions/upload-dbs/"
    return api.post(url, inputs, "multipart" if "file" in inputs else "json")


@pytest.mark.parametrize(
    ("none_found", "recorded"), [(True, True), (1, True), (False, False), (0, False), ("no", False), ("unknown", False)]
)
def test_only_a_yes_says_that_a_survey_found_no_dishes(api, none_found, recorded):
    assert upload_dishes(api, none_found=none_found).status_code == (200 if recorded else 400)


def test_an_uploaded_survey_is_stored_when_its_sender_confirms_it(api):
    good, bad = (
        upload_dishes(api, file=SimpleUploadedFile("a.csv", b"latitude,longitude\n" + row)).json()["result"]
        for row in (b"35.97,-83.92", b"north,-83.92")
    )
    assert "row 2" in api.post(f"{bad}actions/confirm/").json()["detail"]
    assert api_client(make_staff("Engineer")).post(f"{good}actions/confirm/").status_code == 404
    assert not Survey.objects.exists()
    assert api.post(f"{good}actions/confirm/").json() == {"status": "imported"}
    assert Survey.objects.count() == 1


def test_a_list_is_refused_where_one_value_is_wanted(api):
    assert upload_dishes(api, none_found=True, radius_km=[1, 20]).json() == {"radius_km": ["Send one value."]}


def test_an_id_too_large_for_the_database_is_bad_input(api):
    action = f"/api/v1/sites/{SiteFactory().pk}/actions/issue-notices/"
    assert api.post(action, {"operators": [TOO_LARGE]}, "multipart").status_code == 400
    assert api.get("/api/v1/dbs-receivers/", {"survey": TOO_LARGE}).status_code == 400


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("sites/?status=proposed&status=operating", "once"),
        ("antennas/?search=north", "no filter 'search'"),
        ("operators/?active=maybe", "true or false"),
    ],
)
def test_a_filter_that_would_be_ignored_is_refused(api, query, cause):
    reply = api.get(f"/api/v1/{query}")
    assert (reply.status_code, cause in reply.text) == (400, True)


def test_a_wrong_route_is_explained_in_json_and_a_write_is_never_redirected(api):
    assert api.get("/api/v1/sites?status=proposed").url == "/api/v1/sites/?status=proposed"
    for reply in (api.get("/api/v1/towers/"), api.post("/api/v1/licensees", {"name": "Example"})):
        assert (reply.status_code, "no such route" in reply.json()["detail"]) == (404, True)
