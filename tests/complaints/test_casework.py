from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.apps import apps
from django.core.files.storage import default_storage

from complaints.actions.casework import choose_site, link_dish
from complaints.actions.closing import close_complaint
from complaints.actions.correspondence import add_note, message_customer
from complaints.actions.fieldwork import cease_operation, record_remedy, record_visit
from complaints.actions.intake import add_customer_message, answer_fixed
from complaints.actions.retention import anonymize_complaint
from complaints.models.complaints import Complaint
from complaints.tasks.upkeep import anonymize_old_cases, refresh_classes
from mvdds_ops.core.calendar.agenda import Scope, open_alerts
from mvdds_ops.errors import Refused
from stations.actions.operation import resume_site
from tests.factories.complaints import photo_bytes, triaged_complaint
from tests.factories.licenses import FccOrderFactory
from tests.factories.life import operating_site
from tests.factories.stations import DbsReceiverFactory, WaiverFactory

pytestmark = pytest.mark.django_db
DAY = date(2024, 9, 5)


def visit(complaint, level=None, on=DAY, **fields):
    site = fields.pop("site", None) or complaint.candidates.first().site
    record_visit(complaint, site=site, done_on=on, technician="Tech", measured_epfd_dbw_m2_4khz=level, **fields)
    return complaint.visits.order_by("pk").last()


def remedy(complaint, level=None, on=DAY):
    site = complaint.candidates.first().site
    record_remedy(
        complaint, site=site, kind="shield", done_on=on, cost_usd=Decimal("85.50"), measured_epfd_dbw_m2_4khz=level
    )


def must_correct_or_cease():
    return any(alert.urgent and alert.title.startswith("Correct or cease") for alert in open_alerts(Scope()))


@pytest.mark.one_database
@pytest.mark.parametrize(
    ("level", "test", "shown"),
    [
        (-168.39, "not_done", True),
        (-168.4, "not_done", False),
        (-175, "clears", True),
        (None, "clears", True),
        (None, "persists", False),
    ],
)
def test_a_level_over_the_limit_or_an_on_off_test_demonstrates_interference(
    admin_client, complaint, complaint_site, level, test, shown
):
    assert visit(complaint, level, on_off_test=test).demonstrates is shown
    assert must_correct_or_cease() is shown
    assert ("Correct or cease" in admin_client.get(complaint_site.get_absolute_url()).text) is shown


@pytest.mark.one_database
def test_only_a_later_remedy_that_works_corrects(complaint):
    remedy(complaint)
    visit(complaint, -160)
    assert must_correct_or_cease()
    remedy(complaint, on=DAY - timedelta(days=1))
    remedy(complaint, level=-168)
    visit(complaint, -170)
    assert must_correct_or_cease()
    remedy(complaint)
    assert not must_correct_or_cease()


def test_a_mistaken_entry_is_corrected_by_a_new_one(complaint):
    visit(complaint, -178, replaces=visit(complaint, -78))
    assert (must_correct_or_cease(), complaint.visits.count()) == (False, 2)


@pytest.mark.parametrize(
    ("confirmed", "level", "shown"), [(True, -158, False), (True, -157.9, True), (False, -158, True)]
)
def test_a_waiver_covers_a_confirmed_dish_up_to_its_level(complaint_site, confirmed, level, shown):
    dish = DbsReceiverFactory(address="9 Elm St", latitude=35.955, longitude=-83.92, installed_on=None)
    WaiverFactory(site=complaint_site, receiver=dish, signed_on=date(2024, 2, 1), agreed_epfd_dbw_m2_4khz=-158)
    complaint = triaged_complaint(address="9 Elm St")
    if confirmed:
        link_dish(complaint, receiver=dish)
    assert visit(complaint, level).demonstrates is shown


@pytest.mark.one_database
def test_ceasing_suspends_the_site_and_resuming_needs_the_correction(complaint, complaint_site):
    with pytest.raises(Refused, match="No operating site"):
        cease_operation(complaint)
    visit(complaint, -160)
    with pytest.raises(Refused, match="Record the remedy, or cease"):
        close_complaint(complaint, outcome="ceased")
    cease_operation(complaint)
    close_complaint(complaint, outcome="ceased")
    assert (complaint_site.lock().status, must_correct_or_cease()) == ("suspended", False)
    with pytest.raises(Refused, match=complaint.reference):
        resume_site(complaint_site)
    remedy(complaint)
    resume_site(complaint_site)
    assert complaint_site.lock().status == "operating"


def test_a_complaint_from_inside_the_year_stays_a_duty_after_it(complaint):
    assert complaint.today() > date(2025, 6, 3)
    with pytest.raises(Refused, match="Must resolve"):
        close_complaint(complaint, outcome="outside_window", reason="The year is over")
    visit(complaint, -160, on=complaint.today())
    assert must_correct_or_cease()


@pytest.mark.one_database
@pytest.mark.parametrize(
    ("outcome", "message"),
    [
        ("corrected", "Record the remedy"),
        ("no_interference", "Record a visit"),
        ("no_site", "A site is near"),
        ("not_of_record", "Must resolve"),
        ("duplicate", "Name the earlier"),
        ("withdrawn", "Give your reason"),
        ("spam", "Give your reason"),
        ("imported", "Only an import"),
    ],
)
def test_each_outcome_needs_its_evidence(complaint, outcome, message):
    with pytest.raises(Refused, match=message):
        close_complaint(complaint, outcome=outcome)


@pytest.mark.one_database
@pytest.mark.parametrize("outcome", ["withdrawn", "spam", "no_interference", "corrected"])
def test_demonstrated_interference_cannot_be_closed_away(complaint, outcome):
    visit(complaint, on_off_test="clears")
    with pytest.raises(Refused, match="was shown on 2024-09-05"):
        close_complaint(complaint, outcome=outcome, reason="Because")


@pytest.mark.one_database
def test_a_measured_excess_needs_a_measurement_within_the_limit_to_close(complaint):
    visit(complaint, -160)
    remedy(complaint)
    with pytest.raises(Refused, match="measures it within the limit"):
        close_complaint(complaint, outcome="corrected")
    visit(complaint, -172)
    close_complaint(complaint, outcome="corrected")
    assert complaint.is_closed


def test_a_doubt_is_never_turned_down(complaint_site):
    with pytest.raises(Refused, match="in doubt"):
        close_complaint(triaged_complaint(installed_on=None), outcome="not_of_record", reason="A guess")


def test_turning_down_needs_the_other_sites_ruled_out(complaint_site, with_jobs, mailoutbox):
    operating_site(name="Newer", license=complaint_site.license, latitude=36.05, commenced_on=date(2025, 5, 1))
    complaint = triaged_complaint(received_on=date(2025, 6, 4), email="pat@example.com")
    assert complaint.classification == "needs_review"
    choose_site(complaint, site=complaint_site)
    with pytest.raises(Refused, match="1 other site"):
        close_complaint(complaint, outcome="outside_window", reason="Late")
    with with_jobs():
        close_complaint(complaint, outcome="outside_window", reason="Late", other_sites_ruled_out=True)
    assert "did not reach us in the year" in mailoutbox[0].body


def test_a_duplicate_cannot_give_up_the_earlier_date_of_receipt(complaint):
    later = triaged_complaint(received_on=date(2025, 6, 4))
    with pytest.raises(Refused, match="no date is lost"):
        close_complaint(complaint, outcome="duplicate", duplicate_of=later)
    close_complaint(later, outcome="duplicate", duplicate_of=complaint)
    assert later.duplicate_of == complaint


def test_the_customer_reopens_a_case_that_is_not_fixed_with_its_first_date(complaint):
    remedy(complaint)
    close_complaint(complaint, outcome="corrected")
    answer_fixed(complaint, fixed=False)
    assert (complaint.status, complaint.received_on, complaint.is_duty, complaint.customer_waiting) == (
        "open",
        date(2024, 9, 2),
        True,
        True,
    )


def test_fieldwork_cannot_be_dated_before_receipt_or_in_the_future(complaint):
    for day in (date(2024, 9, 1), complaint.today() + timedelta(days=1)):
        with pytest.raises(Refused, match="The date must be"):
            visit(complaint, on=day)


def closed_days_ago(complaint, days):
    remedy(complaint)
    close_complaint(complaint, outcome="corrected")
    Complaint.objects.filter(pk=complaint.pk).update(resolved_on=complaint.today() - timedelta(days=days))


def test_anonymizing_leaves_nothing_of_the_customer_in_any_table(client, complaint_site, settings, with_jobs):
    settings.MVDDS_COMPLAINT_RETENTION_DAYS = 30
    complaint = triaged_complaint(
        name="ZEBRA", email="zebra@example.com", address="1 ZEBRA St", description="ZEBRA", latitude=35.9551234
    )
    add_note(complaint, text="ZEBRA")
    message_customer(complaint, text="ZEBRA")
    add_customer_message(complaint, text="ZEBRA", photos=[photo_bytes()])
    visit(complaint, -175, notes="ZEBRA")
    closed_days_ago(complaint, 29)
    link, path = complaint.customer_path, complaint.photos.get().image.name
    with pytest.raises(Refused, match="must be kept"):
        anonymize_complaint(complaint)
    settings.MVDDS_COMPLAINT_RETENTION_DAYS = 29

    def leaks():
        tables = {
            model: repr(list(model._base_manager.values())).lower()
            for model in apps.get_models()
            if model._meta.app_label in ("complaints", "core")
        }
        return [model for model, text in tables.items() if "zebra" in text or "35.9551234" in text]

    assert len(leaks()) == 6
    with with_jobs():
        anonymize_complaint(complaint)
    assert (leaks(), default_storage.exists(path), client.get(link).status_code) == ([], False, 404)
    assert (complaint.classification, complaint.remedies.get().cost_usd) == ("must_resolve", Decimal("85.50"))


def test_old_cases_are_anonymized_automatically_only_when_that_is_set(complaint, settings):
    closed_days_ago(complaint, 731)
    anonymize_old_cases()
    assert complaint.lock().name
    settings.MVDDS_COMPLAINT_AUTO_ANONYMIZE = True
    anonymize_old_cases()
    assert not complaint.lock().name


@pytest.mark.parametrize(("level", "shown"), [(-168.39, True), (-168.4, False)])
def test_a_remedy_that_measures_over_the_limit_demonstrates_interference_by_itself(complaint, level, shown):
    remedy(complaint, level)
    assert must_correct_or_cease() is shown


def test_an_excess_that_was_never_measured_again_is_not_closed_as_a_duplicate(complaint):
    later = triaged_complaint()
    visit(later, -160)
    remedy(later)
    with pytest.raises(Refused, match="measures it within the limit"):
        close_complaint(later, outcome="duplicate", duplicate_of=complaint)


@pytest.mark.one_database
@pytest.mark.parametrize(("level", "status"), [(None, "open"), (-170, "closed")])
def test_a_ceased_case_reopens_if_its_remedy_leaves_the_excess_unmeasured(complaint, level, status):
    visit(complaint, -160)
    cease_operation(complaint)
    close_complaint(complaint, outcome="ceased")
    remedy(complaint, level)
    assert complaint.lock().status == status


@pytest.mark.parametrize(("last_day", "status"), [(date(2025, 6, 9), "closed"), (date(2025, 6, 10), "open")])
def test_a_complaint_that_was_turned_down_reopens_when_the_dates_make_it_a_duty(complaint_site, last_day, status):
    complaint = triaged_complaint(received_on=date(2025, 6, 10))
    close_complaint(complaint, outcome="outside_window", reason="Late")
    FccOrderFactory(
        license=complaint_site.license,
        subject="complaint_window_closes",
        value=None,
        original_due_on=date(2025, 6, 3),
        new_due_on=last_day,
    )
    refresh_classes()
    assert complaint.lock().status == status


def test_the_page_names_the_next_step(admin_client, complaint):
    def next_step():
        return (
            admin_client.get(complaint.get_absolute_url())
            .text.partition("Next step</strong>\n  <p>")[2]
            .partition("<")[0]
        )

    assert "arrange a visit" in next_step()
    message_customer(complaint, text="We will come on Monday.")
    assert "on/off test" in next_step()
    visit(complaint, -160)
    assert next_step() == ""
    remedy(complaint)
    assert "after the remedy" in next_step()
    visit(complaint, -172)
    assert next_step().startswith("Close")
