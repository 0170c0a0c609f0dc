"""Takes a site through its life with the real actions."""

from datetime import date

import pytest

from mvdds_ops.core.calendar.agenda import Scope, open_deadlines
from mvdds_ops.errors import Refused
from stations.actions.commencement import commence_operation, start_construction
from stations.actions.deliveries import record_delivery
from stations.actions.notices import issue_notices
from stations.actions.revisions import assess_revision, propose_revision
from stations.actions.studies import study_site
from tests.factories.neighbors import coordinate, vouch_for_incumbents
from tests.factories.stations import DbsOperatorFactory, NgsoOperatorFactory, SiteFactory, SurveyFactory, survey_around

NOTICE_DAY = date(2026, 3, 2)
DAY_90 = date(2026, 5, 31)


def refusal(action, *args, **kwargs):
    """The reasons for which an action is refused."""
    with pytest.raises(Refused) as caught:
        action(*args, **kwargs)
    return caught.value.reasons


def site_deadlines(site, as_of):
    found = open_deadlines(Scope(as_of=as_of))
    return [(item.kind, item.due_on, item.overdue) for item in found if item.site == site.name]


class Walk:
    def __init__(self, go_to):
        self.go_to = go_to
        go_to(NOTICE_DAY)
        # Weak enough to pass every check, and to keep the contour quick to trace.
        self.site = SiteFactory(name="Ridge Road", antenna__eirp_dbm_per_24mhz=0)
        self.dbs, self.other_dbs = DbsOperatorFactory(name="Alpha Dish"), DbsOperatorFactory(name="Beta Dish")
        self.ngso = NgsoOperatorFactory(name="Gamma Orbit")
        self.operators = [self.dbs, self.other_dbs, self.ngso]
        survey_around(self.site)
        coordinate(self.site)
        vouch_for_incumbents()

    def notify(self, *operators, site=None, received=True):
        """Hand over notices today, and return the deliveries."""
        site, operators = site or self.site, operators or self.operators
        if any(operator.kind == "dbs" for operator in operators):
            study_site(site)
        today = site.today()
        received_on = today if received else None
        deliveries = [
            record_delivery(notice, method="by_hand", sent_on=today, received_on=received_on, reference="Signed for")
            for notice in issue_notices(site, operators=operators)
        ]
        site.refresh_from_db()
        return deliveries

    def list_ngso_receivers(self):
        """As of today."""
        return SurveyFactory(kind="ngso", surveyed_on=self.site.today())

    def build(self, site=None):
        self.list_ngso_receivers()
        study_site(site or self.site)
        start_construction(site or self.site)

    def ready(self):
        """Notified, built, and at the first day on which it may commence."""
        deliveries = self.notify()
        self.build()
        self.go_to(DAY_90)
        return deliveries

    def on_air(self):
        self.ready()
        commence_operation(self.site)

    def revise(self, **antenna_fields):
        revision = propose_revision(self.site)
        revision.antennas.update(**antenna_fields)
        return revision, assess_revision(revision)
