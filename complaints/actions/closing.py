"""Closing a case. Only a person does it, and each outcome needs its evidence."""

from typing import Any

from django.db import transaction

from complaints import wording
from complaints.actions.correspondence import log_not_fixed, log_step, mark_answered, require_identified, tell_customer
from complaints.actions.triage import triage_complaint
from complaints.models.choices import TURNED_DOWN, Outcome, Status
from complaints.models.complaints import Complaint
from complaints.models.correspondence import CLOSED, Message
from complaints.queries.closing import Closing
from mvdds_ops.errors import Refused

# The customer knows these already, or is no customer.
UNANNOUNCED = (Outcome.SPAM, Outcome.WITHDRAWN)


@transaction.atomic
def close_complaint(
    complaint: Complaint,
    *,
    user: Any = None,
    outcome: str,
    reason: str = "",
    message: str = "",
    duplicate_of: Complaint | None = None,
    other_sites_ruled_out: bool = False,
) -> None:
    """`reason` is for staff, and `message` is for the customer."""
    if complaint.lock().is_closed:
        raise Refused("This complaint is already closed.")
    dismisses = outcome not in (Outcome.CORRECTED, Outcome.CEASED)
    if outcome not in UNANNOUNCED and (dismisses or not complaint.triaged_at):
        triage_complaint(complaint, user=user)  # a case is never dismissed on stale triage
    reasons = list(Closing(complaint, outcome, other_sites_ruled_out).obstacles(duplicate_of and duplicate_of.lock()))
    if complaint.status == Status.HELD and outcome != Outcome.SPAM:
        reasons.append("This complaint is held for review. Release it first.")
    if not reason and (
        outcome in (*TURNED_DOWN, Outcome.WITHDRAWN) or (outcome == Outcome.SPAM and complaint.status != Status.HELD)
    ):
        reasons.append("Give your reason for this decision.")
    if reasons:
        raise Refused(*reasons)
    if complaint.site is None and (remedy := complaint.remedies.filter(replacement=None).last()):
        complaint.site, complaint.license = remedy.site, remedy.site.license
    complaint.status, complaint.outcome, complaint.resolved_on = Status.CLOSED, outcome, complaint.today()
    complaint.duplicate_of = duplicate_of if outcome == Outcome.DUPLICATE else None
    complaint.customer_waiting = False
    ruled_out = " The other sites were ruled out." if other_sites_ruled_out else ""
    note = log_step(complaint, f"{CLOSED} {complaint.get_outcome_display()}.{ruled_out} {reason}", user)
    if complaint.duplicate_of:
        log_step(complaint.duplicate_of, f"{complaint.reference} was closed as a duplicate of this complaint.", user)
    if message:
        Message.objects.create(complaint=complaint, text=message, created_by=user)
    if outcome != Outcome.SPAM:
        tell_customer(complaint, f"closed:{note.pk}", lambda: wording.outcome_words(complaint))
    if outcome == Outcome.SPAM or (outcome in UNANNOUNCED and not message):
        mark_answered(complaint)
    complaint.credit(user).save()


@transaction.atomic
def reopen_complaint(complaint: Complaint, *, user: Any = None, reason: str, not_fixed: bool = False) -> None:
    require_identified(complaint.lock())
    if not complaint.is_closed:
        raise Refused("This complaint is not closed.")
    complaint.reopen()
    log_step(complaint, f"Reopened. {reason}", user)
    if not_fixed:
        log_not_fixed(complaint, "The", user)
    complaint.credit(user).save()
    triage_complaint(complaint, user=user)
