"""Locating a complaint, finding its likely sites and its class. Triage never closes or turns down anything."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from complaints.actions.correspondence import acknowledge, log_step, require_identified
from complaints.models.choices import TURNED_DOWN, Classification, Status
from complaints.models.complaints import TRIAGE_FIELDS, Candidate, Complaint
from complaints.queries.classes import classes_of, not_ruled_out, overall_class, responsible_site, site_classes
from complaints.queries.levels import predict
from complaints.queries.locations import MAX_WIDENING_M, Location, dishes_at_address, locate, search_radius_m
from complaints.queries.queue import UNCLOSED
from licenses.models.licenses import License
from licenses.queries.area import licenses_at
from mvdds_ops.batches import batches
from mvdds_ops.errors import InputError, Refused
from stations.models.places import DEGREE_M
from stations.models.receivers import DbsReceiver
from stations.models.sites import Site

INPUTS = (*TRIAGE_FIELDS, "site_id", "receiver_confirmed")


@dataclass(frozen=True)
class Triage:
    location: Location | None
    dish: DbsReceiver | None
    candidates: list[Candidate]
    remarks: list[str]


def _candidates(complaint: Complaint, location: Location, dish: DbsReceiver | None) -> list[Candidate]:
    """Sites that have been on the air, strongest first. One with no prediction could be the strongest."""
    radius_m = search_radius_m(complaint, location.accuracy_m)
    near = Site.objects.real().around(location.latitude, location.longitude, radius_m).exclude(commenced_on=None)
    rows = []
    for site in (near | Site.objects.filter(pk=complaint.site_id or 0)).select_related("license"):
        row = Candidate(complaint=complaint, site=site, distance_m=location.distance_m(site.latitude, site.longitude))
        if (row.distance_m or 0) <= radius_m or site.pk == complaint.site_id:
            if complaint.is_dbs:
                with suppress(InputError, Refused):
                    row.epfd_dbw_m2_4khz, row.limit_dbw_m2_4khz = predict(site, location, dish)
            rows.append(row)
    rows.sort(key=lambda row: (-(row.epfd_dbw_m2_4khz or 0), row.distance_m))
    for rank, row in enumerate(rows, 1):
        row.rank = rank
    return rows


def _work_out(complaint: Complaint, ask_geocoder: bool) -> Triage:
    dish = complaint.receiver
    if not complaint.receiver_confirmed:
        matches = dishes_at_address(complaint)
        dish = matches[0] if len(matches) == 1 else None
    location, remarks = locate(complaint, dish, ask_geocoder=ask_geocoder)
    return Triage(location, dish, _candidates(complaint, location, dish) if location else [], remarks)


def _license_for(complaint: Complaint, site: Site | None, place: Location | None) -> License | None:
    """The duty is the transmitter's, wherever the customer lives. Only a person moves a case to another licensee."""
    if site:
        return site.license
    here = licenses_at(place.latitude, place.longitude) if place else []
    return next((each for each in here if complaint.licensee_id in (None, each.licensee_id)), complaint.license)


def _store(complaint: Complaint, triage: Triage, user: Any) -> None:
    before = complaint.classification
    place = triage.location
    complaint.receiver, complaint.triaged_at = triage.dish, timezone.now()
    complaint.location_source, complaint.accuracy_m = (place.source, place.accuracy_m) if place else ("", None)
    complaint.located_latitude, complaint.located_longitude = (
        (place.latitude, place.longitude) if place else (None, None)
    )
    complaint.candidates.all().delete()
    Candidate.objects.bulk_create(triage.candidates)
    sites = classes_of(complaint)
    complaint.license = _license_for(complaint, responsible_site(complaint, sites), place)
    complaint.classification, complaint.site_count = overall_class(sites), len(sites)
    complaint.site_in_doubt = bool(not_ruled_out(sites))
    if complaint.received_at and (day := complaint.received_in(complaint.time_zone)) != complaint.received_on:
        # Written directly, because save() would take it for a change of facts and queue triage again.
        Complaint.objects.filter(pk=complaint.pk).update(received_on=day)
        complaint.received_on = day
    complaint.credit(user).save()
    for remark in triage.remarks:
        if not complaint.notes.filter(text=remark).exists():
            log_step(complaint, remark)
    if complaint.classification != before:
        log_step(complaint, f"Classified as: {complaint.get_classification_display()}.")


def triage_in_background(complaint: Complaint) -> None:
    """The slow part runs outside the transaction. If the facts change meanwhile, their own job follows."""
    if complaint.is_closed:
        return
    inputs = [getattr(complaint, field) for field in INPUTS]
    try:
        triage = _work_out(complaint, ask_geocoder=complaint.status == Status.OPEN)
        with transaction.atomic():
            if not complaint.lock().is_closed and inputs == [getattr(complaint, field) for field in INPUTS]:
                _store(complaint, triage, None)
    finally:
        acknowledge(complaint)


@transaction.atomic
def triage_complaint(complaint: Complaint, *, user: Any = None) -> None:
    """Triage now. It does not wait for the geocoder, but keeps an earlier answer from it."""
    require_identified(complaint.lock())
    if complaint.is_closed:
        raise Refused("This complaint is closed. Reopen it first.")
    _store(complaint, _work_out(complaint, ask_geocoder=False), user)


def _note_new_class(complaint: Complaint) -> None:
    log_step(complaint, f"Classified as: {complaint.get_classification_display()}. The dates on record changed.")
    if complaint.is_duty and complaint.outcome in TURNED_DOWN:
        complaint.reopen()
        complaint.credit(None).save()
        log_step(complaint, "Reopened: the dates no longer support turning it down.")


def reclassify(complaints: QuerySet[Complaint]) -> None:
    """Bring the stored class, which the queue filters on, up to date with the sites' complaint years."""
    ids = list(complaints.filter(anonymized_on=None).values_list("pk", flat=True).distinct())
    for chunk in batches(ids, 500):
        with transaction.atomic():
            rows = list(Complaint.objects.filter(pk__in=chunk).select_for_update())
            changed = defaultdict(list)
            for complaint, sites in zip(rows, site_classes(rows), strict=True):
                if (now := overall_class(sites)) != complaint.classification:
                    changed[now].append(complaint)
                if (in_doubt := bool(not_ruled_out(sites))) != complaint.site_in_doubt:
                    Complaint.objects.filter(pk=complaint.pk).update(site_in_doubt=in_doubt)
                    complaint.site_in_doubt = in_doubt
            for classification, group in changed.items():
                Complaint.objects.filter(pk__in=[each.pk for each in group]).update(classification=classification)
                for complaint in group:
                    complaint.classification = classification
                    _note_new_class(complaint)


def follow_site_dates(site: Site) -> None:
    """A site's complaint years changed. It may now be a candidate for complaints nearby, which the sweep triages."""
    # Whether the trouble went on into a year could not be known before that year began.
    Complaint.objects.filter(site=site, status__in=UNCLOSED, decision=Classification.OUTSIDE_WINDOW).update(decision="")
    reclassify(
        Complaint.objects.filter(Q(site=site) | Q(pk__in=Candidate.objects.filter(site=site).values("complaint")))
    )
    reach_deg = (settings.MVDDS_COMPLAINT_RADIUS_KM * 1000 + MAX_WIDENING_M) / DEGREE_M
    Complaint.objects.filter(
        status__in=UNCLOSED,
        located_latitude__range=(site.latitude - reach_deg, site.latitude + reach_deg),
        # A degree of longitude is a third as long in northern Alaska.
        located_longitude__range=(site.longitude - 3 * reach_deg, site.longitude + 3 * reach_deg),
    ).update(triaged_at=None)


def on_site_dates(site: Site, **kwargs: Any) -> None:
    follow_site_dates(site)
