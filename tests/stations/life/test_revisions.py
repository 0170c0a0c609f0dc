from datetime import date

import pytest

from stations.actions.commencement import commence_operation
from stations.actions.notices import issue_notices
from stations.actions.operation import resume_site, retire_site, suspend_site
from stations.actions.revisions import apply_revision, assess_revision, propose_revision
from stations.actions.studies import study_site
from stations.models.sites import Site
from stations.queries.clocks import study_dates
from stations.queries.complaint_years import complaint_years
from stations.queries.designs import design_of
from tests.factories.patterns import AntennaPatternFactory
from tests.factories.stations import SiteFactory
from tests.factories.walk import DAY_90, NOTICE_DAY, refusal

pytestmark = pytest.mark.one_database


def year_starts(site):
    return [year.starts_on for year in complaint_years([site])[site.pk]]


def test_less_power_restarts_nothing_but_needs_a_passing_study(walk):
    walk.on_air()
    revision, assessment = walk.revise(eirp_dbm_per_24mhz=-2)
    assert not assessment.restarts
    assert study_dates(revision).dbs_notified_on(walk.dbs.pk) == NOTICE_DAY
    assert "restarts nothing" in refusal(issue_notices, revision, operators=[walk.ngso])[0]
    assert refusal(apply_revision, revision) == ["The site has not been studied. (§101.1440(b))"]
    study_site(revision)
    apply_revision(revision)
    assert (walk.site.antennas.get().eirp_dbm_per_24mhz, revision.status) == (-2, "applied")
    assert year_starts(walk.site) == [DAY_90]


def test_a_minor_change_that_grows_the_contour_restarts_the_notices(walk):
    walk.on_air()
    revision, assessment = walk.revise(eirp_dbm_per_24mhz=0.5)
    assert (assessment.major_changes, assessment.restarts) == ([], True)
    assert study_dates(revision).dbs_notified_on(walk.dbs.pk) is None
    assert "Alpha Dish has not been notified. (§101.1440(d)(1))" in refusal(apply_revision, revision)


@pytest.mark.services
def test_assuming_a_better_dish_does_not_hide_growth(walk):
    walk.notify(walk.ngso)
    revision = propose_revision(walk.site)
    Site.objects.filter(pk=revision.pk).update(interference_factor_db=0)
    revision.antennas.update(eirp_dbm_per_24mhz=0.5)
    assert "grows" in assess_revision(revision).contour_growth


def test_minor_changes_add_up_until_a_major_one(walk):
    walk.notify(walk.ngso)
    found = []
    for azimuth_deg in (180.6, 181.2, 181.8):
        revision, assessment = walk.revise(azimuth_deg=azimuth_deg)
        found.append(assessment.major_changes)
        apply_revision(revision)
        walk.notify(walk.ngso)
    assert found == [[], ["Antenna 1: azimuth turns 1.20°, more than 1°."], []]


@pytest.mark.services
def test_a_taller_revision_does_not_inherit_the_height_above_average_terrain(walk):
    walk.notify(walk.ngso)
    revision, _ = walk.revise(height_agl_m=80)
    assert "(f)(1)(iv)" in refusal(issue_notices, revision, operators=[walk.ngso])[0]
    Site.objects.filter(pk=revision.pk).update(haat_m=62)
    assert len(issue_notices(revision, operators=[walk.ngso])) == 1


def test_an_edit_after_the_assessment_needs_a_new_one(walk):
    walk.on_air()
    revision, _ = walk.revise(eirp_dbm_per_24mhz=-2)
    revision.antennas.update(eirp_dbm_per_24mhz=4)
    [reason] = refusal(apply_revision, revision)
    assert "not been assessed" in reason


def test_a_major_change_before_operation_loses_the_old_notices(walk, go_to):
    walk.ready()
    apply_revision(walk.revise(azimuth_deg=90)[0])
    assert "Alpha Dish has not been notified. (§101.1440(d)(1))" in refusal(commence_operation, walk.site)
    assert walk.site.status == "proposed"
    walk.notify()
    walk.build()
    go_to(date(2026, 8, 29))
    commence_operation(walk.site)
    [year] = complaint_years([walk.site])[walk.site.pk]
    assert (year.starts_on, year.cutoff(None)) == (date(2026, 8, 29), date(2026, 6, 30))


def test_a_restart_while_suspended_opens_its_year_when_the_site_resumes(walk, go_to):
    walk.on_air()
    suspend_site(walk.site, reason="Interference")
    revision, _ = walk.revise(azimuth_deg=90)
    walk.notify(site=revision)
    walk.build(revision)
    go_to(date(2026, 8, 29))
    apply_revision(revision)
    assert year_starts(walk.site) == [DAY_90]
    go_to(date(2026, 10, 1))
    assert "out of date" in refusal(resume_site, walk.site)[0]
    study_site(walk.site)
    resume_site(walk.site)
    assert year_starts(walk.site) == [DAY_90, date(2026, 10, 1)]


def test_a_site_has_one_open_revision_and_it_ends_with_the_site(walk):
    walk.on_air()
    revision = propose_revision(walk.site)
    assert "already has an open revision" in refusal(propose_revision, walk.site)[0]
    assert "Apply it" in refusal(commence_operation, revision)[0]
    retire_site(walk.site, reason="Lease ended")
    assert "status is withdrawn" in refusal(apply_revision, revision)[0]


@pytest.mark.django_db
def test_a_catalog_antenna_has_the_beamwidths_of_its_pattern():
    site = SiteFactory(antenna__pattern="catalog", antenna__catalog_pattern=AntennaPatternFactory())
    [antenna] = design_of(site).antennas
    assert (antenna.beamwidth_az_deg, antenna.beamwidth_el_deg) == pytest.approx((90, 12), abs=0.3)
