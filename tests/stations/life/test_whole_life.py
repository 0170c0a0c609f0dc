from datetime import date

from stations.actions.commencement import commence_operation, redetermine_spacing
from stations.actions.operation import resume_site, retire_site, suspend_site
from stations.actions.replies import answer_objection, record_reply
from stations.actions.revisions import apply_revision
from stations.actions.studies import study_site
from stations.models.sites import Site
from stations.queries.complaint_years import complaint_years
from stations.queries.periods import on_air_periods, statuses_on
from tests.factories.neighbors import vouch_for_incumbents
from tests.factories.stations import NgsoReceiverFactory, SpacingAgreementFactory, SurveyFactory
from tests.factories.walk import refusal, site_deadlines


def test_one_site_through_three_years(walk, go_to):
    site = walk.site
    alpha, _, gamma = walk.notify()
    assert site.status == "notified"
    assert site_deadlines(site, date(2026, 3, 2)) == [
        ("ngso_response_due", date(2026, 3, 16), False),
        ("dbs_record_cutoff", date(2026, 4, 1), False),
        ("dbs_response_due", date(2026, 4, 16), False),
        ("earliest_start", date(2026, 5, 31), False),
        ("ngso_redetermination", date(2027, 3, 2), False),
    ]

    # A subscriber who comes after the notice does not count in its first year.
    go_to(date(2026, 4, 10))
    NgsoReceiverFactory(operator=walk.ngso, construction_started_on=date(2026, 4, 5), in_service_on=date(2026, 4, 9))
    objection = record_reply(alpha, received_on=date(2026, 4, 9), position="objects")
    walk.build()

    # The work drags past the anniversary, and then that subscriber counts.
    go_to(date(2027, 3, 3))
    assert site_deadlines(site, date(2027, 3, 3)) == [("ngso_redetermination", date(2027, 3, 2), True)]
    vouch_for_incumbents()
    record_reply(gamma, received_on=date(2027, 3, 3), position="no_position")
    study_site(site)
    assert redetermine_spacing(site).note == "Spacing is not met for 2027-03-02."
    objected, spacing = refusal(commence_operation, site)
    assert "objection from Alpha Dish" in objected
    assert "§101.129" in spacing

    go_to(date(2027, 4, 1))
    answer_objection(objection, answer="We measured at the dish, and it is 6 dB under.")
    SpacingAgreementFactory(site=site, operator=walk.ngso, signed_on=date(2027, 4, 1))
    study_site(site)
    commence_operation(site)
    assert site_deadlines(site, date(2027, 4, 1)) == [
        ("commissioning_due", date(2027, 5, 1), False),
        ("complaint_window_closes", date(2028, 4, 1), False),
    ]

    # A major change: the old design stays on the air while the new one waits its own 90 days.
    go_to(date(2027, 12, 1))
    SurveyFactory(surveyed_on=date(2027, 11, 15))
    revision, _ = walk.revise(azimuth_deg=200)
    walk.notify(site=revision)
    walk.build(revision)
    go_to(date(2028, 2, 28))
    assert len(refusal(apply_revision, revision)) == 2
    assert (Site.objects.get(pk=site.pk).status, site.antennas.get().azimuth_deg) == ("operating", 180)
    go_to(date(2028, 2, 29))
    apply_revision(revision)
    assert (Site.objects.get(pk=site.pk).commenced_on, site.antennas.get().azimuth_deg) == (date(2027, 4, 1), 200)
    years = complaint_years([site])[site.pk]
    assert [(year.starts_on, year.last_day, year.cutoff(walk.dbs.pk)) for year in years] == [
        (date(2027, 4, 1), date(2028, 4, 1), date(2026, 4, 1)),
        (date(2028, 2, 29), date(2029, 2, 28), date(2027, 12, 31)),
    ]

    go_to(date(2028, 7, 1))
    suspend_site(site, reason="Storm damage")
    go_to(date(2028, 7, 5))
    study_site(site)
    resume_site(site)
    go_to(date(2029, 3, 2))
    retire_site(site, reason="Lease ended")

    def days(periods):
        return [(period.start.date(), period.end.date()) for period in periods[site.pk]]

    assert days(on_air_periods([site])) == [(date(2027, 4, 1), date(2028, 7, 1)), (date(2028, 7, 5), date(2029, 3, 2))]
    for day, status in [
        (date(2026, 3, 1), "proposed"),
        (date(2026, 3, 2), "notified"),
        (date(2027, 3, 31), "under_construction"),
        (date(2028, 7, 4), "suspended"),
        (date(2029, 3, 1), "operating"),
        (date(2029, 3, 2), "retired"),
    ]:
        assert statuses_on([site], day) == {site.pk: status}

    # The calendar of a past day is what was open then.
    assert site_deadlines(site, date(2029, 3, 2)) == []
    assert site_deadlines(site, date(2026, 3, 1)) == []
    assert site_deadlines(site, date(2027, 3, 2)) == [("ngso_redetermination", date(2027, 3, 2), False)]
    assert site_deadlines(site, date(2028, 2, 1)) == [
        ("earliest_start", date(2028, 2, 29), False),
        ("complaint_window_closes", date(2028, 4, 1), False),
        ("ngso_redetermination", date(2028, 12, 1), False),
    ]
