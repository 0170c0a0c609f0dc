import pytest

pytestmark = pytest.mark.browser


def test_the_shared_pages_are_accessible_in_light_and_dark(staff_page, axe_findings):
    for scheme in ("light", "dark"):
        staff_page.emulate_media(color_scheme=scheme)
        for url in ("/admin/", "/admin/calendar/", "/admin/my-settings/", "/admin/search/?q=x", "/admin/login/"):
            staff_page.goto(url)
            assert axe_findings(staff_page) == [], (scheme, url)
