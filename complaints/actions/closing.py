"""Closing a case. Only a person does it, and each outcome needs its evidence."""

from collections.abc import Iterator
from typing import Any

from django.db import transaction

from complaints import wording
from complaints.actions.correspondence import log_step, mail_customer, require_identified
from complaints.actions.triage import triage_complaint
from complaints.models.choices import TURNED_DOWN, Classification, Outcome, Status
from complaints.models.complaints import Complaint
from complaints.models.correspondence import CLOSED, Message
from complaints.models.fieldwork import Visit
from complaints.queries.classes import SiteClass, classes_of
from complaints.queries.interference import standing_visits, uncorrected_visits, unverified_visits
from mvdds_ops.errors import Refused
from mvdds_ops.rules.complaints import DUTIES
from mvdds_ops.words import counted
from stations.models.sites import Site

OFF_THE_AIR = (Site.Status.SUSPENDED, Site.Status.RETIRED)
# The limit does not protect the dish, or the customer wants no further visit.
WITHOUT_MEASURING = (Outcome.NOT_OF_RECORD, Outcome.WITHDRAWN)


def _against_uncorrected(complaint: Complaint, outcome: str, uncorrected: list[Visit]) -> Iterator[str]:
    for visit in uncorrected:
        # A level over the limit at a customer of record stays unlawful after the complaint year (§101.105(a)(4)).
        excused = outcome == Outcome.NOT_OF_RECORD or (outcome == Outcome.OUTSIDE_WINDOW and not visit.exceeds)
        if not excused and not (outcome == Outcome.CEASED and visit.site.status in OFF_THE_AIR):
            yield f"Interference from {visit.site.name} was shown on {visit.done_on}. Record the remedy, or cease."
    if outcome == Outcome.CEASED and not uncorrected:
        yield "No uncorrected interference is on record for which a site ceased."
    if uncorrected:
        return
    if outcome not in WITHOUT_MEASURING and unverified_visits().filter(complaint=complaint).exists():
        yield "The signal was measured over the limit. Record a visit that measures it within the limit."
    elif outcome == Outcome.CORRECTED:
        if not complaint.remedies.filter(exceeds=False).exists():
            yield "Record the remedy first."
        elif (last := complaint.remedies.last()) and last.exceeds:
            yield "The signal was still over the limit after the last remedy."


def _against_turning_down(complaint: Complaint, outcome: str, sites: list[SiteClass], ruled_out: bool) -> Iterator[str]:
    if complaint.classification == Classification.NEEDS_REVIEW:
        yield "The class is in doubt. Choose the site and decide the class first."
    elif complaint.classification != outcome:
        yield f"The class of this complaint is “{complaint.get_classification_display()}”."
    elif (others := [each.site for each in sites if each.classification in DUTIES]) and not ruled_out:
        yield f"It could be a duty at {counted(len(others), 'other site')}. Confirm that you have ruled them out."


def _against_no_interference(complaint: Complaint, sites: list[SiteClass], ruled_out: bool) -> Iterator[str]:
    visits = list(standing_visits().filter(complaint=complaint))
    tested = {visit.site_id for visit in visits if visit.is_test}
    if any(visit.demonstrates for visit in visits):
        yield "A visit demonstrated interference."
    elif not tested or (complaint.site_id and complaint.site_id not in tested):
        yield "Record a visit with a measurement or an on/off test of the site first."
    elif not ruled_out and any(each.classification in DUTIES and each.site.pk not in tested for each in sites):
        yield "It could be a duty at a site that was not tested. Confirm that you have ruled the other sites out."


def _against_duplicate(complaint: Complaint, original: Complaint | None) -> Iterator[str]:
    if original is None or original.pk == complaint.pk:
        yield "Name the earlier complaint."
    elif original.lock().status != Status.OPEN or original.received_on > complaint.received_on:
        yield f"{original.reference} must be open and received no later than this one, so that no date is lost."
    elif complaint.is_duty and not original.is_duty:
        yield f"This complaint is a duty and {original.reference} is not. Keep this one open."


def _obstacles(complaint: Complaint, outcome: str, original: Complaint | None, ruled_out: bool) -> Iterator[str]:
    sites = classes_of(complaint)
    yield from _against_uncorrected(complaint, outcome, list(uncorrected_visits().filter(complaint=complaint)))
    if outcome in TURNED_DOWN:
        yield from _against_turning_down(complaint, outcome, sites, ruled_out)
    elif outcome == Outcome.NO_INTERFERENCE:
        yield from _against_no_interference(complaint, sites, ruled_out)
    elif outcome == Outcome.DUPLICATE:
        yield from _against_duplicate(complaint, original)
    elif outcome == Outcome.NO_SITE and (sites or not complaint.location_source):
        yield "A site is near." if sites else "The complaint has no location. Add its ZIP code or coordinates first."
    elif outcome == Outcome.IMPORTED:
        yield "Only an import closes a complaint this way."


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
    if outcome in (*TURNED_DOWN, Outcome.NO_SITE, Outcome.NO_INTERFERENCE, Outcome.DUPLICATE):
        triage_complaint(complaint, user=user)  # a case is never dismissed on stale triage
    reasons = list(_obstacles(complaint, outcome, duplicate_of, other_sites_ruled_out))
    if complaint.status == Status.HELD and outcome != Outcome.SPAM:
        reasons.append("This complaint is held for review. Release it first.")
    if not reason and (
        outcome in (*TURNED_DOWN, Outcome.WITHDRAWN) or (outcome == Outcome.SPAM and complaint.status != Status.HELD)
    ):
        reasons.append("Give your reason for this decision.")
    if reasons:
        raise Refused(*reasons)
    if complaint.site is None and (remedy := complaint.remedies.last()):
        complaint.site, complaint.license = remedy.site, remedy.site.license
    complaint.status, complaint.outcome, complaint.resolved_on = Status.CLOSED, outcome, complaint.today()
    complaint.duplicate_of = duplicate_of if outcome == Outcome.DUPLICATE else None
    complaint.responded_on, complaint.customer_waiting = complaint.responded_on or complaint.resolved_on, False
    complaint.credit(user).save()
    ruled_out = " The other sites were ruled out." if other_sites_ruled_out else ""
    note = log_step(complaint, f"{CLOSED} {complaint.get_outcome_display()}.{ruled_out} {reason}", user)
    if complaint.duplicate_of:
        log_step(complaint.duplicate_of, f"{complaint.reference} was closed as a duplicate of this complaint.", user)
    if message:
        Message.objects.create(complaint=complaint, text=message, created_by=user)
    if outcome != Outcome.SPAM:
        mail_customer(complaint, f"closed:{note.pk}", lambda: wording.outcome_words(complaint))


@transaction.atomic
def reopen_complaint(complaint: Complaint, *, user: Any = None, reason: str) -> None:
    require_identified(complaint.lock())
    if not complaint.is_closed:
        raise Refused("This complaint is not closed.")
    complaint.reopen()
    complaint.credit(user).save()
    log_step(complaint, f"Reopened. {reason}", user)
    triage_complaint(complaint, user=user)
