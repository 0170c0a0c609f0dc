"""The levels are those of a separate script for the factory's site. Tennessee's limit is -168.4."""

from datetime import date, timedelta
from hashlib import sha256

import pytest
from django.core.exceptions import ValidationError

from licenses.actions.area import set_counties
from licenses.queries.partition_parts import Division
from mvdds_ops.core.background.jobs import run_job
from mvdds_ops.errors import Refused
from stations.actions.history import import_history, record_history
from stations.actions.partition import count_sites, move_sites
from stations.actions.studies import queue_study, study_site
from stations.models.patterns import AntennaPattern
from stations.models.receivers import DbsReceiver
from stations.models.sites import Site
from stations.models.studies import Study
from stations.queries.gates import Gates
from stations.queries.prediction import predict_epfd
from stations.queries.studies import current_study, over_limit, standings, what_changed
from stations.tasks.studies import compare_study_inputs
from tests.factories import stations as make
from tests.factories.ground import store_ground
from tests.factories.licenses import FccOrderFactory, LicenseFactory, counties
from tests.factories.life import operating_site
from tests.factories.tables import import_text

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]

NEAR = {"latitude": 35.955, "longitude": -83.92}
NEAR_EPFD = -158.02


@pytest.fixture
def site(no_study_pdf):
    site = make.SiteFactory()
    make.survey_around(site)
    return site


def status(site, check):
    return study_site(site).checks[check]["status"]


def test_a_site_with_no_lists_is_incomplete_and_never_a_pass(no_study_pdf):
    study = study_site(make.SiteFactory())
    assert study.verdict == "incomplete"
    assert {study.checks[name]["status"] for name in ("epfd", "ngso_spacing", "survey")} == {"incomplete"}


def test_empty_lists_say_that_there_are_none(site):
    assert study_site(site).verdict == "pass"


@pytest.mark.parametrize(("radius_km", "expected"), [(1, "incomplete"), (5, "pass"), (400, "pass")])
def test_the_survey_must_cover_the_contour_however_large_it_is(no_study_pdf, radius_km, expected):
    """A dish at 2.2 km is just over the limit, and each doubling of the distance takes off 6 dB."""
    site = make.SiteFactory()
    import_text("dbs_receivers", "latitude,longitude\n", site=site, radius_km=radius_km)
    import_text("ngso_receivers", "latitude,longitude\n", everywhere="on")
    assert status(site, "survey") == expected


def test_dishes_with_no_surveyed_area_leave_the_study_incomplete(no_study_pdf):
    import_text("dbs_receivers", "latitude,longitude\n35.92,-83.95\n")
    import_text("ngso_receivers", "latitude,longitude\n", everywhere="on")
    study = study_site(make.SiteFactory())
    assert (study.verdict, study.checks["epfd"]["status"]) == ("incomplete", "pass")


@pytest.mark.parametrize("kind", ["dbs", "ngso"])
def test_one_operators_list_says_nothing_of_another(no_study_pdf, kind):
    site = make.SiteFactory()
    first, second = (make.DbsOperatorFactory(kind=kind) for _ in range(2))
    make.SurveyFactory(kind={"dbs": "ngso", "ngso": "dbs"}[kind])
    make.SurveyFactory(kind=kind, operator=first)
    assert study_site(site).verdict == "incomplete"
    make.SurveyFactory(kind=kind, operator=second)
    assert study_site(site).verdict == "pass"


def test_a_dish_over_the_limit_fails_the_site_and_sets_the_highest_power(site):
    dish = make.DbsReceiverFactory(**NEAR, operator=make.DbsOperatorFactory())
    make.DbsReceiverFactory()
    study = study_site(site)
    (row,) = over_limit(study)
    assert (study.verdict, row.receiver_id, row.operator_id) == ("fail", dish.pk, dish.operator_id)
    assert row.epfd_dbw_m2_4khz == pytest.approx(NEAR_EPFD, abs=0.05)
    assert study.max_eirp_dbm_per_24mhz == pytest.approx(10 - (168.4 + NEAR_EPFD), abs=0.05)
    assert predict_epfd(site, **NEAR).epfd_dbw_m2_4khz == pytest.approx(NEAR_EPFD, abs=0.05)


@pytest.mark.parametrize(("agreed", "verdict"), [(-157.9, "pass"), (-158.1, "fail")])
def test_a_waiver_holds_only_up_to_its_level(site, agreed, verdict):
    dish = make.DbsReceiverFactory(**NEAR, ground_elevation_m=270)
    make.WaiverFactory(site=site, receiver=dish, agreed_epfd_dbw_m2_4khz=agreed)
    assert study_site(site).verdict == verdict


def test_a_waiver_holds_for_its_own_site_and_that_sites_revisions(site):
    make.WaiverFactory(site=site, receiver=make.DbsReceiverFactory(**NEAR))
    revision = make.SiteFactory(license=site.license, revision_of=site)
    assert [study_site(each).verdict for each in (revision, make.SiteFactory())] == ["pass", "fail"]


@pytest.mark.services
def test_a_waiver_can_come_as_a_date_in_the_survey(site):
    import_text("dbs_receivers", "latitude,longitude,waiver_signed_on\n35.955,-83.92,2024-02-01\n")
    assert [row.status for row in over_limit(study_site(site))] == ["waived"]


@pytest.mark.parametrize(("days", "expected"), [(30, "fail"), (31, "pass")])
def test_a_customer_is_of_record_through_30_days_after_the_notice(site, days, expected):
    notified_on = date(2024, 3, 1)
    make.DbsReceiverFactory(**NEAR, operator=make.DbsOperatorFactory(), installed_on=notified_on + timedelta(days))
    import_history(site, dbs_notified_on=notified_on)
    assert status(site, "epfd") == expected


def test_short_spacing_needs_every_affected_operators_agreement(site):
    first, second = (make.NgsoReceiverFactory(operator=make.NgsoOperatorFactory()).operator for _ in range(2))
    make.SpacingAgreementFactory(site=site, operator=first)
    make.SpacingAgreementFactory(operator=second)
    assert status(site, "ngso_spacing") == "fail"
    make.SpacingAgreementFactory(site=site, operator=second)
    assert status(site, "ngso_spacing") == "pass"


def test_an_fcc_order_replaces_the_limit_and_is_cited(site):
    site.antennas.update(eirp_dbm_per_24mhz=18)
    assert status(site, "eirp") == "fail"
    order = FccOrderFactory(license=site.license)
    check = study_site(site).checks["eirp"]
    assert (check["status"], check["limit"]) == ("pass", 20)
    assert order.number in check["rule"]


@pytest.mark.services
def test_a_site_outside_its_counties_fails(site):
    Site.objects.update(latitude=36.38, longitude=-84.12)
    assert status(site, "licensed_area") == "fail"


def test_a_twin_site_on_the_air_adds_3_db_to_the_sum_but_another_licensees_adds_nothing(site):
    make.DbsReceiverFactory()
    operating_site(license=site.license)
    operating_site()
    assert study_site(site).checks["epfd_sum"]["value"] == pytest.approx(-177.06 + 3.01, abs=0.05)


def test_a_study_is_evidence_and_its_pdf_names_no_ngso_subscriber(pdf_text):
    site = make.SiteFactory(name="AT&T <b>Hill")
    make.NgsoReceiverFactory(identifier="SECRET-7", latitude=36.01234)
    study = study_site(site)
    content = study.document.read_bytes()
    assert study.sha256 == sha256(content).hexdigest()
    assert "AT&T <b>Hill" in pdf_text(content)
    for secret in ("SECRET-7", "36.0123"):
        assert secret in str(study.result_for(None))
        assert secret not in pdf_text(content) + str(study.result) + str(study.inputs)
    for change in (study.save, study.delete, site.delete):
        with pytest.raises(Refused):
            change()


def _save(record, **values):
    for name, value in values.items():
        setattr(record, name, value)
    record.save()


CHANGES = {
    "the site's design or assumptions": [
        lambda site: _save(site, dish_diameter_m=0.6),
        lambda site: _save(site.antennas.get(), azimuth_deg=181),
        lambda site: make.AntennaFactory(site=site),
    ],
    "the DBS dishes": [
        lambda site: make.DbsReceiverFactory(),
        lambda site: _save(DbsReceiver.objects.get(), shielding_db=3),
        lambda site: DbsReceiver.objects.get().delete(),
        lambda site: import_text("dbs_receivers", "id,latitude,longitude\nD,35.9201,-83.95\n"),
        lambda site: import_text("dbs_receivers", "id,latitude,longitude\nD,45,-110\n", moved=True),
    ],
    "the NGSO receivers": [lambda site: make.NgsoReceiverFactory()],
    "the dish surveys": [lambda site: make.SurveyFactory()],
    "the NGSO lists": [
        lambda site: import_text("ngso_receivers", "latitude,longitude\n", everywhere="on", author="Orbit")
    ],
    "the customers' waivers": [lambda site: make.WaiverFactory(site=site, receiver=DbsReceiver.objects.get())],
    "the short-spacing agreements": [lambda site: make.SpacingAgreementFactory(site=site)],
    "the FCC orders": [lambda site: FccOrderFactory(license=site.license)],
    "the license or its area": [
        lambda site: set_counties(site.license, counties=[county.pk for county in counties("47093", "47013")])
    ],
    "the licensee's other sites nearby": [lambda site: operating_site(license=site.license)],
    "the terrain": [lambda site: store_ground(lambda north, east: 270, half_deg=0.01)],
}


@pytest.mark.parametrize(("name", "change"), [(name, each) for name, changes in CHANGES.items() for each in changes])
def test_any_change_to_an_input_makes_the_study_stale_and_is_named(site, name, change):
    make.DbsReceiverFactory(identifier="D")
    study = study_site(site)
    assert (what_changed(study), standings([site])[site.pk].stale) == ([], False)
    change(site)
    assert name in what_changed(study)
    assert standings([site])[site.pk].stale


@pytest.mark.parametrize(("dish", "changed"), [({}, []), (NEAR, ["the notice dates"])])
def test_a_first_notice_outdates_a_failing_study_but_not_one_that_passed_counting_every_receiver(site, dish, changed):
    make.DbsReceiverFactory(**dish, operator=make.DbsOperatorFactory())
    study = study_site(site)
    dates = {"dbs_notified_on": date(2024, 3, 1), "ngso_notified_on": site.today()}
    record_history(site, reason="Sent by the last owner", document=make.new_file("receipt.pdf", b"signed"), **dates)
    assert what_changed(study) == changed
    assert standings([Site.objects.get()])[site.pk].stale is bool(changed)


def test_a_pass_that_rests_on_a_notice_is_outdated_when_that_notice_no_longer_counts(site):
    make.DbsReceiverFactory(**NEAR, operator=make.DbsOperatorFactory(), installed_on=date(2024, 6, 1))
    import_history(site, dbs_notified_on=date(2024, 3, 1))
    study = study_site(site)
    make.DbsOperatorFactory()
    assert (study.verdict, "the notice dates" in what_changed(study)) == ("pass", True)


@pytest.mark.parametrize(("surveyed_on", "expected"), [(date(2023, 3, 1), "pass"), (date(2023, 2, 28), "attention")])
def test_a_survey_made_over_a_year_before_the_notice_is_a_duty(no_study_pdf, surveyed_on, expected):
    site = make.SiteFactory()
    make.DbsOperatorFactory()
    make.SurveyFactory(surveyed_on=surveyed_on)
    import_history(site, dbs_notified_on=date(2024, 3, 1))
    assert status(site, "survey") == expected
    assert ("survey" in Gates(site).open_duties()) is (expected == "attention")


def test_a_study_goes_stale_when_its_survey_turns_a_year_old_with_no_notice_sent(no_study_pdf, time_machine):
    site = make.SiteFactory()
    make.SurveyFactory(surveyed_on=date(2024, 1, 15))
    time_machine.move_to("2025-01-15T17:00Z")
    study = study_site(site)
    time_machine.move_to("2025-01-16T17:00Z")
    assert (study.checks["survey"]["status"], what_changed(study)) == ("pass", ["the age of the dish surveys"])


@pytest.mark.parametrize(("latitude", "dishes"), [(31.4, 1), (31.1, 0)])
def test_a_strong_site_takes_in_dishes_as_far_as_one_could_be_over_a_limit(site, latitude, dishes):
    """Four antennas at 14 dBm: -134.32 at 3 km, + 6.02 + 1 dB, is -172.1 at 521 km. These are 506 and 539 km away."""
    make.AntennaFactory.create_batch(3, site=site)
    make.DbsReceiverFactory(latitude=latitude, longitude=-83.92)
    assert study_site(site).result["receiver_counts"]["total"] == dishes


def _dish_pattern(azimuth_deg):
    """Off its axis it is 20 dB below its peak, all around."""
    cut = [-20 if angle else 0 for angle in azimuth_deg]
    cuts = {"azimuth_deg": azimuth_deg, "azimuth_db": cut, "elevation_deg": [-90, -1, 0, 1, 90]}
    return AntennaPattern.objects.create(name="Leaky dish", cuts={**cuts, "elevation_db": [-20, -20, 0, -20, -20]})


def test_a_measured_dish_takes_the_place_of_the_reference_pattern(site, admin_client):
    """The default dish has 0 dBi toward the site, 33.50 dB below its peak, and gets -177.06."""
    make.DbsReceiverFactory()
    _save(site, measured_dish=_dish_pattern([-180, -1, 0, 1, 179]))
    study = study_site(site)
    assert (study.verdict, study.checks["epfd"]["value"]) == ("fail", pytest.approx(-177.06 + 33.50 - 20, abs=0.05))
    assert "Leaky dish (measured)" in admin_client.get(study.get_absolute_url()).text


def test_a_pattern_that_does_not_go_all_around_is_refused_as_a_dish(site):
    site.measured_dish = _dish_pattern([-90, -1, 0, 1, 90])
    with pytest.raises(ValidationError, match="all the way around"):
        site.full_clean()


@pytest.mark.services
def test_a_change_that_goes_round_the_models_is_still_seen_by_the_gates(site):
    make.DbsReceiverFactory()
    study = study_site(site)
    DbsReceiver.objects.update(height_agl_m=40)
    assert what_changed(study) == ["the DBS dishes"]


def test_what_is_not_an_input_leaves_the_study_current(site):
    study = study_site(site)
    _save(site, notes="Ask for the key", planned_start_on=date(2030, 1, 1))
    make.DbsReceiverFactory(latitude=45, longitude=-110)
    make.SiteFactory(license=site.license, latitude=35.97)
    assert (what_changed(study), standings([site])[site.pk].stale) == ([], False)


def test_the_mark_in_lists_clears_after_a_harmless_save_and_stays_after_a_change(site):
    study_site(site)
    for azimuth_deg, stale in [(180, False), (90, True)]:
        _save(site.antennas.get(), azimuth_deg=azimuth_deg)
        compare_study_inputs()
        assert standings([site])[site.pk].stale is stale


def test_a_change_made_while_the_study_runs_leaves_it_stale(site, monkeypatch):
    def add_a_dish_meanwhile(*arguments, **options):
        make.DbsReceiverFactory(**NEAR)
        return b"%PDF-"

    monkeypatch.setattr("stations.engine.pdf.study_pdf", add_a_dish_meanwhile)
    study = study_site(site)
    assert (study.verdict, what_changed(study)) == ("pass", ["the DBS dishes"])
    assert standings([site])[site.pk].stale


@pytest.mark.services
def test_two_clicks_and_two_deliveries_give_one_study(site, admin_user):
    job = queue_study(site, user=admin_user)
    assert queue_study(site, user=admin_user) == job
    run_job(job.pk)
    run_job(job.pk)
    job.refresh_from_db()
    assert job.result_url == Study.objects.get().get_absolute_url()
    assert current_study(site).created_by == admin_user


@pytest.mark.parametrize(("fields", "cause"), [({"antenna": None}, "no antenna"), ({"status": "retired"}, "retired")])
def test_a_site_with_nothing_to_study_is_refused(fields, cause):
    with pytest.raises(Refused, match=cause):
        queue_study(make.SiteFactory(**fields))


def test_a_partition_takes_the_sites_in_its_counties_with_their_revisions():
    license, buyer = LicenseFactory(counties=["47093", "47013"]), LicenseFactory(counties=[])
    stays = make.SiteFactory(license=license)
    goes = make.SiteFactory(license=license, latitude=36.38, longitude=-84.12, status="operating")
    revision = make.SiteFactory(license=license, revision_of=goes)
    division = Division(license, license.today(), frozenset({"47013"}), frozenset({"47093", "47013"}))
    assert count_sites(division, None) == {"47093": 1, "47013": 1}
    assert move_sites(division, buyer, None) == ["1 site"]
    assert (set(buyer.sites.all()), set(license.sites.all())) == ({goes, revision}, {stays})
