import pytest

from tests.factories.stations import SiteFactory

pytestmark = pytest.mark.browser


def test_the_shared_pages_are_accessible_in_light_and_dark(staff_page, axe_findings):
    for scheme in ("light", "dark"):
        staff_page.emulate_media(color_scheme=scheme)
        for url in ("/admin/", "/admin/calendar/", "/admin/my-settings/", "/admin/search/?q=x", "/admin/login/"):
            staff_page.goto(url)
            assert axe_findings(staff_page) == [], (scheme, url)


def test_the_api_reference_works_from_local_files_under_the_content_policy(page):
    page.goto("/api/docs/")
    page.locator("[data-tag=sites]").click()
    page.locator("[data-path='/api/v1/sites/{id}/actions/commence/']").click()
    page.get_by_role("button", name="Try it out").wait_for()


def test_a_list_fits_a_small_laptop_with_its_filters(staff_page):
    SiteFactory(name="La Follette Downtown")
    for width in (1200, 1360):
        staff_page.set_viewport_size({"width": width, "height": 800})
        staff_page.goto("/admin/stations/site/")
        assert staff_page.locator(".results").evaluate("box => box.scrollWidth <= box.clientWidth")


def test_a_lists_buttons_never_cover_its_title(staff_page):
    for width in (800, 1200):
        staff_page.set_viewport_size({"width": width, "height": 800})
        staff_page.goto("/admin/stations/incumbent/")
        title, buttons = (staff_page.locator(part).bounding_box() for part in ("#content h1", ".object-tools"))
        assert buttons["y"] >= title["y"] + title["height"] or buttons["x"] >= title["x"] + title["width"]
