import re

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from licenses.models.licenses import License
from licenses.models.partitions import Partition
from tests.factories.licenses import LicenseeFactory, LicenseFactory
from tests.factories.partitions import draft

pytestmark = pytest.mark.browser


def ready(page, name):
    expect(page.locator(f"#{name}")).to_have_attribute("data-ready", "true", timeout=60_000)


def click_on_map(page, name, latitude, longitude):
    page.locator(f"#{name}").scroll_into_view_if_needed()
    script = "async ([name, place]) => (await MvddsMap.get(name)).map.latLngToContainerPoint(place)"
    page.locator(f"#{name}").click(position=page.evaluate(script, [name, [latitude, longitude]]))


def test_a_new_license_gets_its_counties_by_name_and_on_the_map(staff_page, axe_findings):
    page, licensee = staff_page, LicenseeFactory()
    page.goto(reverse("admin:licenses_license_add"))
    ready(page, "counties-map")
    page.get_by_label("Call sign").fill("wqzz900")
    page.locator("#id_licensee").select_option(str(licensee.pk))
    page.get_by_label("Market code").fill("61")
    page.get_by_label("Granted on").fill("2025-01-15")
    page.get_by_label("Add a county by name").fill("Campbell County, TN")
    page.evaluate("async () => (await MvddsMap.get('counties-map')).base.load()")
    for place in [(36.45, -83.65), (36.15, -84.7), (36.45, -83.65)]:
        click_on_map(page, "counties-map", *place)
    expect(page.locator("#id_counties")).to_have_value("Campbell County, TN\nMorgan County, TN")
    assert axe_findings(page) == []
    page.get_by_role("button", name="Save", exact=True).click()
    ready(page, "area-map")
    assert License.objects.get().county_codes() == ["47013", "47129"]


def test_clicking_counties_changes_both_sides_and_saves_a_draft(staff_page, axe_findings):
    page, license = staff_page, LicenseFactory(counties=["47001", "47013", "47151"])
    buyer = draft(license, ["47151"]).assignee
    page.goto(license.get_absolute_url())
    page.get_by_role("link", name="Partition this license").click()
    expect(page.locator("path[data-fips]")).to_have_count(3, timeout=60_000)
    people = page.get_by_role("row", name=re.compile("^Population")).get_by_role("cell")
    expect(people).to_have_text(["138,888", "0"])
    click_on_map(page, "partition-map", 36.4, -84.15)
    expect(people).to_have_text(["99,046", "39,842"])
    click_on_map(page, "partition-map", 36.43, -84.5)
    expect(page.get_by_label("Scott County, TN")).not_to_be_checked()
    page.get_by_label("Anderson County, TN").check()
    expect(page.get_by_text("The seller must keep at least one county.")).to_be_visible()
    page.get_by_label("Anderson County, TN").uncheck()
    assert axe_findings(page) == []
    page.locator("#id_assignee").select_option(str(buyer.pk))
    page.get_by_role("button", name="Partition this license").click()
    expect(page.get_by_role("heading", name="Unjust enrichment")).to_be_visible(timeout=60_000)
    ready(page, "partition-map")
    assert Partition.objects.first().county_codes == ["47013"]
    assert axe_findings(page) == []
