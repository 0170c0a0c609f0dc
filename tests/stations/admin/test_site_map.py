import re
from html import unescape

import pytest

from tests.factories.licenses import LicenseFactory
from tests.factories.stations import SiteFactory

pytestmark = pytest.mark.django_db


def markers(client, page):
    data_url = re.search(r"/admin/sites\.geojson[^\"\\&]*", unescape(client.get(page).text)).group()
    return {each["properties"]["name"]: each for each in client.get(data_url).json()["features"]}


def test_past_a_number_of_sites_the_map_shows_licenses_and_each_leads_to_its_own_sites(admin_client, monkeypatch):
    monkeypatch.setattr("stations.admin.site_map.MOST_SITES_SHOWN", 2)
    alaska = LicenseFactory(call_sign="WQZZ211")
    SiteFactory(license=alaska, name="Attu", latitude=53, longitude=173, status="operating")
    SiteFactory(license=alaska, name="Adak", latitude=52, longitude=-177)
    assert markers(admin_client, "/admin/").keys() == {"Attu", "Adak"}

    other = SiteFactory().license
    licenses = markers(admin_client, "/admin/")
    assert licenses.keys() == {"WQZZ211", other.call_sign}
    assert licenses["WQZZ211"]["geometry"]["coordinates"] == [178, 52.5]
    assert licenses["WQZZ211"]["properties"]["text"] == "2 sites, 1 operating"
    assert licenses[other.call_sign]["geometry"]["coordinates"] == pytest.approx([-83.92, 35.96])
    assert markers(admin_client, licenses["WQZZ211"]["properties"]["url"]).keys() == {"Attu", "Adak"}
