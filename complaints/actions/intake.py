"""What a customer does: file a complaint, write about it, and say whether it is fixed."""

import logging
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.core.cache import cache
from django.db import IntegrityError, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from complaints.actions.correspondence import log_not_fixed, log_step
from complaints.models.choices import Channel, Outcome, Status
from complaints.models.complaints import Complaint
from complaints.models.correspondence import Message, Photo
from complaints.queries.fieldwork import disputed_at, work_on
from mvdds_ops.core.background.jobs import start_job
from mvdds_ops.core.documents import new_file
from mvdds_ops.errors import Refused

logger = logging.getLogger(__name__)

MAX_PER_EMAIL_A_DAY = 3
MAX_MESSAGES_A_DAY = 20
MAX_PHOTOS_A_CASE = 12
MAX_LINK_REQUESTS_AN_HOUR = 10
LINKS_JOB = "complaints.send_links"
# The customer's word cannot reopen these, since each click would undo a person's decision.
FINAL_OUTCOMES = (Outcome.SPAM, Outcome.NOT_OF_RECORD, Outcome.OUTSIDE_WINDOW, Outcome.NO_SITE, Outcome.WITHIN_RULES)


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


def store_photos(photos: Sequence[bytes]) -> list[Photo]:
    """Write the files before the transaction. Storage that is down must not cost the complaint."""
    rows = []
    for content in photos:
        try:
            (row := Photo()).image.save("photo.jpg", new_file("photo.jpg", content), save=False)
            rows.append(row)
        except Exception:
            logger.exception("A complaint's photo could not be stored")
    return rows


def attach_photos(complaint: Complaint, photos: list[Photo], sent: int) -> None:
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
    stored = store_photos(photos)
    try:
        with transaction.atomic():
            complaint.held_reason = _held_reason(complaint, honeypot)
            complaint.status = Status.HELD if complaint.held_reason else Status.OPEN
            complaint.credit(None).save()
            attach_photos(complaint, stored, len(photos) + photos_skipped)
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
    stored = store_photos(photos)
    with transaction.atomic():
        last = complaint.lock().messages.last()
        if not (last and last.from_customer and last.text == text):
            Message.objects.create(complaint=complaint, text=text, from_customer=True)
        attach_photos(complaint, stored, len(photos))
        complaint.customer_waiting = complaint.status != Status.HELD and complaint.outcome != Outcome.SPAM
        complaint.save()


def ask_for_links(email: str, sender_key: str) -> None:
    """The search is left to a job, so that not even the time this takes says whether the address is known."""
    key = f"links:{sender_key}:{timezone.now():%Y%m%d%H}"
    if (asked := cache.get(key, 0)) >= MAX_LINK_REQUESTS_AN_HOUR:
        raise Refused(_("That was not sent: too many requests came from your network. Try again in an hour."))
    cache.set(key, asked + 1, 3600)
    start_job(LINKS_JOB, title="Send a customer's links again", email=email)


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
        log_not_fixed(complaint, "Reopened: the")
    elif complaint.status == Status.OPEN:
        complaint.customer_waiting = True
        # A second click on the same answer adds no second note.
        if not (since := disputed_at(complaint)) or any(row.created_at > since for row in work_on([complaint])):
            log_not_fixed(complaint, "The")
    else:
        return
    complaint.save()
