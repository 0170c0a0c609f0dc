import csv
import io

import pytest
from django.contrib.auth.models import Permission
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from mvdds_ops.core.background.jobs import run_job
from mvdds_ops.core.models.jobs import Job
from mvdds_ops.core.templatetags.ui import action_url, export_url
from mvdds_ops.errors import Refused
from stations.actions.designs import apply_design, search_designs
from stations.actions.studies import study_site
from stations.forms.places import PlaceForm
from stations.models.designs import DesignSearch
from stations.models.receivers import DbsReceiver
from stations.models.sites import Site
from stations.queries.studies import current_study
from tests.factories import stations as make
from tests.factories.ground import store_ground
from tests.factories.licenses import LicenseFactory
from tests.factories.trust import NEAR

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("no_study_pdf"), pytest.mark.one_database]

SITES = "/admin/stations/site/"


@pytest.fixture
def site():
    """One dish is 10.38 dB over the limit."""
    site = make.SiteFactory()
    make.survey_around(site)
    make.DbsReceiverFactory(identifier="FAR", address="40 Oak Lane")
    make.DbsReceiverFactory(identifier="NEAR", address="<i>12 Elm Street", **NEAR)
    return site


def site_form(license, antennas=1, stored=(), **changes):
    data = {"license": license.pk, "name": "New", "latitude": "35 57 36 N", "longitude": "-83.92"}
    data |= {"lowest_frequency_mhz": 12200, "highest_frequency_mhz": 12700, "dish_pattern": "BO.1213"}
    data |= {"dish_diameter_m": 0.45, "interference_factor_db": 1}
    data |= {"antennas-TOTAL_FORMS": antennas, "antennas-INITIAL_FORMS": len(stored)}
    antenna = {"height_agl_m": 30, "eirp_dbm_per_24mhz": 5, "pattern": "isotropic", "downtilt_deg": 0}
    antenna |= {"occupied_bandwidth_mhz": 24, "frequency_tolerance_percent": 0.005}
    for index in range(antennas):
        data |= {f"antennas-{index}-{name}": value for name, value in antenna.items()}
    for index, each in enumerate(stored):
        data |= {f"antennas-{index}-{name}": getattr(each, name) for name in ("id", *each.DESCRIPTIVE_FIELDS)}
    return data | changes


def test_a_new_site_takes_several_unnamed_antennas_and_needs_at_least_one(admin_client):
    license = LicenseFactory()
    assert admin_client.post(f"{SITES}add/", site_form(license, antennas=0)).status_code == 200
    assert admin_client.post(f"{SITES}add/", site_form(license, antennas=2)).status_code == 302
    assert list(Site.objects.get().antennas.values_list("name", flat=True)) == ["1", "2"]


def test_a_longitude_with_no_west_is_refused_with_the_likely_cause(admin_client):
    response = admin_client.post(f"{SITES}add/", site_form(LicenseFactory(), longitude="83.92"))
    assert "-83.92" in str(response.context["adminform"].form.errors["longitude"])


def test_the_form_of_a_frozen_site_changes_its_notes_and_not_its_design(admin_client):
    site = make.SiteFactory(status="operating")
    data = site_form(site.license, stored=site.antennas.all(), latitude="36.1", notes="Key at the gate")
    assert admin_client.post(site.get_absolute_url(), data).status_code == 302
    site.refresh_from_db()
    assert (site.notes, site.latitude, site.antennas.get().eirp_dbm_per_24mhz) == ("Key at the gate", 35.96, 10)


def test_the_list_shows_verdicts_hides_revisions_and_makes_no_query_per_site(admin_client, site):
    study_site(site)
    make.SiteFactory(name="A revision", license=site.license, revision_of=site)

    def load():
        with CaptureQueriesContext(connection) as queries:
            return admin_client.get(SITES).text, len(queries)

    load()
    text, few = load()
    assert "✕</span> Fails" in text
    assert "A revision" not in text
    for _ in range(2):
        study_site(make.SiteFactory())
    make.DbsReceiverFactory()
    text, many = load()
    assert "Out of date (was: fails)" in text
    assert many == few


def test_a_bad_upload_names_its_row_on_the_preview(admin_client, site):
    file = SimpleUploadedFile("dishes.csv", b"lat,lon\n35.9,-83.9\n35.9,888\n")
    response = admin_client.post(action_url(site, "upload-dbs"), {"file": file, "radius_km": 5}, follow=True)
    assert "row 3, column lon" in response.text


def test_a_confirmed_upload_leads_back_to_the_site(admin_client, site):
    file = SimpleUploadedFile("dishes.csv", b"lat,lon\n35.9,-83.9\n")
    preview = admin_client.post(action_url(site, "upload-dbs"), {"file": file, "radius_km": 5}).url
    assert DbsReceiver.objects.count() == 2
    assert admin_client.post(preview, follow=True).redirect_chain[-1][0] == site.get_absolute_url()
    assert DbsReceiver.objects.count() == 3


@pytest.mark.parametrize(("data", "cause"), [({}, "Either choose a file"), ({"none_found": "on"}, "Give the radius")])
def test_no_dishes_must_be_said_in_so_many_words_and_for_an_area(admin_client, site, data, cause):
    assert cause in admin_client.post(action_url(site, "upload-dbs"), data).text


@pytest.mark.services
def test_ngso_subscribers_are_shown_only_with_their_permission(client, admin_client, django_user_model, site):
    make.NgsoReceiverFactory(identifier="SECRET-7", latitude=36.0)
    study = study_site(site)
    user = django_user_model.objects.create_user("auditor", is_staff=True)
    viewing = Permission.objects.filter(codename__startswith="view_")
    user.user_permissions.set(viewing.exclude(codename__contains="ngsoreceiver"))
    client.force_login(user)
    # 0.04° of latitude is 4.438 km.
    for url, secrets in [
        (study.get_absolute_url(), ["SECRET-7", "4.438"]),
        (export_url(study, "layers"), ["SECRET-7"]),
    ]:
        allowed, withheld = admin_client.get(url).text, client.get(url)
        assert withheld.status_code == 200
        assert all(secret in allowed and secret not in withheld.text for secret in secrets)
    assert client.get(export_url(study, "pdf-with-ngso")).status_code == 403


def test_the_csv_and_the_map_hold_every_dish(admin_client, site):
    study = study_site(site)
    text = admin_client.get(export_url(study, "dishes")).content.decode("utf-8-sig")
    rows = {row["id"]: row for row in csv.DictReader(io.StringIO(text))}
    assert {name: row["status"] for name, row in rows.items()} == {"FAR": "ok", "NEAR": "exceeds"}
    assert float(rows["FAR"]["distance_m"]) == pytest.approx(5198.7, abs=0.1)
    points = admin_client.get(export_url(study, "points")).json()
    assert [points["styles"][group]["label"] for group in points["group"]] == ["3 to 10 dB of margin", "Over the limit"]


def test_a_dish_is_found_by_its_address_and_leads_to_a_waiver_at_its_level(admin_client, site):
    study = study_site(site)
    response = admin_client.get(reverse("admin:study_dishes", args=[study.pk]), {"q": "elm"}, follow=True)
    assert "&lt;i&gt;12 Elm Street" in response.text
    assert response.context["waiver_url"].endswith("agreed_epfd_dbw_m2_4khz=-158.0")
    assert admin_client.get(reverse("admin:study_dish", args=[study.pk, 2])).status_code == 404


def test_a_profile_is_drawn_only_on_the_terrain_that_the_study_used(admin_client, site):
    store_ground(lambda north, east: 270, 35.96, -83.92, half_deg=0.06)
    url = reverse("admin:study_dish_profile", args=[study_site(site).pk, 0])
    assert admin_client.get(url).content.startswith(b"\x89PNG")
    store_ground(lambda north, east: 300, 35.96, -83.92, half_deg=0.06)
    assert admin_client.get(url).status_code == 404


def run_last_job():
    job = Job.objects.first()
    run_job(job.pk)
    job.refresh_from_db()
    assert job.status == "done", job.message
    return job


@pytest.mark.services
def test_a_failing_site_passes_after_one_click_on_a_design_that_was_found(admin_client, site):
    bounds = {"height_agl_m": (60, 60), "downtilt_deg": (1, 1), "turn_deg": (0, 0), "eirp_dbm_per_24mhz": (-20, 14)}
    data = {f"{end}_{name}": span[at] for name, span in bounds.items() for at, end in enumerate(["lowest", "highest"])}
    admin_client.post(action_url(site, "find-design"), data)
    assert "get waivers from 1 customer" in admin_client.get(run_last_job().result_url).text
    admin_client.post(action_url(DesignSearch.objects.get(), "apply"), {"option": "power"})
    run_last_job()
    antenna = site.antennas.get()
    # 10 dBm less the 10.38 dB excess, down to the next tenth.
    assert antenna.eirp_dbm_per_24mhz == pytest.approx(-0.4)
    assert antenna.history.first().history_user.username == "admin"
    assert current_study(site).verdict == "pass"


def test_an_option_still_applies_after_the_agreement_that_it_asked_for(site):
    search = search_designs(site, {"turn_deg": (0, 0)})
    make.SpacingAgreementFactory(site=site)
    assert apply_design(search, option="power").kind == "study"
    assert site.antennas.get().eirp_dbm_per_24mhz == pytest.approx(-0.4)


def test_an_option_is_refused_once_the_design_has_changed_or_the_site_is_notified(site):
    search = search_designs(site, {"turn_deg": (0, 0)})
    site.antennas.update(height_agl_m=45)
    with pytest.raises(Refused, match="design has changed"):
        apply_design(search, option="power")
    Site.objects.update(status="notified")
    with pytest.raises(Refused, match="Propose a revision"):
        apply_design(search, option="power")
    assert site.antennas.get().eirp_dbm_per_24mhz == 10


def test_an_incomplete_study_leads_to_the_nearby_survey_that_lacks_an_area_and_never_to_a_reply(admin_client):
    site, operator = make.SiteFactory(), make.DbsOperatorFactory()
    survey, far = make.SurveyFactory.create_batch(2, area=None)
    reply = make.SurveyFactory(area=None, operator=operator, author=operator.name)
    for each, latitude in [(survey, 35.9), (far, 40), (reply, 35.9)]:
        make.DbsReceiverFactory(survey=each, latitude=latitude)
    for record in (study_site(site), site):
        assert action_url(survey, "set-area") in admin_client.get(record.get_absolute_url()).text


@pytest.mark.services
def test_a_study_is_found_by_the_start_of_its_hash(site, admin_client):
    study = study_site(site)
    for length, found in [(8, [study]), (7, [])]:
        response = admin_client.get("/admin/stations/study/", {"q": study.sha256[:length]})
        assert list(response.context["cl"].result_list) == found


@pytest.mark.parametrize(("typed", "stored"), [("44 29 20 N", 44.4888889), ("44.48888888888889", 44.48888888888889)])
def test_seconds_are_kept_to_a_centimeter_and_a_stored_position_does_not_shift(typed, stored):
    assert PlaceForm.base_fields["latitude"].clean(typed) == stored
