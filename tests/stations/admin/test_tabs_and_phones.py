import pytest
from playwright.sync_api import expect

from mvdds_ops.core.links import tab_url
from mvdds_ops.core.templatetags.ui import action_url
from stations.actions.studies import study_site
from stations.models.receivers import DbsReceiver
from stations.models.sites import Site
from stations.models.surveys import Survey
from tests.factories.life import operating_site
from tests.factories.stations import SiteFactory
from tests.fixtures.browser import out_of_the_keyboards_reach
from tests.fixtures.staff import api_client, make_staff

pytestmark = pytest.mark.django_db


def open_tab(page):
    return next(tab["label"] for tab in page.context["tabs"] if tab["open"]), page.context["hides_form"]


@pytest.mark.one_database
def test_a_record_opens_on_its_summary_and_a_faulty_form_comes_back_in_view(admin_client):
    url = (site := SiteFactory()).get_absolute_url()
    pages = [admin_client.get(each) for each in (url, tab_url(site, "nonsense"), tab_url(site, "study"))]
    assert list(map(open_tab, pages)) == [("Summary", True), ("Summary", True), ("Study", True)]
    assert 'name="antennas-TOTAL_FORMS"' in pages[0].text  # where a script for the first release reads it
    assert open_tab(admin_client.post(url, {"name": ""})) == ("Details", False)


def test_a_tab_is_shown_only_to_those_who_may_see_its_panels(client):
    client.force_login(make_staff("Support"))
    page = client.get(tab_url(SiteFactory(), "study"))
    assert open_tab(page)[0] == "Summary" and "Interference study" not in page.text


@pytest.mark.one_database
def test_a_site_on_the_air_opens_on_what_the_audit_found_there(admin_client):
    site = operating_site()
    assert "on the air with no complete study" in admin_client.get(site.get_absolute_url()).text
    assert "no complete study" in admin_client.get(site.license.get_absolute_url()).text
    assert "no complete study" not in admin_client.get(SiteFactory().license.get_absolute_url()).text


def test_a_summary_does_not_map_a_site_where_an_outdated_study_had_it(admin_client, no_study_pdf):
    study_site(site := SiteFactory())
    assert "EPFD contour" in admin_client.get(site.get_absolute_url()).text
    Site.objects.update(latitude=36.01234)
    page = admin_client.get(site.get_absolute_url()).text
    assert ("EPFD contour" in page, "[-83.92, 36.01234]" in page) == (False, True)


def test_a_dish_seen_in_the_field_is_stored_once_near_its_site_and_vouches_for_no_area():
    url, api = f"/api/v1/sites/{SiteFactory().pk}/actions/record-dish/", api_client(make_staff("Engineer"))
    assert "km from" in api.post(url, {"latitude": 38.955, "longitude": -83.92}).text
    for _ in range(2):
        assert api.post(url, {"latitude": 35.955, "longitude": -83.92}).status_code == 200
    assert (DbsReceiver.objects.count(), Survey.objects.count()) == (1, 0)


@pytest.mark.browser
def test_a_technician_records_a_dish_and_commissioning_on_a_phone(staff_page, axe_findings):
    page, site = staff_page, operating_site()
    page.set_viewport_size({"width": 360, "height": 740})
    page.context.grant_permissions(["geolocation"])
    page.context.set_geolocation({"latitude": 35.955, "longitude": -83.92, "accuracy": 8.2})
    typed = {
        "record-dish": {"Height above ground": "10 ft"},
        "commission": {"Measured by": "Sam", "Assigned carrier": "12450", "Measured carrier": "12450.1"},
    }
    for action, fields in typed.items():
        page.goto(action_url(site, action))
        page.get_by_role("button", name="Use my location").press("Enter")
        expect(page.get_by_role("status")).to_contain_text("within 9 m")
        for label, text in fields.items():
            page.get_by_label(label).fill(text)
        assert (axe_findings(page), out_of_the_keyboards_reach(page)) == ([], [])
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        with page.expect_navigation():
            page.locator("#content button.primary").press("Enter")
    assert DbsReceiver.objects.values_list("latitude", "position_error_m", "height_agl_m").get() == (35.955, 9, 3.048)
    assert site.commissionings.get().as_built["latitude"] == 35.955
