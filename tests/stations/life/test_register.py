import csv
from datetime import date

import pytest

from stations.actions.operation import retire_site, withdraw_site
from stations.actions.revisions import propose_revision
from stations.actions.studies import study_site
from tests.factories.licenses import LicenseFactory
from tests.factories.life import operating_site
from tests.factories.stations import DbsReceiverFactory, NgsoReceiverFactory, SiteFactory

pytestmark = pytest.mark.django_db
ROUTES = ["/sites/", "/sites/sites.csv", "/sites/sites.geojson"]


def rows(client):
    return list(csv.DictReader(client.get(ROUTES[1]).content.decode("utf-8-sig").splitlines()))


def test_it_lists_existing_sites_and_those_due_within_a_year(client, go_to):
    go_to(date(2026, 3, 2), hour=23)
    operating_site(name="On air")
    SiteFactory(name="Last day", planned_start_on=date(2027, 3, 2))
    SiteFactory(name="Late", planned_start_on=date(2026, 1, 5), status="notified")
    SiteFactory(name="Day after", planned_start_on=date(2027, 3, 3), status="notified")
    SiteFactory(name="Lapsed", planned_start_on=date(2026, 3, 1))
    SiteFactory(name="No date")
    withdraw_site(SiteFactory(name="Withdrawn", planned_start_on=date(2026, 6, 1)), reason="x")
    retire_site(operating_site(name="Retired"), reason="x")
    expected = {"On air": "2024-06-03", "Last day": "2027-03-02", "Late": "2026-01-05"}
    assert {row["site"]: row["in_service_on"] for row in rows(client)} == expected
    features = client.get(ROUTES[2]).json()["features"]
    assert {item["properties"]["site"]: item["properties"]["in_service_on"] for item in features} == expected
    assert features[0]["geometry"]["coordinates"] == [-83.92, 35.96]


def test_nothing_private_leaks(client):
    site = operating_site(name="Public Hill", notes="SECRET note")
    DbsReceiverFactory(address="SECRET street", identifier="SECRET-D", latitude=35.95123)
    NgsoReceiverFactory(identifier="SECRET-N", latitude=36.01234)
    SiteFactory(name="SECRET proposal", latitude=35.77777)
    revision = propose_revision(site)
    revision.latitude = 35.88888
    revision.save()
    assert "SECRET" in str(study_site(site).result)
    for route in ROUTES:
        text = client.get(route).text
        assert "Public Hill" in text
        assert not [secret for secret in ["SECRET", "35.9512", "36.0123", "35.7777", "35.8888"] if secret in text]


def test_a_name_stays_text(client):
    operating_site(name="=1+1 </script><img src=x>")
    assert "<img src=x>" not in client.get(ROUTES[0]).text
    assert not rows(client)[0]["site"].startswith("=")


def test_the_dashboard_map_is_for_staff_only(client, admin_client):
    site = operating_site()
    assert client.get("/admin/sites.geojson").status_code == 302
    [feature] = admin_client.get("/admin/sites.geojson").json()["features"]
    assert (feature["properties"]["legend"], feature["properties"]["url"]) == ("Operating", site.get_absolute_url())


def test_a_long_register_is_paged_and_the_downloads_hold_all_of_it(client, monkeypatch):
    monkeypatch.setattr("stations.views.register.PAGE_SIZE", 2)
    license = LicenseFactory()
    for name in ("Site A", "Site B", "Site C"):
        SiteFactory(name=name, status="operating", commenced_on=date(2024, 6, 1), license=license)
    first, second = (client.get("/sites/", {"page": n}).text for n in (1, 2))
    assert ("Site B" in first, "Site C" in first, "Site C" in second) == (True, False, True)
    assert len(client.get("/sites/sites.geojson").json()["features"]) == 3
