import smtplib

import pytest
from django.contrib.auth.models import Permission
from django.core.mail import EmailMessage
from django.utils import timezone

from mvdds_ops.core.background import mail
from mvdds_ops.core.documents import new_file
from mvdds_ops.core.models.mail import Mail
from mvdds_ops.core.tokens import new_token
from mvdds_ops.errors import Refused
from tests.fixtures.staff import make_staff
from tests.installation import free_port
from tests.mail_servers import mail_server

pytestmark = pytest.mark.django_db


def queue(**fields):
    return mail.queue_mail(**{"to": ["jo@example.com"], "subject": "Hi", "body": "Text", "licensee_id": None, **fields})


def let_time_pass():
    Mail.objects.update(next_attempt_at=timezone.now())
    mail.sweep_outbox()


def test_a_message_is_sent_once_with_its_attachment_and_a_one_line_subject(mailoutbox):
    queue(subject="One\r\nBcc: x@example.com", attachment=new_file("notice.pdf", b"%PDF"), key="k")
    queue(key="k")
    let_time_pass()
    let_time_pass()
    (sent,) = mailoutbox
    assert (sent.subject, sent.recipients()) == ("One Bcc: x@example.com", ["jo@example.com"])
    assert list(sent.attachments[0]) == ["notice.pdf", b"%PDF", "application/pdf"]


def test_a_failure_is_retried_then_shown_and_can_be_sent_again(monkeypatch, mailoutbox, admin_client):
    def fail(message):
        raise smtplib.SMTPServerDisconnected("Gone")

    message = queue()
    with monkeypatch.context() as patch:
        patch.setattr(EmailMessage, "send", fail)
        let_time_pass()
        mail.sweep_outbox()
        assert list(Mail.objects.values_list("status", "attempts", "error")) == [("waiting", 1, "Gone")]
        assert "1 message could not be sent" in admin_client.get("/admin/").text
        for _ in mail.RETRY_MINUTES:
            let_time_pass()
        assert Mail.objects.get().status == "failed"
    admin_client.post(f"/admin/core/mail/{message.pk}/do/resend/")
    let_time_pass()
    assert (Mail.objects.get().status, len(mailoutbox)) == ("sent", 1)


def test_with_no_server_staff_read_the_message_and_are_told_that_it_was_not_sent(settings, mailoutbox, admin_client):
    settings.MVDDS_MAIL_CONFIGURED = False
    message = queue(body="<b>Read me</b>")
    let_time_pass()
    page = admin_client.get(message.get_absolute_url()).text
    assert "Not sent: no mail server is set" in page
    assert "&lt;b&gt;Read me" in page
    assert mailoutbox == []
    with pytest.raises(Refused, match="EMAIL_URL"):
        mail.resend_mail(message)


@pytest.mark.parametrize(("role", "shown"), [("Auditor", False), ("Compliance", False), ("Support", True)])
def test_a_private_link_is_shown_only_to_those_given_that_right(client, role, shown):
    token = new_token()
    message = queue(body=f"Follow it at {mail.absolute_url(f'/complaints/case/{token}/')}")
    user = make_staff(role)
    if shown:
        user.user_permissions.add(Permission.objects.get(codename="read_private_links"))
    client.force_login(user)
    for url in (message.get_absolute_url(), f"/api/v1/outbox/{message.pk}/"):
        reply = client.get(url)
        assert (reply.status_code, token in reply.text) == (200, shown)


@pytest.fixture
def refusals(settings):
    """A real SMTP exchange. Yields what the server answers for each address, and the addresses that it took."""
    answers, port = {}, free_port()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", port
    with mail_server(port, answers) as taken:
        yield answers, taken


@pytest.mark.parametrize(
    ("step", "code", "status"),
    [
        ("jo@example.com", 550, "failed"),
        ("jo@example.com", 451, "waiting"),
        ("DATA", 554, "failed"),
        ("DATA", 451, "waiting"),
        ("MAIL", 553, "failed"),
        ("MAIL", 530, "waiting"),
    ],
)
def test_a_permanent_refusal_is_not_tried_again(refusals, step, code, status):
    refusals[0][step], message = code, queue()
    let_time_pass()
    assert (message.lock().status, str(code) in message.error) == (status, True)


def test_a_message_is_sent_only_once_every_recipient_has_it_and_nobody_gets_it_twice(refusals, admin_client):
    answers, taken = refusals
    answers.update({"gone@example.com": 550, "busy@example.com": 451})
    message = queue(to=["gone@example.com", "busy@example.com", "jo@example.com"])
    let_time_pass()
    assert (message.lock().status, taken) == ("waiting", ["jo@example.com"])
    answers.clear()
    let_time_pass()
    assert (message.lock().status, message.error) == ("failed", "gone@example.com: 550 no")
    admin_client.post(f"/admin/core/mail/{message.pk}/do/give-up/")
    assert "could not be sent" not in admin_client.get("/admin/").text
    mail.resend_mail(message)
    let_time_pass()
    assert (message.lock().status, taken) == ("sent", ["jo@example.com", "busy@example.com", "gone@example.com"])


def test_a_bounce_that_overtakes_the_sending_stands(monkeypatch):
    message = queue()
    monkeypatch.setattr(EmailMessage, "send", lambda self: mail.record_bounce(message, "No such user") or 1)
    let_time_pass()
    assert message.lock().status == "bounced"
