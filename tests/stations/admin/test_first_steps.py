"""From an empty installation to the air, led by the dashboard and the site's page."""

from datetime import date

import pytest
from django.contrib.auth.models import Group, User
from playwright.sync_api import expect

from mvdds_ops.core.accounts.roles import sync_roles
from mvdds_ops.core.templatetags.ui import action_url
from stations.models.sites import Site
from stations.queries.neighbors import current_view
from tests.factories.licenses import LicenseFactory, counties
from tests.factories.walk import DAY_90, NOTICE_DAY

SIGNED = {"name": "signed.pdf", "mimeType": "application/pdf", "buffer": b"signed"}
SURVEY = {"name": "dishes.csv", "mimeType": "text/csv", "buffer": b"id,lat,lon\nD-1,35.955,-83.92\nD-2,35.92,-83.95\n"}


def staff(role):
    sync_roles()
    user = User.objects.create_user(role.lower(), password="password", is_staff=True)
    user.groups.add(Group.objects.get(name=role))
    return user


def guide(client, user):
    client.force_login(user)
    return client.get("/admin/").text.partition('id="first-steps"')[2].partition("</section>")[0]


def test_the_guide_offers_a_step_only_to_those_who_can_take_it(db, client):
    assert "Import a ULS file" in guide(client, staff("Compliance"))
    engineers = guide(client, staff("Engineer"))
    assert "someone with the Compliance role" in engineers
    assert "href" not in engineers
    assert guide(client, staff("Support")) == ""


def test_a_license_that_came_without_counties_is_the_next_step(db, client, admin_user):
    license = LicenseFactory(counties=[])
    assert action_url(license, "set-counties") in guide(client, admin_user)


class Person:
    def __init__(self, page):
        self.page = page

    def sign_in(self, name):
        self.page.context.clear_cookies()
        self.page.goto("/admin/")
        self.page.get_by_label("Username").fill(name)
        self.page.get_by_label("Password").fill("password")
        self.page.get_by_label("Password").press("Enter")
        self.page.wait_for_url("**/admin/")

    def press(self, *names):
        for name in names:
            roles = [self.page.get_by_role(role, name=name, exact=True) for role in ("button", "link")]
            with self.page.expect_navigation():
                roles[0].or_(roles[1]).first.click()

    def fill(self, prefix="", **values):
        for name, value in values.items():
            field = self.page.locator(f"#content [name='{prefix}{name}']")
            if isinstance(value, dict):
                field.set_input_files(value)
            elif field.evaluate("field => field.tagName") == "SELECT":
                field.select_option(value)
            else:
                field.fill(str(value))

    def sees(self, selector, text):
        expect(self.page.locator(selector).first).to_contain_text(text, timeout=90_000)


@pytest.mark.browser
def test_from_an_empty_installation_to_the_air_and_a_modification(page, axe_findings, go_to, no_study_pdf):
    go_to(NOTICE_DAY)
    counties("47093")
    staff("Compliance")
    staff("Engineer")
    me = Person(page)

    me.sign_in("compliance")
    assert axe_findings(page) == []
    me.press("Add a licensee")
    me.fill(name="Example Wireless")
    me.press("Save", "Dashboard", "Add a license")
    me.fill(call_sign="WQZZ901", market_code="MVD063", granted_on="2024-01-15", counties="Knox, TN")
    me.press("Save")

    me.sign_in("engineer")
    me.press("Add a site")
    me.fill(name="Ridge Road", latitude=35.96, longitude=-83.92, ground_elevation_m=270)
    antenna = {"height_agl_m": 60, "eirp_dbm_per_24mhz": 10, "azimuth_deg": 180, "emission_designator": "24M0G7W"}
    me.fill("antennas-0-", **antenna, beamwidth_az_deg=90, beamwidth_el_deg=12)
    me.press("Save")
    me.sees(".next-step", "Next step: Study the site")
    me.press("Dashboard", "Upload the dish survey")
    me.fill(file=SURVEY, radius_km=20)
    me.press("Upload the dish survey", "Confirm import", "Dashboard", "Upload the NGSO list")
    page.get_by_label("There is no file").check()
    me.fill(radius_km=15)
    me.press("Upload the NGSO list", "Confirm import", "Dashboard", "Run the study", "Run the study")
    me.sees("#verdict", "Fails")
    assert axe_findings(page) == []
    me.press("Dashboard")
    expect(page.locator("#first-steps")).to_have_count(0)

    site = Site.objects.get()
    page.goto(site.get_absolute_url())
    me.sees(".next-step", "Get the study to pass")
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
    page.goto(site.get_absolute_url())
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
    me.press("Propose a revision", "Propose a revision")
    me.fill("antennas-0-", eirp_dbm_per_24mhz=-15)
    me.press("Save", "Assess the change")
    me.sees(".callout", "A minor change that restarts nothing")
    me.press("Run the study", "Back to the site", "Apply revision", "Apply revision")
    assert site.antennas.get().eirp_dbm_per_24mhz == -15
