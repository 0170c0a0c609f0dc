from concurrent.futures import ThreadPoolExecutor
from datetime import date
from threading import Barrier

import pytest
from django.db import connection

from mvdds_ops.core.calendar.agenda import Scope, open_alerts
from mvdds_ops.core.documents import new_file
from mvdds_ops.errors import Refused
from stations.actions import operation
from stations.actions.commencement import commence_operation, record_clearance, redetermine_spacing, start_construction
from stations.actions.deliveries import record_receipt, void_delivery
from stations.actions.history import import_history
from stations.actions.replies import record_reply
from stations.actions.studies import study_site
from stations.models.incumbents import IncumbentList
from stations.models.operators import Operator
from stations.models.sites import Site
from stations.queries.blockers import Blocker
from stations.queries.complaint_years import complaint_years
from stations.queries.gates import Gates, resume_check
from tests.factories.licenses import FccOrderFactory
from tests.factories.life import operating_site
from tests.factories.stations import (
    DbsOperatorFactory,
    DbsReceiverFactory,
    NgsoOperatorFactory,
    NgsoReceiverFactory,
    SpacingAgreementFactory,
    SurveyFactory,
)
from tests.factories.walk import DAY_90, refusal, site_deadlines

pytestmark = pytest.mark.one_database


def test_construction_waits_for_the_notice_to_every_ngso_operator(walk):
    walk.list_ngso_receivers()
    second = NgsoOperatorFactory(name="Delta Orbit")
    walk.notify(walk.ngso)
    study_site(walk.site)
    assert refusal(start_construction, walk.site) == ["Delta Orbit has not been notified. (§101.103(f)(1))"]
    walk.notify(second)
    walk.build()
    assert walk.site.status == "under_construction"


def test_construction_is_refused_while_spacing_fails(walk):
    walk.list_ngso_receivers()
    NgsoReceiverFactory(operator=walk.ngso, in_service_on=date(2026, 3, 2))
    walk.notify(walk.ngso)
    study_site(walk.site)
    [reason] = refusal(start_construction, walk.site)
    assert "fails" in reason
    assert "§101.129" in reason


def test_the_90_days_end_at_midnight_in_the_license_time_zone(walk, go_to):
    walk.ready()
    go_to(date(2026, 5, 30), hour=23)
    assert refusal(commence_operation, walk.site) == [
        f"The 90 days from the notice to {name} run until 2026-05-31. (§101.1440(d)(1))"
        for name in ("Alpha Dish", "Beta Dish")
    ]
    go_to(DAY_90, hour=0)
    commence_operation(walk.site)
    assert (walk.site.status, walk.site.commenced_on) == ("operating", DAY_90)


def test_an_fcc_order_moves_the_gate_the_calendar_and_the_complaint_year(walk, go_to):
    walk.ready()
    for subject, before, after in [
        ("earliest_start", DAY_90, date(2026, 7, 1)),
        ("complaint_window_closes", date(2027, 7, 1), date(2029, 1, 1)),
    ]:
        FccOrderFactory(license=walk.site.license, subject=subject, original_due_on=before, new_due_on=after)
    study_site(walk.site)
    assert ("earliest_start", date(2026, 7, 1), False) in site_deadlines(walk.site, DAY_90)
    go_to(date(2026, 6, 30))
    assert "until 2026-07-01. (FCC order" in refusal(commence_operation, walk.site)[0]
    go_to(date(2026, 7, 1))
    commence_operation(walk.site)
    assert complaint_years([walk.site])[walk.site.pk][0].last_day == date(2029, 1, 1)
    assert site_deadlines(walk.site, date(2028, 12, 1)) == [
        ("commissioning_due", date(2026, 7, 31), True),
        ("complaint_window_closes", date(2029, 1, 1), False),
    ]


def test_an_operator_added_later_has_its_own_90_days(walk, go_to):
    walk.ready()
    late = DbsOperatorFactory(name="Late Dish")
    assert "Late Dish has not been notified. (§101.1440(d)(1))" in refusal(commence_operation, walk.site)
    walk.notify(late)
    study_site(walk.site)
    go_to(date(2026, 8, 28))
    [reason] = refusal(commence_operation, walk.site)
    assert "Late Dish run until 2026-08-29" in reason
    go_to(date(2026, 8, 29))
    commence_operation(walk.site)


@pytest.mark.services
def test_a_refusal_lists_every_reason_and_no_operators_is_no_pass(walk):
    Operator.objects.update(active=False)
    walk.site.antennas.update(emission_designator="24M0F3F")
    reasons = " ".join(refusal(commence_operation, walk.site))
    for words in ["start of construction", "No active DBS", "No active NGSO", "not been studied", "analog"]:
        assert words in reasons
    assert not walk.site.events.exists()


def test_a_late_receipt_keeps_the_45_days_open_past_day_90(walk, go_to):
    alpha, *_ = walk.ready()
    record_receipt(alpha, received_on=date(2026, 5, 1))
    go_to(date(2026, 6, 15))
    assert refusal(commence_operation, walk.site) == ["Alpha Dish can reply through 2026-06-15. (§101.1440(d)(2))"]
    go_to(date(2026, 6, 16))
    commence_operation(walk.site)


def test_an_unknown_receipt_blocks_until_a_reply_shows_it(walk, go_to):
    alpha, *_ = walk.notify(received=False)
    walk.build()
    go_to(DAY_90)
    assert len(refusal(commence_operation, walk.site)) == 3
    record_reply(alpha, received_on=DAY_90, position="agrees")
    assert ["Alpha" in reason for reason in refusal(commence_operation, walk.site)] == [False, False]


@pytest.mark.parametrize(("replied_on", "closed"), [(date(2026, 4, 1), False), (date(2026, 4, 2), True)])
def test_only_a_reply_after_the_cutoff_ends_the_time_to_reply(walk, go_to, replied_on, closed):
    [alpha] = walk.notify(walk.dbs)
    go_to(date(2026, 4, 2))
    record_reply(alpha, received_on=replied_on, position="agrees")
    assert (list(Gates(walk.site).reply_periods("dbs")) == []) is closed


def test_the_ngso_operator_has_ten_business_days(walk, go_to):
    walk.notify(walk.ngso)
    go_to(date(2026, 3, 16))
    assert len(list(Gates(walk.site).reply_periods("ngso"))) == 1
    go_to(date(2026, 3, 17))
    assert list(Gates(walk.site).reply_periods("ngso")) == []


def test_a_stale_or_failing_study_blocks(walk):
    walk.ready()
    DbsReceiverFactory(latitude=35.9565, longitude=-83.92)
    [reason] = refusal(commence_operation, walk.site)
    assert "out of date" in reason
    study_site(walk.site)
    [reason] = refusal(commence_operation, walk.site)
    assert "fails" in reason


def test_a_failing_study_of_an_operating_site_is_urgent_and_blocks_resuming(walk):
    import_history(walk.site, commenced_on=date(2025, 1, 6))
    DbsReceiverFactory(latitude=35.9565, longitude=-83.92)
    study_site(walk.site)
    assert any(alert.urgent and "latest study fails" in alert.title for alert in open_alerts(Scope()))
    operation.suspend_site(walk.site, reason="Over the limit")
    assert "fails" in refusal(operation.resume_site, walk.site)[0]


def test_a_void_delivery_no_longer_counts(walk):
    alpha, *_ = walk.ready()
    void_delivery(alpha, reason="Returned unopened")
    assert "The notice to Alpha Dish has not been sent. (§101.1440(d)(1))" in refusal(commence_operation, walk.site)


def test_a_date_cannot_be_moved_round_the_gate(walk, go_to):
    walk.ready()
    go_to(date(2026, 5, 30))
    assert "in the future" in refusal(commence_operation, walk.site, on=DAY_90)[0]
    go_to(date(2026, 6, 10))
    assert "run until 2026-05-31" in refusal(commence_operation, walk.site, on=date(2026, 5, 30))[0]
    assert "before the site's last step" in refusal(commence_operation, walk.site, on=date(2026, 3, 1))[0]
    study_site(walk.site)
    assert "study is of 2026-06-10" in refusal(commence_operation, walk.site, on=DAY_90)[0]


def test_a_start_can_be_recorded_late_if_the_gate_was_open_that_day(walk, go_to):
    walk.ready()
    go_to(date(2026, 6, 10))
    commence_operation(walk.site, on=date(2026, 6, 5))
    assert walk.site.commenced_on == date(2026, 6, 5)


def test_the_license_must_be_in_force(walk, go_to):
    walk.ready()
    license = walk.site.license
    license.expires_on = DAY_90
    license.save()
    assert list(Gates(Site.objects.get()).license()) == []
    go_to(date(2026, 6, 1))
    assert any("not in force on 2026-06-01" in reason for reason in refusal(commence_operation, walk.site))


def test_the_anniversary_calls_for_a_new_list_and_a_new_test_on_the_day(walk, go_to):
    walk.ready()
    go_to(date(2027, 3, 1))
    assert Gates(walk.site).operation() == []
    assert "No anniversary" in refusal(redetermine_spacing, walk.site)[0]
    go_to(date(2027, 3, 2))
    anniversary, stale = refusal(commence_operation, walk.site)
    assert "2027-03-02" in anniversary
    assert "out of date" in stale
    SurveyFactory(kind="ngso", surveyed_on=date(2027, 3, 1))
    study_site(walk.site)
    assert "last reported before 2027-03-02" in refusal(redetermine_spacing, walk.site)[0]
    SurveyFactory(kind="ngso", surveyed_on=date(2027, 3, 2))
    study_site(walk.site)
    assert redetermine_spacing(walk.site).note == "Spacing is met for 2027-03-02."
    assert Gates(walk.site).operation() == []
    go_to(date(2028, 3, 2))
    assert "2028-03-02" in refusal(commence_operation, walk.site)[0]


def test_an_expired_agreement_with_a_neighbor_blocks(walk):
    walk.ready()
    walk.site.license.coordination_agreements.update(expires_on=date(2026, 5, 30))
    study_site(walk.site)
    [reason] = refusal(commence_operation, walk.site)
    assert reason.endswith("(§101.1421)")


def test_a_duty_that_the_study_raises_needs_a_clearance(walk):
    walk.ready()
    gates = Gates(walk.site)
    gates.study.checks["border"]["status"] = "attention"
    assert [blocker.text for blocker in gates.operation()] == ["Coordination with Canada or Mexico is not on record."]
    record_clearance(walk.site, duty="border", granted_by="FCC", granted_on=DAY_90, document=new_file("a.pdf", b"a"))
    assert gates.operation() == []


@pytest.mark.django_db
def test_another_app_can_keep_a_site_off_the_air(own_registry):
    site = operating_site()
    operation.suspend_site(site, reason="Interference")
    resume_check(lambda site: [Blocker("Not corrected.", "§101.1440(g)")])
    assert refusal(operation.resume_site, site) == ["Not corrected. (§101.1440(g))"]


@pytest.mark.django_db
def test_a_step_is_refused_from_the_wrong_status():
    site = operating_site()
    for action, inputs in [
        (commence_operation, {}),
        (operation.withdraw_site, {"reason": "x"}),
        (operation.resume_site, {}),
    ]:
        assert "its status is operating" in refusal(action, site, **inputs)[0]


@pytest.mark.django_db(transaction=True)
@pytest.mark.services
def test_two_simultaneous_attempts_give_one_result(walk):
    walk.ready()
    together = Barrier(2)

    def attempt(_):
        try:
            site = Site.objects.get()
            together.wait(30)
            commence_operation(site)
            return "commenced"
        except Refused:
            return "refused"
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(attempt, range(2))) == ["commenced", "refused"]
    assert walk.site.events.filter(kind="commenced").count() == 1


def test_construction_on_a_list_older_than_the_ngso_notice_waits_for_the_time_to_reply(walk, go_to):
    walk.notify()
    study_site(walk.site)
    go_to(date(2026, 3, 16))
    assert refusal(start_construction, walk.site) == ["Gamma Orbit can reply through 2026-03-16. (§25.139(b))"]
    go_to(date(2026, 3, 17))
    start_construction(walk.site)
    assert walk.site.status == "under_construction"


def test_a_site_that_was_checked_against_a_partial_list_needs_a_search_on_record(walk):
    IncumbentList.objects.all().delete()
    walk.ready()
    [reason] = refusal(commence_operation, walk.site)
    assert "public-safety links is not on record" in reason
    report = new_file("search.pdf", b"none near")
    record_clearance(walk.site, duty="incumbents", granted_by="Jo Example", granted_on=DAY_90, document=report)
    commence_operation(walk.site)
    assert walk.site.status == "operating"


@pytest.mark.services
def test_an_agreement_is_retained_once_a_step_has_rested_on_it(walk):
    relied_on = SpacingAgreementFactory(site=walk.site, operator=walk.ngso)
    walk.ready()
    assert "must be retained" in refusal(relied_on.delete)[0]
    SpacingAgreementFactory(site=walk.site, operator=walk.ngso).delete()
    assert list(walk.site.spacing_agreements.all()) == [relied_on]
