"""Notes for staff, and messages and mail for the customer."""

from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from complaints import wording
from complaints.models.choices import Channel, Classification, Outcome, Status
from complaints.models.complaints import Complaint
from complaints.models.correspondence import NOT_FIXED, Message, Note
from complaints.queries.templates import filled_in
from mvdds_ops.core.background.mail import queue_mail
from mvdds_ops.errors import Refused

MOST_LINKS = 5


def mail_key(complaint: Complaint, name: str = "") -> str:
    return f"complaint:{complaint.pk}:{name}"


def mail_customer(complaint: Complaint, name: str, first_line: Callable[[], str]) -> None:
    """Sent once for each `name`. `first_line` is called in the customer's language."""
    if not complaint.email or complaint.email_bounced:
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


def mark_answered(complaint: Complaint) -> None:
    """The caller saves."""
    complaint.responded_on = complaint.responded_on or complaint.today()
    complaint.customer_waiting = complaint.contact_due = False


def tell_customer(complaint: Complaint, name: str, first_line: Callable[[], str]) -> None:
    """It is a response only if mail can carry it. Otherwise a call or letter is to do. The caller saves."""
    mail_customer(complaint, name, first_line)
    if complaint.is_mailable:
        mark_answered(complaint)
    else:
        complaint.contact_due = True


def log_not_fixed(complaint: Complaint, words: str, user: Any = None) -> None:
    """From here on, closing takes something new. `words` lead up to NOT_FIXED. The caller saves."""
    complaint.confirmed_at = None
    if complaint.decision == Classification.OUTSIDE_WINDOW:
        complaint.decision, complaint.triaged_at = "", None
    log_step(complaint, f"{words} {NOT_FIXED}.", user)


@transaction.atomic
def add_note(
    complaint: Complaint, *, user: Any = None, text: str, reached_customer: bool = False, not_fixed: bool = False
) -> None:
    require_identified(complaint.lock())
    Note.objects.create(complaint=complaint, text=text, reached_customer=reached_customer, created_by=user)
    if not_fixed:
        require_open(complaint)
        log_not_fixed(complaint, "The", user)
    if reached_customer:
        mark_answered(complaint)
    if reached_customer or not_fixed:
        complaint.credit(user).save()


@transaction.atomic
def message_customer(complaint: Complaint, *, user: Any = None, text: str = "", template: str = "") -> None:
    """`template` is a key of `templates_for`. Its words, in the customer's language, come before `text`."""
    require_identified(complaint.lock())
    if complaint.status == Status.HELD:
        raise Refused("This complaint is held for review. Release it first.")
    if not (text := "\n\n".join(filter(None, [template and filled_in(complaint, template), text.strip()]))):
        raise Refused("Write a message, or choose a template.")
    message = Message.objects.create(complaint=complaint, text=text, created_by=user)
    tell_customer(complaint, f"message:{message.pk}", lambda: wording.we_wrote(complaint))
    complaint.credit(user).save()


@transaction.atomic
def trust_address(complaint: Complaint, *, user: Any = None) -> None:
    if not complaint.lock().email_bounced:
        raise Refused("No mail to this address has bounced.")
    complaint.email_bounced = False
    complaint.credit(user).save()
    log_step(complaint, "Mail goes to the address again.", user)


def send_links(email: str) -> None:
    """To the address on each case, once a day at most, so that the form cannot flood anyone's inbox."""
    cases = Complaint.objects.filter(email__iexact=email, anonymized_on=None).select_related("license")
    genuine = cases.exclude(status=Status.HELD).exclude(outcome=Outcome.SPAM).exclude(email="")
    for complaint in genuine.order_by("-received_on", "-pk")[:MOST_LINKS]:
        complaint.email_bounced = False  # not saved: whoever asks expects this one to arrive
        mail_customer(complaint, f"link:{complaint.today()}", lambda: _("You asked for the link to your report."))
