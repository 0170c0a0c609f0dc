import pytest

from mvdds_ops.core.calendar.agenda import Scope, open_alerts
from stations.actions.operation import retire_site
from stations.deadlines.studies import unproven_on_the_air
from tests.factories.life import operating_site
from tests.factories.stations import SiteFactory

pytestmark = pytest.mark.django_db


def test_a_site_imported_on_the_air_is_an_alert_until_it_has_a_complete_study(admin_client):
    SiteFactory(name="Only Proposed")
    site = operating_site(name="Never Studied")
    (alert,) = (alert for alert in open_alerts(Scope()) if "no complete study" in alert.title)
    assert alert.title.startswith("1 site is on the air")
    listed = admin_client.get(alert.url).content.decode()
    assert "Never Studied" in listed and "Only Proposed" not in listed
    retire_site(site, reason="Replaced")
    assert list(unproven_on_the_air(Scope())) == []
