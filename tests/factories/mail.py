"""Messages as mail servers and people write them. All are made up."""

from email.message import EmailMessage

from django.core import mail as django_mail
from django.utils import timezone

from mvdds_ops.core.background.inbox import arrival_of, receive_mail
from mvdds_ops.core.background.mail import sweep_outbox
from mvdds_ops.core.mime.message import read_email
from mvdds_ops.core.models.mail import Mail


def send_all():
    """Empty the outbox, and return the last message as it went out."""
    Mail.objects.update(next_attempt_at=timezone.now())
    sweep_outbox()
    return django_mail.outbox[-1] if getattr(django_mail, "outbox", None) else None


def letter(text="Still broken.", *, answering=None, files=(), html=None, **headers):
    message = EmailMessage()
    usual = {"From": "Pat Example <pat@example.com>", "To": "desk@example.net", "Subject": "Re: My report"}
    usual |= {"In_Reply_To": answering.message()["Message-ID"]} if answering else {}
    for name, value in (usual | headers).items():
        message[name.replace("_", "-")] = value
    message.set_content(html, subtype="html") if html else message.set_content(text)
    for name, content in files:
        message.add_attachment(content, maintype="application", subtype="octet-stream", filename=name)
    return message.as_bytes()


def report(sent=None, action="failed", to="desk@example.net"):
    """RFC 3464. It returns the headers of `sent`, if that is given."""
    status = "5.1.1" if action == "failed" else "4.4.1"
    returned = (
        f"--b\nContent-Type: text/rfc822-headers\n\nMessage-ID: {sent.message()['Message-ID']}\n\n" if sent else ""
    )
    return (
        f"From: MAILER-DAEMON@mx.example.com\nTo: {to}\nSubject: Delivery report\n"
        'Content-Type: multipart/report; report-type=delivery-status; boundary="b"\n\n'
        "--b\n\nSee below.\n--b\nContent-Type: message/delivery-status\n\nReporting-MTA: dns; mx.example.com\n\n"
        f"Final-Recipient: rfc822; someone@example.com\nAction: {action}\nStatus: {status}\n"
        f"Diagnostic-Code: smtp; {status} No such user\n\n{returned}--b--\n"
    ).encode()


def receive(content, **options):
    return receive_mail(arrival_of(read_email(content, "test.eml")), **options)[0]
