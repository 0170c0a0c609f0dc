"""Any mix of outages, showings, the FCC's answers, edits, sales and time, against a day-by-day model of standing."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest
from django.db import transaction
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule, run_state_machine_as_test

from licenses.actions.consummation import consummate_partition
from licenses.actions.partitions import draft_sale
from mvdds_ops.errors import Refused
from stations.actions.operation import resume_site, suspend_site
from stations.models.sites import Site
from tests.factories.licenses import LicenseeFactory, LicenseFactory
from tests.factories.life import operating_site
from tests.factories.partitions import consummated
from tests.factories.trust import findings, paper
from tests.stations.trust.plain_model import Tenure
from tests.stations.trust.test_state_machine import LONG_RUNS, Violation, budget, require, undone

pytestmark = pytest.mark.one_database

# Its five years end on Tuesday 2025-06-03.
GRANTED_ON, FIRST_DAY = date(2020, 6, 3), date(2025, 4, 1)


class Term(RuleBasedStateMachine):
    def __init__(self, site, api, go_to):
        super().__init__()
        self.savepoint = transaction.savepoint()
        self.site, self.api, self.go_to, self.today = Site.objects.get(pk=site.pk), api, go_to, FIRST_DAY
        self.model, self.url, self.filings = Tenure(date(2025, 6, 3)), f"/api/v1/licenses/{site.license_id}/", {}
        go_to(FIRST_DAY)

    def teardown(self):
        transaction.savepoint_rollback(self.savepoint)

    def settle(self):
        ended, license = self.model.has_ended(self.today), self.site.license.lock()
        require(self.api.get(self.url).json()["in_force"] != ended, f"in_force is wrong on {self.today}: {self.model}")
        require(bool(findings("license_not_in_force", "permanent_discontinuance")) == ended, "the audit disagrees")
        if ended:
            with undone(), pytest.raises(Refused):
                consummated(license, ["47009"], on=self.today)

    def send(self, path, **inputs):
        return self.api.post(path, inputs, format="multipart").status_code == 200

    @initialize(shown=st.booleans())
    def the_showing_may_be_filed_at_once(self, shown):
        if shown:
            self.something_is_filed("showings")

    @rule(days=st.sampled_from([40, 64, 79, 181]))
    def time_passes(self, days):
        self.today += timedelta(days)
        self.go_to(self.today)
        self.settle()

    @precondition(lambda self: self.site.status == "operating")
    @rule()
    def the_site_is_suspended(self):
        suspend_site(self.site, reason="Storm")
        self.model.dark.append([self.today, date.max])
        self.settle()

    @precondition(lambda self: self.site.status == "suspended")
    @rule()
    def the_site_resumes(self):
        try:
            resume_site(self.site)
            next(span for span in self.model.dark if span[1] == date.max)[1] = self.today
        except Refused:
            pass
        require((self.site.lock().status == "operating") != self.model.has_ended(self.today), "the gate disagrees")
        self.settle()

    @rule(days=st.sampled_from([3, 180, 181]))
    def an_outage_comes_to_light(self, days):
        first = self.today - timedelta(days + 1)
        start, end = (
            datetime.combine(each, time(12), ZoneInfo("America/New_York")) for each in (first, first + timedelta(days))
        )
        if (
            self.api.post("/api/v1/outages/", {"site": self.site.pk, "started_at": start, "ended_at": end}).status_code
            == 201
        ):
            self.model.dark.append([first, end.date()])
        self.settle()

    @rule(kind=st.sampled_from(["showings", "requests"]))
    def something_is_filed(self, kind):
        asked = {"extends": "substantial_service_5", "asked_until": self.model.asked_until, "receipt": paper()}
        action, inputs = (
            ("record-filing", {"kind": "five_year"}) if kind == "showings" else ("request-extension", asked)
        )
        if self.send(f"{self.url}actions/{action}/", filed_on=self.today, **inputs):
            getattr(self.model, kind).append(self.today)
            self.filings[self.site.license.term_filings.latest("pk").pk] = kind, self.today
        self.settle()

    @precondition(lambda self: self.filings)
    @rule()
    def the_fcc_dismisses_it(self):
        pk, (kind, filed_on) = self.filings.popitem()
        assert self.send(f"/api/v1/term-filings/{pk}/actions/record-answer/", status="dismissed", on=self.today)
        getattr(self.model, kind).remove(filed_on)
        self.settle()

    @precondition(lambda self: self.today <= self.model.five_year_on)
    @rule(change=st.sampled_from([{"tracked_from": "2045-01-01"}, {"expires_on": "2040-06-03"}]))
    def a_date_is_put_in_the_future(self, change):
        assert self.api.patch(self.url, change).status_code == 200
        self.settle()

    @precondition(lambda self: not self.model.has_ended(self.today))
    @rule()
    def the_license_is_sold(self):
        sale = draft_sale(self.site.license, assignee=LicenseeFactory(), planned_on=self.today)
        type(sale).objects.filter(pk=sale.pk).update(status="approved", filed_on=self.today, approved_on=self.today)
        consummate_partition(sale, consummated_on=self.today)
        self.settle()


@pytest.fixture
def machine(admin_user, api, go_to):
    api.force_authenticate(admin_user)
    go_to(FIRST_DAY)
    license = LicenseFactory(granted_on=GRANTED_ON, counties=["47093", "47009"], bidding_credit_percent=0)
    site = operating_site(license=license, commenced_on=date(2022, 1, 3), dbs_notified_on=None)
    return lambda runs: run_state_machine_as_test(lambda: Term(site, api, go_to), settings=budget(runs, 8))


def test_the_standing_is_that_of_the_plain_model_by_every_way_out(machine):
    machine(LONG_RUNS or 4)


WITHOUT = {
    "seeing a silence": ("reports.queries.discontinuance._long_silences", lambda *arguments, **options: []),
    "excusing only the past": (
        "licenses.models.licenses.License.excused_before",
        property(lambda row: row.tracked_from),
    ),
}


@pytest.mark.skipif(not LONG_RUNS, reason="set MVDDS_MACHINE_RUNS")
@pytest.mark.parametrize("fix", WITHOUT)
def test_the_machine_notices_when_a_fix_is_taken_out(machine, monkeypatch, fix):
    monkeypatch.setattr(*WITHOUT[fix])
    with pytest.raises(Violation):
        machine(300)
