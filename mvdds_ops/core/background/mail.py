"""All mail goes through the outbox: it is stored first, then sent with retries."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.core.files import File
from django.core.mail import EmailMessage
from django.db import transaction
from django.dispatch import Signal
from django.utils import timezone

from mvdds_ops.core.background.jobs import send_task
from mvdds_ops.core.models.mail import Mail
from mvdds_ops.errors import Refused

# The wait after each failed attempt: about two days in all.
RETRY_MINUTES = [1, 2, 5, 15, 60, 240, 720, 1440]
SENDING_TIME = timedelta(minutes=3)

# Sent with `mail`, in the transaction that marks it as sent.
mail_sent = Signal()


def absolute_url(path: str) -> str:
    return settings.MVDDS_BASE_URL + path


def queue_mail(
    *,
    to: Sequence[str],
    subject: str,
    body: str,
    licensee_id: int | None,
    attachment: File | None = None,
    key: str | None = None,
    enclosure: File | None = None,
) -> Mail:
    """Put a plain-text message in the outbox. A `key` that is already there gives the earlier message."""
    fields = {
        "to": list(to),
        "subject": " ".join(subject.split())[:300],
        "body": body,
        "licensee_id": licensee_id,
        "attachment": attachment or "",
        "enclosure": enclosure or "",
        "status": Mail.Status.WAITING if settings.MVDDS_MAIL_CONFIGURED else Mail.Status.NO_SERVER,
    }
    mail, new = Mail.objects.get_or_create(key=key, defaults=fields) if key else (Mail.objects.create(**fields), True)
    if new and mail.status == Mail.Status.WAITING:
        transaction.on_commit(lambda: send_task("send_mail", mail.pk))
    return mail


def send_mail(mail_id: int) -> None:
    now = timezone.now()
    due = Mail.objects.filter(pk=mail_id, status=Mail.Status.WAITING, next_attempt_at__lte=now)
    if not settings.MVDDS_MAIL_CONFIGURED:
        due.update(status=Mail.Status.NO_SERVER)
        return
    # Moving the next attempt claims the message, and leaves it to the sweep if this worker dies.
    if not due.update(next_attempt_at=now + SENDING_TIME):
        return
    mail = Mail.objects.get(pk=mail_id)
    mail.attempts += 1
    try:
        message = EmailMessage(mail.subject, mail.body, to=mail.to)
        for document in filter(None, [mail.attachment, mail.enclosure]):
            message.attach(document.filename, document.read_bytes())
        if not message.send():
            raise ValueError("The message has no recipient.")
    except (OSError, ValueError) as error:
        mail.error = str(error) or type(error).__name__
        if mail.attempts > len(RETRY_MINUTES):
            mail.status = Mail.Status.FAILED
        else:
            mail.next_attempt_at = now + timedelta(minutes=RETRY_MINUTES[mail.attempts - 1])
        mail.save(update_fields=["attempts", "error", "status", "next_attempt_at"])
        return
    with transaction.atomic():
        mail.status, mail.sent_at, mail.error = Mail.Status.SENT, timezone.now(), ""
        mail.save(update_fields=["attempts", "error", "status", "sent_at"])
        mail_sent.send(Mail, mail=mail)


def sweep_outbox() -> None:
    due = Mail.objects.filter(status=Mail.Status.WAITING, next_attempt_at__lte=timezone.now())
    for mail_id in due.order_by("pk").values_list("pk", flat=True)[:500]:
        send_task("send_mail", mail_id)


def resend_mail(mail: Mail, *, user: Any = None) -> None:
    if mail.lock().status == Mail.Status.SENT:
        raise Refused("This message has already been sent.")
    if not settings.MVDDS_MAIL_CONFIGURED:
        raise Refused("No mail server is set. An administrator sets one with EMAIL_URL.")
    mail.status, mail.attempts, mail.next_attempt_at = Mail.Status.WAITING, 0, timezone.now()
    mail.save()
    transaction.on_commit(lambda: send_task("send_mail", mail.pk))
