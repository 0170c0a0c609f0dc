"""What a customer does: file a complaint, write about it, and say whether it is fixed."""

import logging
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.db import IntegrityError, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from complaints.actions.correspondence import log_step
from complaints.models.choices import Channel, Outcome, Status
from complaints.models.complaints import Complaint
from complaints.models.correspondence import Message, Photo
from mvdds_ops.core.documents import new_file
from mvdds_ops.errors import Refused

logger = logging.getLogger(__name__)

MAX_PER_EMAIL_A_DAY = 3
MAX_MESSAGES_A_DAY = 20
MAX_PHOTOS_A_CASE = 12
# The customer's word cannot reopen these, since each click would undo a person's decision.
FINAL_OUTCOMES = (Outcome.SPAM, Outcome.NOT_OF_RECORD, Outcome.OUTSIDE_WINDOW, Outcome.NO_SITE)


def sent_in_last_hour(sender_key: str) -> int:
    """The complaints themselves are the counter, so every process sees the same one."""
    return Complaint.objects.filter(sender_key=sender_key, received_at__gt=timezone.now() - timedelta(hours=1)).count()


def _held_reason(complaint: Complaint, honeypot: bool) -> str:
    if honeypot:
        return "A field that people do not see was filled in."
    if complaint.sender_key and sent_in_last_hour(complaint.sender_key) >= settings.MVDDS_COMPLAINT_HOLD_PER_HOUR:
        return "Many complaints came from the same network address within an hour."
    same_email = Complaint.objects.filter(email=complaint.email, received_at__gt=timezone.now() - timedelta(days=1))
    if complaint.email and same_email[:MAX_PER_EMAIL_A_DAY].count() >= MAX_PER_EMAIL_A_DAY:
        return "Several complaints gave the same email address within a day."
    return ""


def _store(photos: Sequence[bytes]) -> list[Photo]:
    """Write the files before the transaction. Storage that is down must not cost the complaint."""
    rows = []
    for content in photos:
        try:
            (row := Photo()).image.save("photo.jpg", new_file("photo.jpg", content), save=False)
            rows.append(row)
        except Exception:
            logger.exception("A complaint's photo could not be stored")
    return rows


def _attach(complaint: Complaint, photos: list[Photo], sent: int) -> None:
    for photo in photos:
        if not complaint.photos.filter(image=photo.image.name).exists():
            photo.complaint = complaint
            photo.save()
    if len(photos) < sent:
        text = _("We could not keep your photos. Please add them again later, on this page.")
        Message.objects.create(complaint=complaint, text=text)


def file_complaint(
    *,
    received_at: datetime,
    submission_key: str | None = None,
    honeypot: bool = False,
    photos: Sequence[bytes] = (),
    photos_skipped: int = 0,
    **facts: Any,
) -> Complaint:
    """Store a complaint from the public form. All else waits for triage. The same key gives the earlier complaint."""
    complaint = Complaint(channel=Channel.WEB, received_at=received_at, submission_key=submission_key, **facts)
    complaint.received_on = complaint.received_in(complaint.time_zone)
    stored = _store(photos)
    try:
        with transaction.atomic():
            complaint.held_reason = _held_reason(complaint, honeypot)
            complaint.status = Status.HELD if complaint.held_reason else Status.OPEN
            complaint.credit(None).save()
            _attach(complaint, stored, len(photos) + photos_skipped)
    except IntegrityError:
        if submission_key and (first := Complaint.objects.filter(submission_key=submission_key).first()):
            return first
        raise
    return complaint


def add_customer_message(complaint: Complaint, *, text: str, photos: Sequence[bytes] = ()) -> None:
    today = complaint.messages.filter(from_customer=True, created_at__gt=timezone.now() - timedelta(days=1))
    if today.count() >= MAX_MESSAGES_A_DAY:
        raise Refused(_("You have sent many messages today. Please send this one tomorrow."))
    if photos and complaint.photos.count() + len(photos) > MAX_PHOTOS_A_CASE:
        raise Refused(_("This report cannot take more photos. Please send your message without them."))
    stored = _store(photos)
    with transaction.atomic():
        last = complaint.lock().messages.last()
        if not (last and last.from_customer and last.text == text):
            Message.objects.create(complaint=complaint, text=text, from_customer=True)
        _attach(complaint, stored, len(photos))
        complaint.customer_waiting = complaint.status != Status.HELD and complaint.outcome != Outcome.SPAM
        complaint.save()


def may_answer_fixed(complaint: Complaint) -> bool:
    return complaint.outcome not in FINAL_OUTCOMES


@transaction.atomic
def answer_fixed(complaint: Complaint, *, fixed: bool) -> None:
    """A yes is recorded, and staff still close the case. A no reopens it, with its first date of receipt."""
    if not may_answer_fixed(complaint.lock()) or (fixed and complaint.confirmed_at):
        return
    if fixed:
        complaint.confirmed_at = timezone.now()
        complaint.customer_waiting |= complaint.status == Status.OPEN
        log_step(complaint, "The customer confirmed that the TV works.")
    elif complaint.is_closed:
        complaint.reopen()
        complaint.customer_waiting = True
        log_step(complaint, "Reopened: the customer says that it is not fixed.")
    elif complaint.status == Status.OPEN and not complaint.customer_waiting:
        complaint.customer_waiting, complaint.confirmed_at = True, None
        log_step(complaint, "The customer says that it is not fixed.")
    else:
        return
    complaint.save()
