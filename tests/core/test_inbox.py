import json
from io import BytesIO, StringIO
from types import SimpleNamespace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db import OperationalError

from mvdds_ops.core.background.mail import queue_mail
from mvdds_ops.core.calendar.agenda import Scope, open_alerts
from mvdds_ops.core.models.mail import IncomingMail, Mail
from mvdds_ops.errors import InputError
from tests.factories.licenses import LicenseeFactory
from tests.factories.mail import letter, receive, report, send_all
from tests.fixtures.staff import make_staff

pytestmark = pytest.mark.django_db


@pytest.fixture
def sent(settings, mailoutbox):
    settings.MVDDS_REPLY_EMAIL = "desk@example.net"
    queue_mail(to=["pat@example.com"], subject="Hi", body="Text", licensee_id=None)
    return send_all()


def command(*arguments):
    call_command("receive_mail", *map(str, arguments), "--json", stdout=(output := StringIO()))
    return [(each["kind"], each["outcome"]) for each in json.loads(output.getvalue())]


def test_our_mail_is_marked_automatic_and_carries_its_token_only_where_mail_comes_in(sent, settings):
    assert (sent.message()["Auto-Submitted"], sent.message()["From"]) == ("auto-generated", "mvdds-ops@localhost")
    assert sent.reply_to == [sent.from_email] and sent.from_email.startswith("desk+")
    settings.MVDDS_REPLY_EMAIL = ""
    queue_mail(to=["pat@example.com"], subject="Hi", body="Text", licensee_id=None)
    plain = send_all()
    assert (plain.from_email, plain.reply_to) == ("mvdds-ops@localhost", [])


def test_a_message_matches_by_token_or_message_id_and_never_by_subject_or_sender(sent):
    forged = sent.from_email.replace(sent.from_email[-14:-12], "zz")
    other_id = sent.from_email.replace(f"mv{Mail.objects.get().pk}-", "mv999-")
    kinds = [
        receive(content).kind
        for content in (
            letter(To=sent.from_email.upper()),
            letter("Two", answering=sent),
            letter("Three", References=f"{sent.message()['Message-ID']} <later@example.com>"),
            letter(Subject="Re: Hi"),
            letter(To=forged),
            letter(To=other_id),
            letter(f"My neighbor had {sent.from_email}"),
        )
    ]
    assert kinds == ["reply"] * 3 + ["other"] * 4
    assert sent.from_email not in repr(list(IncomingMail.objects.values()))


@pytest.mark.parametrize(("action", "status"), [("delayed", "sent"), ("delivered", "sent"), ("failed", "bounced")])
def test_only_a_bounce_changes_our_message(sent, action, status):
    receive(report(action=action, to=sent.from_email))
    assert Mail.objects.get().status == status


def test_the_command_stores_a_message_once_and_a_dry_run_stores_nothing(tmp_path, monkeypatch):
    (first := tmp_path / "1.eml").write_bytes(letter(Message_ID="<same@example.com>"))
    (second := tmp_path / "2.eml").write_bytes(letter("Other words", Message_ID="<same@example.com>"))
    assert (command(first, "--dry-run"), IncomingMail.objects.count()) == ([("other", "not stored")], 0)
    with pytest.raises(InputError, match="gone.eml: No such file"):
        command(first, tmp_path / "gone.eml")
    assert [outcome for _, outcome in command(first, second, first)] == ["in the inbox"] * 2 + ["already stored"]
    monkeypatch.setattr("sys.stdin", SimpleNamespace(buffer=BytesIO(report())))
    assert command() == [("bounce", "in the inbox")]
    assert "3 incoming messages to read, with a bounce" in [alert.title for alert in open_alerts(Scope())]


def test_the_command_asks_a_mail_server_to_try_later_when_it_cannot_store(tmp_path, monkeypatch):
    def fail(*arguments, **options):
        raise OperationalError("database is locked")

    (path := tmp_path / "1.eml").write_bytes(letter())
    monkeypatch.setattr(IncomingMail, "save", fail)
    with pytest.raises(SystemExit, match="75"):
        command(path)


def test_staff_upload_a_bounce_that_names_nothing_and_say_what_it_answers(client, sent):
    client.force_login(make_staff("Compliance"))
    assert "not an email" in client.post("/admin/upload-mail/", {"file": SimpleUploadedFile("a.msg", b"\xd0\xcf")}).text
    page = client.post("/admin/upload-mail/", {"file": SimpleUploadedFile("a.eml", report())}, follow=True)
    assert "does not say which" in page.text
    client.post(f"/admin/core/incomingmail/{IncomingMail.objects.get().pk}/do/match/", {"mail": Mail.objects.get().pk})
    assert Mail.objects.values_list("status", "error").get() == ("bounced", "5.1.1 No such user")


def test_mail_is_text_on_its_page_and_unmatched_mail_is_for_unlimited_staff(client):
    row = receive(letter("<img src=x>", Subject="<b>Hi</b>"))
    client.force_login(make_staff("Support"))
    page = client.get(row.get_absolute_url()).text
    assert "&lt;img src=x&gt;" in page and "<b>Hi" not in page
    client.post("/admin/core/incomingmail/", {"action": "dismiss_selected", "_selected_action": row.pk})
    assert row.lock().state == "dismissed"
    client.force_login(make_staff("Support", licensees=[LicenseeFactory()]))
    assert client.get(row.original.url).status_code == 404
