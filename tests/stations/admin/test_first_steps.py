"""From an empty installation to the air, led by the dashboard and the site's page."""

from datetime import date, timedelta

import numpy as np
import pytest
from django.contrib.auth.models import Group, User
from playwright.sync_api import expect

from licenses.models.licensees import Licensee
from licenses.models.licenses import License
from licenses.models.population import PopulationCenter
from mvdds_ops.core.accounts.roles import sync_roles
from mvdds_ops.core.links import tab_url
from stations.models.sites import Site
from stations.queries.neighbors import current_view
from tests.factories.ground import write_geotiff
from tests.factories.licenses import LicenseFactory, counties
from tests.factories.stations import SiteFactory
from tests.factories.walk import DAY_90, NOTICE_DAY
from tests.person import Person

SIGNED = {"name": "signed.pdf", "mimeType": "application/pdf", "buffer": b"signed"}
SURVEY = {"name": "dishes.csv", "mimeType": "text/csv", "buffer": b"id,lat,lon\nD-1,35.955,-83.92\nD-2,35.92,-83.95\n"}
PEOPLE = {
    "name": "CenPop2020_Mean_BG47.txt",
    "mimeType": "text/plain",
    "buffer": b"STATEFP,COUNTYFP,TRACTCE,BLKGRPCE,POPULATION,LATITUDE,LONGITUDE\n47,093,000100,1,1200,+35.95,-083.92\n",
}


def staff(role):
    sync_roles()
    user = User.objects.create_user(role.lower(), password="password", is_staff=True)
    user.groups.add(Group.objects.get(name=role))
    return user


GUIDE = "/admin/get-started/"


def guide(client, user):
    client.force_login(user)
    return client.get("/admin/").text.partition('id="first-steps"')[2].partition("</section>")[0]


def step_at(client, query=""):
    return client.get(GUIDE + query).context["step"].key


@pytest.mark.one_database
def test_the_guide_offers_a_step_only_to_those_who_can_take_it(db, client):
    assert GUIDE in guide(client, staff("Compliance")) and "Import a ULS file" in client.get(GUIDE).text
    engineers = guide(client, staff("Engineer"))
    assert "someone with the Compliance role" in engineers and GUIDE not in engineers
    assert client.post(f"{GUIDE}?step=licensee", {"name": "Mine"}).status_code == 403
    assert (guide(client, staff("Support")), client.get(GUIDE).status_code) == ("", 403)


def test_a_license_that_came_without_counties_is_the_next_step(admin_client):
    license, _ = LicenseFactory(counties=[]), counties("47093")
    assert step_at(admin_client, "?step=site") == "license"
    assert "at least one county" in admin_client.post(f"{GUIDE}?step=license").text
    admin_client.post(f"{GUIDE}?step=license", {"counties": "Knox, TN"})
    assert (list(license.county_codes()), step_at(admin_client)) == (["47093"], "operators")


def test_a_renewed_license_is_asked_for_the_dates_that_keep_it_in_force(admin_client):
    counties("47093")
    admin_client.post(f"{GUIDE}?step=licensee", {"name": "Example Wireless"})
    license = {"call_sign": "WQZZ901", "market_code": "61", "time_zone": "America/New_York", "counties": "47093"}
    license["granted_on"] = "2004-07-26"
    assert "If it has been renewed" in admin_client.post(f"{GUIDE}?step=license", license).text
    assert not License.objects.exists()
    admin_client.post(
        f"{GUIDE}?step=license", license | {"expires_on": "2034-07-26", "tracked_from": date.today() - timedelta(1)}
    )
    assert "not in force" not in admin_client.get(f"{GUIDE}?step=site").text and step_at(admin_client) == "site"


def test_a_form_that_is_sent_twice_is_stored_once(admin_client):
    for name in ("Example Wireless", "Again"):
        admin_client.post(f"{GUIDE}?step=licensee", {"name": name})
    assert (Licensee.objects.get().name, step_at(admin_client)) == ("Example Wireless", "license")


def test_a_site_with_a_faulty_antenna_is_not_half_saved(admin_client):
    site = {"license": LicenseFactory().pk, "name": "Ridge", "latitude": 35.96, "longitude": -83.92}
    antenna = {"height_agl_m": 60, "eirp_dbm_per_24mhz": 10, "pattern": "sector", "occupied_bandwidth_mhz": 24}
    page = admin_client.post(f"{GUIDE}?step=site", site | {f"antenna-{name}": value for name, value in antenna.items()})
    assert "A sector antenna needs this" in page.text and not Site.objects.exists()


def test_a_skipped_step_is_offered_again_and_holds_up_nothing(admin_client):
    SiteFactory()
    assert [step_at(admin_client, query) for query in ("", "?step=terrain", "?step=verdict")] == [
        "dbs",
        "terrain",
        "verdict",
    ]
    admin_client.get(f"{GUIDE}?step=terrain")
    assert step_at(admin_client) == "verdict"


def test_a_download_that_fails_says_why_and_leads_back_to_the_upload(admin_client, django_capture_on_commit_callbacks):
    LicenseFactory()
    with django_capture_on_commit_callbacks(execute=True):
        job = admin_client.post(f"{GUIDE}?step=terrain", {"_download": ""})
    page = admin_client.get(job.url).text
    assert "downloads are turned off" in page and f'href="{GUIDE}?step=terrain"' in page


def test_the_downloads_are_of_the_licenses_area_and_the_nations_people(
    admin_client, monkeypatch, django_capture_on_commit_callbacks
):
    """Knox County spans about 35.79 to 36.19 N and 84.27 to 83.65 W: 36 km from its middle to a corner."""
    LicenseFactory()
    asked = []
    monkeypatch.setattr("stations.tasks.terrain.download_terrain", lambda *circle, **more: asked.append(circle))
    monkeypatch.setattr("licenses.actions.population.download", lambda url, path: path.write_bytes(PEOPLE["buffer"]))
    for step in ("terrain", "population"):
        with django_capture_on_commit_callbacks(execute=True):
            admin_client.post(f"{GUIDE}?step={step}", {"_download": ""})
    assert asked == [(pytest.approx(35.99, abs=0.02), pytest.approx(-83.96, abs=0.02), pytest.approx(56, abs=2))]
    assert PopulationCenter.objects.get().population == 1200


@pytest.mark.slow
@pytest.mark.browser
def test_from_an_empty_installation_to_the_air_and_a_modification(page, axe_findings, go_to, no_study_pdf, tmp_path):
    go_to(NOTICE_DAY)
    counties("47093")
    staff("Compliance")
    staff("Engineer")
    me = Person(page)

    me.sign_in("compliance")
    assert axe_findings(page) == []
    me.press("Start")
    me.fill(name="Example Wireless")
    me.press("Save and continue")
    me.fill(call_sign="WQZZ901", market_code="MVD063", granted_on="2024-01-15")
    page.locator("[data-map][data-ready]").wait_for()
    page.get_by_label("Add a county by name").fill("Knox, TN")
    assert axe_findings(page) == []
    me.press("Save and continue", "Skip for now", "Skip for now")
    me.fill(file=PEOPLE)
    me.press("Upload and continue")

    me.sign_in("engineer")
    me.press("Go on", "Skip for now")
    level = write_geotiff(tmp_path / "elsewhere.tif", np.full((20, 20), 270.0), 40.0, -90.0)
    page.get_by_label("Files").set_input_files(level)
    me.press("Upload and continue")
    me.fill(name="Ridge Road", latitude=35.96, longitude=-83.92, ground_elevation_m=270)
    antenna = {
        "height_agl_m": "196.85 ft",
        "eirp_dbm_per_24mhz": 10,
        "azimuth_deg": 180,
        "emission_designator": "24M0G7W",
    }
    me.fill("antenna-", **antenna, beamwidth_az_deg=90, beamwidth_el_deg=12)
    assert axe_findings(page) == []
    me.press("Save and continue")
    me.fill(file=SURVEY, radius_km=20)
    me.press("Preview", "Confirm import")
    me.tick("There is no file")
    me.fill(radius_km=15)
    me.press("Preview", "Confirm import", "Run the study")
    # One person alone needs three fewer: the two that left steps to the engineer, and the one to come back.
    assert me.clicks - 3 == 13
    me.sees("#verdict", "Fails")
    assert axe_findings(page) == []
    me.press("Dashboard")
    expect(page.locator("#first-steps")).to_have_count(0)

    site = Site.objects.get()
    page.goto(site.get_absolute_url())
    me.sees(".next-step", "Get the study to pass")
    assert site.antennas.get().height_agl_m == pytest.approx(60, abs=0.001)
    me.press("Details")
    me.fill(service_area_description="South Knoxville", haat_m=42, haat_source="Topographic map")
    me.press("Save", "Find a compliant design", "Find a compliant design", "Apply this design")
    me.sees("#verdict", "Passes")
    me.press("Back to the site")
    for name in ("Alpha Dish", "Gamma Orbit"):
        me.press("Add an operator")
        me.fill(name=name)
        me.press("Save")
        page.goto(site.get_absolute_url())
    me.press("Issue notices")
    me.fill(signer_name="Jo Example")
    me.press("Issue notices")
    for _ in range(2):
        me.press("Send it", "Record a delivery")
        me.fill(method="courier", received_on=NOTICE_DAY, reference="1Z 999")
        me.press("Record a delivery", "Back to Ridge Road")
    me.press("Start construction", "Start construction")

    go_to(date(2026, 4, 10))
    me.sign_in("engineer")
    page.goto(tab_url(site, "notices-and-dates"))
    me.press("Record a reply")
    page.get_by_label("Agrees").check()
    me.press("Record a reply", "Back to Ridge Road", "Record an agreement")
    me.fill(counterparty="Example Neighbor", signed_on="2026-04-01", document=SIGNED)
    page.get_by_label("It covers every county").check()
    counties(*current_view(site).counties)
    me.press("Record coordination agreement", "Run the study", "Back to the site", "Record it")
    me.fill(granted_by="Jo Example", granted_on="2026-04-01", document=SIGNED)
    me.press("Record clearance", "Commence operation", "Commence operation")
    me.sees("#content", f"run until {DAY_90}")

    go_to(DAY_90)
    me.sign_in("engineer")
    page.goto(site.get_absolute_url())
    me.press("Commence operation", "Commence operation")
    me.sees(".stages [aria-current]", "Operating")
    me.press("Propose a revision", "Propose a revision", "Edit the design")
    me.fill("antennas-0-", eirp_dbm_per_24mhz=-15)
    me.press("Save", "Assess the change")
    me.sees(".callout", "A minor change that restarts nothing")
    me.press("Run the study", "Back to the site", "Apply revision", "Apply revision")
    assert site.antennas.get().eirp_dbm_per_24mhz == -15
