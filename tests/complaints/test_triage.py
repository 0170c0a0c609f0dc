from datetime import UTC, date, datetime

import pytest
from django.core.exceptions import ValidationError

from complaints.actions.casework import choose_site, decide_class, link_dish
from complaints.actions.intake import file_complaint
from complaints.actions.triage import triage_in_background
from complaints.models.complaints import Complaint
from complaints.queries.case import Case
from complaints.queries.classes import classes_of
from complaints.tasks.triage import sweep_untriaged
from mvdds_ops.core.background.jobs import run_job
from mvdds_ops.core.models.jobs import Job
from mvdds_ops.errors import Refused
from tests.factories.complaints import ComplaintFactory, triaged_complaint
from tests.factories.licenses import LicenseFactory
from tests.factories.life import operating_site, restart_complaint_year
from tests.factories.stations import DbsReceiverFactory, WaiverFactory

pytestmark = pytest.mark.django_db
NO_PIN = {"latitude": None, "longitude": None}
HONOLULU, NEW_YORK = ("Pacific/Honolulu", 21.3, -157.85), ("America/New_York", 40.75, -73.99)


@pytest.mark.parametrize(
    ("place", "utc", "day", "expected"),
    [
        (HONOLULU, "2025-06-04 09:59:59", 3, "must_resolve"),
        (HONOLULU, "2025-06-04 10:00:00", 4, "outside_window"),
        (NEW_YORK, "2025-06-04 03:59:59", 3, "must_resolve"),
        (NEW_YORK, "2025-06-04 04:00:00", 4, "outside_window"),
    ],
)
def test_the_year_ends_at_local_midnight(place, utc, day, expected, with_jobs):
    zone, latitude, longitude = place
    position = {"latitude": latitude, "longitude": longitude}
    operating_site(
        commenced_on=date(2024, 6, 3),
        dbs_notified_on=date(2024, 3, 1),
        license=LicenseFactory(time_zone=zone),
        **position,
    )
    with with_jobs():
        received_at = datetime.fromisoformat(utc).replace(tzinfo=UTC)
        position["latitude"] -= 0.01
        complaint = file_complaint(received_at=received_at, installed_on=date(2020, 1, 1), **position)
    assert (complaint.lock().received_on, complaint.classification, complaint.status) == (
        date(2025, 6, day),
        expected,
        "open",
    )


def test_the_prediction_matches_the_independent_value(complaint):
    candidate = complaint.candidates.get()
    assert (candidate.distance_m, candidate.epfd_dbw_m2_4khz) == pytest.approx((554.8, -158.02), abs=0.1)
    assert (candidate.limit_dbw_m2_4khz, complaint.classification) == (-168.4, "must_resolve")


def test_sites_are_ranked_by_level_not_distance(complaint_site):
    weak = operating_site(name="Weak", license=complaint_site.license, latitude=35.957, antenna__eirp_dbm_per_24mhz=-30)
    operating_site(name="Far", license=complaint_site.license, latitude=36.5)
    assert [each.site for each in classes_of(triaged_complaint())] == [complaint_site, weak]


def test_the_best_source_of_location_is_used(complaint_site, geocoder):
    geocoder.answer((35.94, -83.92))
    DbsReceiverFactory(address="12 N Elm St", latitude=35.95, longitude=-83.92)

    def located(**fields):
        triage_in_background(complaint := ComplaintFactory(**fields))
        return complaint.location_source, round(complaint.located_latitude, 3), complaint.accuracy_m

    assert located(address="12 North Elm Street, Knoxville", pin_accuracy_m=8) == ("pin", 35.955, 8)
    assert located(address="12 North Elm Street, Knoxville", **NO_PIN) == ("survey", 35.95, 15)
    assert geocoder.asked == []
    assert located(**NO_PIN) == ("geocoder", 35.94, 150)
    geocoder.status = 503
    assert located(**NO_PIN)[::2] == ("zip", 8000)


def test_a_phone_far_from_the_address_does_not_move_the_complaint(complaint_site):
    complaint = triaged_complaint(latitude=36.16, longitude=-86.78, received_at=datetime(2024, 9, 2, 15, tzinfo=UTC))
    assert (complaint.location_source, complaint.classification) == ("zip", "must_resolve")
    assert complaint.notes.filter(text__contains="km from the ZIP code").exists()


@pytest.mark.parametrize(
    "addresses", [["12 Elm St, Maryville, TN"], ["12 Elm St, TN 37801"], ["12 Elm St #1", "12 Elm St #2"]]
)
def test_a_dish_in_another_town_or_one_of_several_is_not_assumed(complaint_site, addresses):
    for address in addresses:
        DbsReceiverFactory(address=address, latitude=35.95, longitude=-83.92)
    assert triaged_complaint(address="12 Elm St, Knoxville").receiver is None


def test_a_nearby_dish_is_suggested_with_its_waiver_and_settles_the_install_date(complaint_site):
    dish = DbsReceiverFactory(latitude=35.9551, longitude=-83.92, installed_on=date(2019, 1, 1))
    waiver = WaiverFactory(site=complaint_site, receiver=dish)
    complaint = triaged_complaint(installed_on=None)
    case = Case(complaint, None)
    assert (case.dishes, case.waivers, complaint.classification) == ([(dish, "11 m away")], [waiver], "needs_review")
    link_dish(complaint, receiver=dish)
    assert (complaint.classification, complaint.location_source) == ("must_resolve", "survey")


def test_a_survey_counts_against_the_customer_only_once_the_dish_is_confirmed(complaint_site):
    dish = DbsReceiverFactory(address="9 Elm St", latitude=35.955, longitude=-83.92, installed_on=date(2024, 4, 1))
    complaint = triaged_complaint(address="9 Elm St", installed_on=None)
    assert (complaint.receiver, complaint.classification) == (dish, "needs_review")
    link_dish(complaint, receiver=dish)
    assert complaint.classification == "not_of_record"


def test_duplicates_are_suggested_with_the_reason(complaint_site):
    first = triaged_complaint(address="5 Oak Avenue, Knoxville", email="a@example.com")
    triaged_complaint(address="55 Oak Avenue, Knoxville")
    second = triaged_complaint(address="5 oak ave", email="a@example.com")
    assert Case(second, None).duplicates == [(first, "Same email, address")]


def test_a_complaint_with_no_location_or_no_site_needs_review(complaint_site):
    lost, far = triaged_complaint(zip_code="", **NO_PIN), triaged_complaint(zip_code="96815", **NO_PIN)
    assert [(each.classification, each.license, each.status) for each in (lost, far)] == [
        ("needs_review", None, "open")
    ] * 2


def test_a_complaint_in_the_license_area_goes_to_it_with_no_site_near():
    license = LicenseFactory()
    assert triaged_complaint().license == license


def test_triage_never_hands_a_case_to_another_licensee_but_a_person_can(complaint_site):
    complaint = triaged_complaint(license=(own := LicenseFactory(counties=["47013"])))
    assert complaint.license == own
    choose_site(complaint, site=complaint_site)
    assert complaint.license == complaint_site.license


def test_a_restart_reclassifies_what_was_already_received(complaint_site):
    complaint = triaged_complaint(received_on=date(2025, 8, 1))
    assert complaint.classification == "outside_window"
    restart_complaint_year(complaint_site, on=date(2025, 7, 1), dbs_notified_on=date(2025, 3, 1))
    assert complaint.lock().classification == "must_resolve"


def test_correcting_the_facts_triages_again(complaint, with_jobs):
    with with_jobs():
        complaint.installed_on = date(2024, 4, 1)
        complaint.save()
        assert complaint.classification == "needs_review"
    assert complaint.lock().classification == "not_of_record"


def test_a_person_settles_a_doubt_but_cannot_overrule_the_dates(complaint_site, complaint):
    doubtful = triaged_complaint(installed_on=None)
    with pytest.raises(Refused, match="Choose the site first"):
        decide_class(doubtful, classification="not_of_record", reason="Provider's record")
    for each in (doubtful, complaint):
        choose_site(each, site=complaint_site)
    with pytest.raises(Refused, match="inside a complaint year"):
        decide_class(doubtful, classification="outside_window", reason="Wish")
    decide_class(doubtful, classification="not_of_record", reason="Provider's record")
    assert doubtful.classification == "not_of_record"
    with pytest.raises(Refused, match="no doubt"):
        decide_class(complaint, classification="not_of_record", reason="Wish")


def test_staff_enter_a_letter_with_its_true_date_of_receipt(admin_client, complaint_site, with_jobs):
    fields = {"license": complaint_site.license_id, "channel": "mail", "language": "en", "zip_code": "37902"}
    fields |= {"installed_on": "2020-01-01", "installed_precision": "year"}
    assert (
        "in the future"
        in admin_client.post("/admin/complaints/complaint/add/", {**fields, "received_on": "2999-01-01"}).text
    )
    with with_jobs():
        admin_client.post("/admin/complaints/complaint/add/", {**fields, "received_on": "2025-06-03"})
    assert Complaint.objects.values_list("received_on", "classification").get() == (date(2025, 6, 3), "must_resolve")


def test_the_time_of_submission_cannot_be_edited():
    complaint = file_complaint(received_at=datetime(2025, 1, 2, 15, tzinfo=UTC))
    complaint.received_on = date(2025, 7, 1)
    with pytest.raises(ValidationError, match="legal time of receipt"):
        complaint.full_clean()


@pytest.mark.parametrize(("waiting", "left"), [("stations.study", 2), ("complaints.triage", 0)])
def test_a_backlog_gives_way_to_a_job_that_someone_waits_for(waiting, left):
    ComplaintFactory.create_batch(3)
    Job.objects.all().delete()
    sweep_untriaged()
    backlog = Job.objects.get()
    Job.objects.create(kind=waiting)
    run_job(backlog.pk)
    assert Complaint.objects.filter(triaged_at=None).count() == left
