import json
import re
from datetime import date, timedelta
from io import StringIO
from types import SimpleNamespace

import pytest
from django.core.management import call_command
from django.utils import timezone
from icalendar import Calendar

from mvdds_ops.core.background.jobs import record_heartbeat
from mvdds_ops.core.calendar import agenda
from mvdds_ops.core.calendar.reminders import send_reminders
from mvdds_ops.core.models.jobs import Heartbeat
from mvdds_ops.core.models.mail import Mail
from mvdds_ops.core.models.reminders import Preferences

pytestmark = pytest.mark.django_db

LICENSE = SimpleNamespace(call_sign="WQZZ001", licensee_id=1, licensee=SimpleNamespace(email="office@example.com"))
SUNDAY = date(2026, 3, 1)


@pytest.fixture
def duty(own_registry):
    """The only deadline: a filing due on a Sunday. Change `today` or any other field on what is returned."""
    fields = {"kind": "annual_report", "title": "File; now, <b>", "due_on": SUNDAY, "today": SUNDAY, "fcc_filing": True}

    def source(scope):
        today = scope.as_of or fields["today"]
        return [agenda.Deadline(**{**fields, "today": today}, license=LICENSE, rule="§101.1417", url="/admin/")]

    own_registry(agenda.Source, agenda.Deadline)
    agenda.deadline_source(source)
    return fields


def listed(as_of):
    call_command("deadlines", "--json", "--as-of", as_of, stdout=(out := StringIO()))
    return json.loads(out.getvalue())


@pytest.mark.parametrize(("as_of", "overdue"), [("2026-03-02", False), ("2026-03-03", True)])
def test_a_filing_is_overdue_after_the_day_it_moves_to(duty, as_of, overdue):
    (row,) = listed(as_of)
    assert (row["due_on"], row["file_by"], row["overdue"], row["site"]) == ("2026-03-01", "2026-03-02", overdue, None)


def test_other_dates_do_not_move_and_a_milestone_leaves_the_list_once_past(duty):
    duty["fcc_filing"] = False
    assert [(row["file_by"], row["overdue"]) for row in listed("2026-03-02")] == [("2026-03-01", True)]
    duty["milestone"] = True
    assert (len(listed("2026-03-01")), listed("2026-03-02")) == (1, [])


def days_left_at_each_reminder(duty, days_left):
    sent = []
    for days in days_left:
        duty["today"] = date(2026, 3, 2) - timedelta(days=days)
        before = Mail.objects.count()
        send_reminders()
        send_reminders()
        sent += [days] * (Mail.objects.count() - before)
    return sent


def test_reminders_go_out_at_each_lead_time_and_keep_coming_when_overdue(duty, admin_user):
    assert days_left_at_each_reminder(duty, range(92, -16, -1)) == [90, 30, 14, 7, 1, 0, -1, -2, -3, -7, -14]


def test_after_downtime_one_reminder_catches_up(duty, admin_user):
    assert days_left_at_each_reminder(duty, [95, 5, 4]) == [5]


def test_what_is_overdue_reaches_administrators_who_take_no_reminders(duty, admin_user, django_user_model):
    django_user_model.objects.create(username="jo", email="jo@example.com", is_staff=True)
    django_user_model.objects.create(username="left", email="left@example.com", is_staff=True, is_active=False)
    Preferences.objects.create(user=admin_user, reminders=False)
    days_left_at_each_reminder(duty, [0, -1])
    assert sorted((mail.subject.split(":")[0], *mail.to) for mail in Mail.objects.all()) == [
        ("Overdue", "admin@example.com"),
        ("Overdue", "jo@example.com"),
        ("Reminder", "jo@example.com"),
    ]


def test_with_no_staff_address_the_licensee_is_reminded(duty):
    send_reminders()
    assert Mail.objects.get().to == ["office@example.com"]


def new_link(client):
    return re.search(r"/calendar/[\w-]+\.ics", client.post("/admin/my-settings/", {"new_link": ""}).text).group()


def test_the_private_feed_holds_each_date_until_its_link_is_replaced(duty, admin_client, admin_user, client):
    old, link = new_link(admin_client), new_link(admin_client)
    (event,) = Calendar.from_ical(client.get(link).content).walk("VEVENT")
    assert (event["summary"], event.decoded("dtstart")) == ("File; now, <b> (WQZZ001)", SUNDAY)
    assert client.get(old).status_code == 404
    admin_user.is_active = False
    admin_user.save()
    assert client.get(link).status_code == 404


def test_the_dashboard_and_calendar_show_the_date_its_rule_and_lateness(duty, admin_client):
    duty["today"] = date(2026, 3, 4)
    page = admin_client.get("/admin/").text
    assert [text for text in ("File; now, &lt;b&gt;", "§101.1417", "2 days late") if text not in page] == []
    assert "In 29 days" in admin_client.get("/admin/calendar/?as_of=2026-02-01").text
    assert "Enter a valid date" in admin_client.get("/admin/calendar/?as_of=soon").text


@pytest.mark.parametrize(("minutes", "warned"), [(175, False), (185, True)])
def test_the_dashboard_warns_when_reminders_have_stopped(admin_client, minutes, warned):
    Heartbeat.objects.create(name="reminders", seen_at=timezone.now() - timedelta(minutes=minutes))
    assert ("Reminders have stopped" in admin_client.get("/admin/").text) == warned


def test_health_names_the_part_that_is_down(client):
    for name in ("worker:quick", "scheduler"):
        record_heartbeat(name)
    reply = client.get("/healthz")
    assert reply.status_code == 503
    working = dict.fromkeys(("database", "broker", "scheduler", "disk"), "ok")
    assert reply.json() == {"status": "down", "worker": "down", **working}
    record_heartbeat("worker:long")
    assert client.get("/healthz").status_code == 200
