"""Notes for staff, and messages and mail for the customer."""

from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from complaints import wording
from complaints.models.choices import Channel, Status
from complaints.models.complaints import Complaint
from complaints.models.correspondence import Message, Note
from mvdds_ops.core.background.mail import queue_mail
from mvdds_ops.errors import Refused


def mail_key(complaint: Complaint, name: str = "") -> str:
    return f"complaint:{complaint.pk}:{name}"


def mail_customer(complaint: Complaint, name: str, first_line: Callable[[], str]) -> None:
    """Sent once for each `name`. `first_line` is called in the customer's language."""
    if not complaint.email:
        return
    with translation.override(complaint.language):
        lines = [first_line(), wording.link_lines(complaint), wording.phone_line()]
        subject = wording.subject(complaint)
    body = "\n\n".join(filter(None, lines))
    queue_mail(
        to=[complaint.email],
        subject=subject,
        body=body,
        licensee_id=complaint.licensee_id,
        key=mail_key(complaint, name),
    )


def acknowledge(complaint: Complaint) -> None:
    """A held complaint gets no mail, or the form could be used to flood someone's inbox."""
    if complaint.status == Status.OPEN and complaint.channel != Channel.IMPORT:
        mail_customer(complaint, "acknowledgment", lambda: wording.acknowledgment(complaint))


def log_step(complaint: Complaint, text: str, user: Any = None) -> Note:
    return Note.objects.create(complaint=complaint, text=text.strip(), automatic=True, created_by=user)


def require_open(complaint: Complaint) -> None:
    if complaint.status == Status.HELD:
        raise Refused("This complaint is held for review. Release it first.")
    if complaint.is_closed:
        raise Refused("This complaint is closed. Reopen it first.")


def require_identified(complaint: Complaint) -> None:
    if complaint.anonymized_on:
        raise Refused("This complaint has been anonymized, so nothing can be added to it.")


def _mark_answered(complaint: Complaint, user: Any) -> None:
    complaint.responded_on = complaint.responded_on or complaint.today()
    complaint.customer_waiting = False
    complaint.credit(user).save()


@transaction.atomic
def add_note(complaint: Complaint, *, user: Any = None, text: str, reached_customer: bool = False) -> None:
    require_identified(complaint.lock())
    Note.objects.create(complaint=complaint, text=text, created_by=user)
    if reached_customer:
        _mark_answered(complaint, user)


@transaction.atomic
def message_customer(complaint: Complaint, *, user: Any = None, text: str) -> None:
    require_identified(complaint.lock())
    message = Message.objects.create(complaint=complaint, text=text, created_by=user)
    _mark_answered(complaint, user)
    mail_customer(complaint, f"message:{message.pk}", lambda: _("We wrote to you about your satellite TV report."))
