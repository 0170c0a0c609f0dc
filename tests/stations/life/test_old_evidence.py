"""Evidence counts only for the place, design and day that it was about, and a failure is not lost along the way."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError

from mvdds_ops.core.calendar.agenda import Scope
from mvdds_ops.core.documents import new_file
from stations.actions.commencement import commence_operation, record_clearance, redetermine_spacing
from stations.actions.commissioning import record_commissioning
from stations.actions.deliveries import record_delivery
from stations.actions.former import explain_former
from stations.actions.notices import issue_notices
from stations.actions.operation import resume_site, suspend_site
from stations.actions.revisions import apply_revision, propose_revision
from stations.actions.studies import study_site
from stations.actions.surveys import circle_area
from stations.deadlines.life import commissioning_faults
from stations.models.commissioning import Commissioning
from stations.models.former import FormerRecord
from stations.models.receivers import DbsReceiver
from stations.models.sites import Site
from stations.models.surveys import Survey
from stations.queries.gates import Gates
from tests.factories.life import operating_site
from tests.factories.stations import (
    DbsReceiverFactory,
    NgsoReceiverFactory,
    SpacingAgreementFactory,
    SurveyFactory,
    survey_around,
)
from tests.factories.walk import DAY_90, refusal

pytestmark = pytest.mark.one_database


def fail_commissioning(site):
    declared = {"fixed": True, "digital": True, "subscription": True, "measured_by": "Jo"}
    carrier = {"assigned_mhz": 12_450, "measured_mhz": 12_451}
    return record_commissioning(site, antenna=site.antennas.get(), measured_on=site.today(), **carrier, **declared)


def pass_commissioning(site):
    record = Commissioning.objects.values().last() | {"id": None, "site_id": site.pk, "verdict": "pass"}
    Commissioning.objects.create(**record | {"measured_on": site.today(), "as_built_complete": True})


@pytest.mark.parametrize(("north_seconds", "status"), [(4.9, "pass"), (5.1, "fail")])
@pytest.mark.parametrize("as_revision", [False, True])
def test_a_spacing_agreement_does_not_follow_a_site_that_moves(walk, as_revision, north_seconds, status):
    NgsoReceiverFactory(operator=walk.ngso, latitude=35.99, longitude=-83.92)
    SpacingAgreementFactory(site=walk.site, operator=walk.ngso)
    site = walk.site
    if as_revision:
        walk.notify(walk.ngso)
        site = propose_revision(site)
    Site.objects.filter(pk=site.pk).update(latitude=site.latitude + north_seconds / 3600)
    assert study_site(site).checks["ngso_spacing"]["status"] == status


def test_a_failed_commissioning_of_a_revision_passes_to_its_site(walk, go_to):
    walk.ready()
    revision, _ = walk.revise(azimuth_deg=90)
    walk.notify(site=revision)
    walk.build(revision)
    fail_commissioning(revision)
    site = apply_revision(revision)
    go_to(date(2026, 8, 29))
    study_site(site)
    [reason] = refusal(commence_operation, site)
    assert "failed its commissioning" in reason


def test_a_failed_transmitter_does_not_go_on_the_air_under_a_revision_until_it_passes(walk, go_to):
    walk.on_air()
    fail_commissioning(walk.site)
    revision, _ = walk.revise(azimuth_deg=90)
    walk.notify(site=revision)
    walk.build(revision)
    go_to(date(2026, 8, 29))
    [reason] = refusal(apply_revision, revision)
    assert "failed its commissioning" in reason
    pass_commissioning(revision)
    assert list(Gates(apply_revision(revision)).service()) == []
    assert list(commissioning_faults(Scope())) == []


def test_a_start_cannot_be_dated_to_a_day_on_which_a_commissioning_failure_stood(walk, go_to):
    walk.ready()
    fail_commissioning(walk.site)
    go_to(date(2026, 6, 10))
    pass_commissioning(walk.site)
    assert "failed its commissioning" in refusal(commence_operation, walk.site, on=DAY_90)[0]
    commence_operation(walk.site, on=date(2026, 6, 10))


@pytest.mark.parametrize(
    ("designator", "analog"),
    [("F3F", True), ("6M0C3F", True), ("27000f9", True), ("18M0F8WWN", True), ("3M35G7W", False), ("G7W", False)],
)
def test_an_analog_emission_is_known_in_any_form_and_before_a_notice_fixes_it(walk, designator, analog):
    walk.site.antennas.update(emission_designator=designator)
    assert bool(list(Gates(walk.site).service())) is analog
    if analog:
        assert "analog" in refusal(issue_notices, walk.site, operators=[walk.ngso])[0]


def test_an_ngso_notice_cannot_go_out_with_an_emission_that_has_since_been_changed(walk):
    [notice] = issue_notices(walk.site, operators=[walk.ngso])
    walk.site.antennas.update(emission_designator="24M0D7W")
    [reason] = refusal(record_delivery, notice, method="by_hand", sent_on=walk.site.today(), reference="Signed for")
    assert "design has changed" in reason


def test_the_anniversary_list_must_cover_the_whole_ring(walk, go_to):
    walk.ready()
    go_to(today := date(2027, 3, 2))
    center = walk.site.latitude, walk.site.longitude
    SurveyFactory(kind="ngso", surveyed_on=today, **circle_area(center, 9.9))
    study_site(walk.site)
    assert "last reported before" in refusal(redetermine_spacing, walk.site)[0]
    SurveyFactory(kind="ngso", surveyed_on=today, **circle_area(center, 10))
    study_site(walk.site)
    assert redetermine_spacing(walk.site).note == "Spacing is met for 2027-03-02."


@pytest.mark.services
def test_a_list_cannot_be_redated_into_the_future(walk):
    survey = Survey.objects.first()
    survey.surveyed_on = date(2026, 3, 3)  # today already, across the date line
    survey.full_clean()
    survey.surveyed_on = date(2026, 3, 4)
    with pytest.raises(ValidationError, match="in the future"):
        survey.full_clean()


def test_a_suspended_site_does_not_resume_on_a_pass_that_is_out_of_date(walk):
    walk.on_air()
    suspend_site(walk.site, reason="A customer called")
    DbsReceiverFactory(latitude=35.9565, longitude=-83.92)
    assert "out of date" in refusal(resume_site, walk.site)[0]


@pytest.mark.usefixtures("db", "no_study_pdf")
@pytest.mark.services
def test_an_incomplete_study_does_not_wipe_out_a_failure():
    site = operating_site(antenna__eirp_dbm_per_24mhz=0)
    DbsReceiverFactory(latitude=35.9565, longitude=-83.92)
    suspend_site(site, reason="Over the limit")
    assert study_site(site).verdict == "fail"
    DbsReceiver.objects.get().delete()
    explain_former(site, records=FormerRecord.objects.all(), reason="The customer left")
    assert study_site(site).verdict == "incomplete"
    assert "is incomplete" in refusal(resume_site, site)[0]
    survey_around(site)
    study_site(site)
    resume_site(site)


def test_a_clearance_waits_until_the_design_can_no_longer_change(walk):
    letter = {"duty": "border", "granted_by": "FCC", "granted_on": walk.site.today()}
    assert "can still change" in refusal(record_clearance, walk.site, **letter, document=new_file("a.pdf", b"a"))[0]
    walk.notify(walk.ngso)
    assert record_clearance(walk.site, **letter, document=new_file("a.pdf", b"a")).site == walk.site
