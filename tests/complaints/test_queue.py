from datetime import date, timedelta

import pytest
from django.contrib.auth.models import Permission
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from complaints.actions.casework import assign_complaint, choose_site
from complaints.actions.correspondence import message_customer
from complaints.actions.fieldwork import record_remedy, record_visit
from complaints.actions.intake import file_complaint
from complaints.models.complaints import Complaint
from complaints.queries.queue import last_late_receipt, past_target
from complaints.tasks.upkeep import escalate_overdue, forget_triage_jobs
from licenses.models.staff import LicenseeLimit
from mvdds_ops.core.calendar.agenda import Scope, open_alerts, open_deadlines
from mvdds_ops.core.models.jobs import Job
from mvdds_ops.core.models.mail import Mail
from mvdds_ops.core.offers import Action, offers_of
from mvdds_ops.core.templatetags.ui import action_url, export_url
from mvdds_ops.errors import Refused
from tests.factories.complaints import triaged_complaint
from tests.factories.licenses import LicenseeFactory

pytestmark = pytest.mark.django_db
QUEUE = "/admin/complaints/complaint/"


@pytest.fixture
def outsider(django_user_model):
    """May do anything with complaints, but for another licensee."""
    user = django_user_model.objects.create_user("outsider", is_staff=True)
    user.user_permissions.set(Permission.objects.filter(content_type__app_label="complaints"))
    LicenseeLimit.objects.create(user=user).licensees.set([LicenseeFactory()])
    return user


@pytest.mark.one_database
@pytest.mark.parametrize("url", [QUEUE, QUEUE + "?view=late", "/admin/complaint-map/", "/admin/"])
def test_the_query_count_does_not_grow_with_the_rows(admin_client, admin_user, complaint_site, url):
    def queries_after_adding(count):
        for _ in range(count):
            choose_site(triaged_complaint(owner=admin_user), site=complaint_site)
        admin_client.get(url)
        with CaptureQueriesContext(connection) as queries:
            assert admin_client.get(url).status_code == 200
        return len(queries)

    assert queries_after_adding(2) == queries_after_adding(6)


def test_the_queue_opens_on_open_complaints_and_a_search_finds_all(admin_client, complaint):
    Complaint.objects.filter(pk=(held := triaged_complaint()).pk).update(status="held")
    html = admin_client.get(QUEUE).text
    assert (complaint.reference in html, held.reference in html) == (True, False)
    assert held.reference in admin_client.get(QUEUE, {"q": held.reference}).text
    assert held.reference not in admin_client.get("/admin/complaint-map/").text
    assert held.reference in admin_client.get("/admin/complaint-map/?view=held").text
    admin_client.post(QUEUE + "?view=held", {"action": "release_selected", "_selected_action": [held.pk]})
    assert held.lock().status == "open"


def test_every_action_has_a_page(admin_client, complaint):
    assert {
        admin_client.get(action_url(complaint, each.name)).status_code for each in offers_of(Complaint, Action)
    } == {200}


def test_another_licensees_user_sees_nothing_and_cannot_own_it(client, outsider, complaint):
    client.force_login(outsider)
    for url in (QUEUE + "?view=all", "/admin/complaint-map/", "/admin/"):
        assert complaint.reference not in client.get(url).text
    assert client.get(export_url(complaint, "case-file")).status_code == 404
    with pytest.raises(Refused, match="not allowed to see"):
        assign_complaint(complaint, owner=outsider)


def test_targets_skip_weekends_and_holidays(complaint_site):
    complaint = triaged_complaint(received_on=date(2024, 8, 30), email="pat@example.com")  # the Friday before Labor Day

    def targets(as_of):
        found = open_deadlines(Scope(as_of=as_of))
        return {each.kind: (each.due_on, each.overdue) for each in found if each.rule == "Desk target"}

    assert targets(date(2024, 8, 29)) == {}
    assert targets(date(2024, 9, 4))["complaint_response_due"] == (date(2024, 9, 4), False)
    assert targets(date(2024, 9, 5))["complaint_response_due"] == (date(2024, 9, 4), True)
    message_customer(complaint, text="Hello")
    assert targets(None) == {"complaint_resolution_due": (date(2024, 9, 16), True)}
    assert (last_late_receipt(date(2024, 9, 4), 2), last_late_receipt(date(2024, 9, 5), 2)) == (
        date(2024, 8, 29),
        date(2024, 9, 2),
    )


def test_the_late_filter_agrees_with_each_complaints_own_target(complaint_site):
    today = complaint_site.today()
    rows = [
        Complaint(
            reference=f"{days}-{answered}",
            license=complaint_site.license,
            received_on=today - timedelta(days=days),
            responded_on=answered,
        )
        for days in range(22)
        for answered in (None, today)
    ]
    Complaint.objects.bulk_create(rows)
    assert set(past_target(Complaint.objects.all())) == {row for row in rows if row.overdue} != set(rows)


def test_a_missed_target_is_escalated_once(complaint, complaint_site):
    licensee = complaint_site.license.licensee
    licensee.email = "desk@example.com"
    licensee.save()
    fresh = triaged_complaint(received_on=complaint.today())
    escalate_overdue()
    escalate_overdue()
    mail = Mail.objects.get(subject__contains="escalated")
    assert (mail.to, complaint.reference in mail.body, fresh.reference in mail.body) == (
        ["desk@example.com"],
        True,
        False,
    )


def test_a_complaint_with_no_license_reaches_the_administrators(admin_user, admin_client):
    complaint = triaged_complaint(zip_code="96815", latitude=None, longitude=None)
    (alert,) = [each for each in open_alerts(Scope(admin_user)) if "no license" in each.title]
    assert alert.urgent and complaint.reference in admin_client.get(alert.url).text
    escalate_overdue()
    assert Mail.objects.get().to == [admin_user.email]


def test_only_old_finished_triage_jobs_are_forgotten():
    for status, days in (("done", 8), ("done", 6), ("failed", 8)):
        Job.objects.create(kind="complaints.triage", status=status, seen_at=timezone.now() - timedelta(days=days))
    forget_triage_jobs()
    assert sorted(Job.objects.values_list("status", flat=True)) == ["done", "failed"]


def test_held_and_untriaged_complaints_raise_alerts():
    for honeypot in (True, False):
        file_complaint(received_at=timezone.now() - timedelta(minutes=16), honeypot=honeypot)
    titles = " ".join(alert.title for alert in open_alerts(Scope()))
    assert "1 complaint held" in titles and "1 complaint not triaged" in titles


def test_the_queue_marks_demonstrated_interference_until_it_is_corrected(admin_client, complaint, complaint_site):
    work = {"site": complaint_site, "done_on": complaint.received_on}
    record_visit(complaint, technician="Sam", on_off_test="clears", **work)
    assert "Not corrected" in admin_client.get(QUEUE).text
    record_remedy(complaint, kind="shield", cost_usd=0, **work)
    assert "Not corrected" not in admin_client.get(QUEUE).text
