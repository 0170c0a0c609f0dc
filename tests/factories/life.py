"""Sites at a point in their life, with no study or PDF."""

from datetime import date

from stations.actions.events import moment_of, record_event
from stations.actions.history import import_history
from stations.models.notices import Delivery
from stations.models.operators import Operator
from stations.queries.complaint_years import complaint_years_changed
from tests.factories.stations import SiteFactory


def operating_site(commenced_on=date(2024, 6, 3), dbs_notified_on=date(2024, 3, 1), ngso_notified_on=None, **fields):
    site = SiteFactory(**fields)
    import_history(site, commenced_on=commenced_on, dbs_notified_on=dbs_notified_on, ngso_notified_on=ngso_notified_on)
    return site


def restart_complaint_year(site, on, dbs_notified_on):
    """As if a major modification that was notified on `dbs_notified_on` went on the air on `on`."""
    revision = SiteFactory(license=site.license, name=f"{site.name} of {on}", revision_of=site, status="applied")
    for operator in [None, *Operator.objects.filter(kind="dbs")]:
        Delivery.objects.create(
            site=revision, kind="dbs", operator=operator, method="imported", sent_on=dbs_notified_on
        )
    at = moment_of(site, on)
    record_event(site, "modified", site.status, at, user=None, revision=revision, major=True, restarts=True)
    complaint_years_changed.send(type(site), site=site)
