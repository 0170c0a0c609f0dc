import zipfile
from datetime import date, timedelta
from io import BytesIO
from pathlib import Path

import pytest
from django.core.exceptions import ValidationError

from complaints.actions.closing import close_complaint
from complaints.actions.correspondence import add_note, message_customer, trust_address
from complaints.actions.customer_mail import complaint_from_mail
from complaints.actions.retention import anonymize_complaint
from complaints.models.complaints import Complaint
from complaints.models.correspondence import ReplyTemplate
from complaints.pdfs.letters import message_letter
from mvdds_ops.core.background.mail import resend_mail
from mvdds_ops.core.models.jobs import Job
from mvdds_ops.core.models.mail import IncomingMail, Mail
from mvdds_ops.core.templatetags.ui import action_url
from mvdds_ops.errors import Refused
from tests.factories.complaints import photo_bytes, triaged_complaint
from tests.factories.mail import letter, receive, report, send_all
from tests.fixtures.staff import make_staff

pytestmark = pytest.mark.django_db


@pytest.fixture
def sent(complaint):
    message_customer(complaint, text="May we visit?")
    return send_all()


def stored_bytes(settings):
    return b"".join(path.read_bytes() for path in Path(settings.MEDIA_ROOT).rglob("*") if path.is_file())


def test_a_reply_joins_the_case_with_stripped_photos_and_goes_when_the_case_is_anonymized(
    complaint, sent, settings, with_jobs
):
    files = [("dish.jpg", photo_bytes()), ("../bill.pdf", b"%PDF ZEBRA")]
    for _ in range(2):
        receive(letter(f"Monday.\nSee http://localhost{complaint.customer_path}", answering=sent, files=files))
    assert complaint.messages.get(from_customer=True).text == "Monday.\nSee http://localhost/complaints/case/[private]/"
    assert (complaint.lock().customer_waiting, complaint.photos.count(), Mail.objects.count()) == (True, 1, 1)
    assert zipfile.ZipFile(BytesIO(complaint.notes.last().document.read_bytes())).namelist() == ["1-.._bill.pdf"]
    assert b"SECRET" not in stored_bytes(settings) and b"Monday" not in stored_bytes(settings)
    close_complaint(complaint, outcome="withdrawn", reason="Asked")
    Complaint.objects.update(resolved_on=complaint.today() - timedelta(days=730))
    with with_jobs():
        anonymize_complaint(complaint)
    assert (b"ZEBRA" in stored_bytes(settings), IncomingMail.objects.count()) == (False, 0)


def test_an_automatic_reply_is_only_noted(complaint, sent):
    assert receive(letter("Away", answering=sent, Precedence="bulk")).kind == "auto_reply"
    assert (complaint.lock().customer_waiting, complaint.messages.count(), Mail.objects.count()) == (False, 1, 1)


def test_a_reply_that_the_case_cannot_take_waits_in_the_inbox(complaint, sent, monkeypatch):
    monkeypatch.setattr("complaints.actions.intake.MAX_MESSAGES_A_DAY", 0)
    row = receive(letter(answering=sent))
    assert (row.state, row.text, "many messages" in row.remark) == ("waiting", "Still broken.", True)


@pytest.mark.parametrize("called", [False, True])
def test_a_bounce_flags_the_address_and_takes_back_the_response_that_it_was(complaint, sent, called):
    if called:
        add_note(complaint, text="Called", reached_customer=True)
    receive(report(sent))
    assert (complaint.lock().email_bounced, complaint.contact_due, bool(complaint.responded_on)) == (True, True, called)
    message_customer(complaint, text="Again")
    assert (Mail.objects.count(), complaint.contact_due) == (1, True)
    complaint.email = "right@example.com"
    complaint.save()
    assert "No mail to this address" in str(pytest.raises(Refused, trust_address, complaint).value)
    message_customer(complaint, text="Again")
    assert (Mail.objects.count(), complaint.contact_due, complaint.responded_on) == (2, False, complaint.today())


def test_a_word_that_no_mail_carries_is_a_call_or_letter_to_do(complaint_site, admin_client, pdf_text):
    complaint = triaged_complaint()
    message_customer(complaint, text="May we visit?")
    assert (complaint.responded_on, complaint.contact_due) == (None, True)
    for view in ("contact", "unanswered"):
        assert complaint.reference in admin_client.get(f"/admin/complaints/complaint/?view={view}").text
    assert "May we visit?" in pdf_text(message_letter(complaint).content)
    add_note(complaint, text="Posted", reached_customer=True)
    assert (complaint.responded_on, complaint.contact_due) == (complaint.today(), False)
    assert complaint.reference not in admin_client.get("/admin/complaints/complaint/?view=unanswered").text
    close_complaint(late := triaged_complaint(received_on=date(2025, 7, 1)), outcome="outside_window", reason="Late")
    assert (late.responded_on, late.contact_due) == (None, True)


def test_with_no_mail_server_a_message_is_a_response_only_once_it_is_sent(complaint, settings):
    settings.MVDDS_MAIL_CONFIGURED = False
    message_customer(complaint, text="May we visit?")
    assert (complaint.responded_on, complaint.contact_due) == (None, True)
    settings.MVDDS_MAIL_CONFIGURED = True
    resend_mail(Mail.objects.get())
    send_all()
    assert (complaint.lock().responded_on, complaint.contact_due) == (complaint.today(), False)


def test_one_click_makes_a_complaint_that_was_received_when_the_mail_was(client, with_jobs, mailoutbox, settings):
    row = receive(
        letter("It freezes.", Subject="My TV", Date="3 Jun 2025 23:30 -0400", files=[("a.jpg", photo_bytes())])
    )
    client.force_login(make_staff("Support"))
    with with_jobs():
        for _ in range(2):
            client.post(action_url(row, "make-complaint"))
    complaint = Complaint.objects.get()
    assert (complaint.received_on, complaint.channel, complaint.name) == (date(2025, 6, 3), "email", "Pat Example")
    assert (complaint.description, complaint.photos.count()) == ("My TV\n\nIt freezes.", 1)
    assert ([each.to for each in mailoutbox], b"freezes" in stored_bytes(settings)) == ([["pat@example.com"]], False)


def test_an_automatic_message_is_never_answered(with_jobs):
    with with_jobs():
        assert complaint_from_mail(receive(letter(Auto_Submitted="auto-generated"))).email == ""
    assert not Mail.objects.exists()
    with pytest.raises(Refused, match="mail server's report"):
        complaint_from_mail(receive(report()))


def test_a_lost_link_is_sent_again_once_a_day_and_the_form_says_the_same_to_anyone(
    complaint, client, with_jobs, mailoutbox
):
    Complaint.objects.filter(pk=triaged_complaint(email="held@example.com").pk).update(status="held")
    with with_jobs():
        addresses = ["PAT@example.com", "pat@example.com", "held@example.com", *["nobody@example.com"] * 8]
        *answers, last = (client.post("/complaints/link/", {"email": address}) for address in addresses)
    assert (len({answer.text for answer in answers}), last.status_code) == (1, 429)
    assert [complaint.token in each.body for each in mailoutbox] == [True]
    assert not Job.objects.filter(kind="complaints.send_links").exists()


def test_a_template_goes_out_in_each_customers_language(complaint):
    own = ReplyTemplate(licensee=complaint.license.licensee, name="Hi", english="Hi {name}", spanish="Hola {nombre}")
    with pytest.raises(ValidationError, match="not {nombre}"):
        own.full_clean()
    own.spanish = "Hola {name}"
    own.save()
    spanish = triaged_complaint(language="es", name="Ana")
    for each in (complaint, spanish):
        message_customer(each, template=str(own.pk), text="PS")
    message_customer(spanish, template="visit")
    assert [each.text[:12] for each in [*complaint.messages.all(), *spanish.messages.all()]] == [
        "Hi Pat Examp",
        "Hola Ana\n\nPS",
        "Quisiéramos ",
    ]
