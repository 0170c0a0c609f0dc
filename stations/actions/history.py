"""Dates from before a site was tracked here. They are marked as imported and pass no gate."""

from datetime import date
from typing import Any

from django.core.files import File
from django.db import transaction

from mvdds_ops.core.models.base import unsealed_evidence
from mvdds_ops.errors import Refused
from mvdds_ops.rules.dates import local_date
from stations.actions.events import moment_of, record_event
from stations.models.events import SiteEvent
from stations.models.notices import Delivery
from stations.models.operators import Operator
from stations.models.papers import Paper
from stations.models.sites import Site
from stations.models.studies import Verdict
from stations.queries.clocks import history_dates_of
from stations.queries.complaint_years import complaint_years_changed
from stations.queries.revisions import BEFORE_OPERATION
from stations.queries.rounds import current_round
from stations.queries.specs import others_on_tower

LABELS = {
    "dbs_notified_on": "DBS notice date",
    "ngso_notified_on": "NGSO notice date",
    "commenced_on": "date that operation commenced",
    "retired_on": "date of retirement",
}


@transaction.atomic
def import_history(site: Site, *, user: Any = None, **given: date | None) -> bool:
    """Load any of the dates in LABELS, and say whether that changed anything. None leaves a date as it is.

    Imported dates can be corrected until the site is studied or takes a step of its own. Then use `record_history`.
    """
    return _load(site, user, given, on_paper=False)


@transaction.atomic
def record_history(site: Site, *, user: Any = None, reason: str, document: File, **given: date | None) -> None:
    """Earlier dates for a site that has been studied or notified here. They can clear a failure, so they need proof."""
    if not (reason.strip() and document):
        raise Refused("Give the reason, and attach the paper that shows these dates.")
    if not _load(site, user, given, on_paper=True):
        raise Refused("Give at least one date that is not on record already.")
    dates = {name: day.isoformat() for name, day in given.items() if day}
    Paper.objects.create(
        site=site, kind=Paper.Kind.HISTORY, reason=reason.strip(), document=document, covers=dates, created_by=user
    )


def _load(site: Site, user: Any, given: dict[str, date | None], *, on_paper: bool) -> bool:
    recorded = history_dates_of([site.lock()])[site.pk]
    changes = {name: day for name, day in given.items() if day not in (None, recorded[name])}
    if not changes:
        return False
    dates = {**recorded, **changes}
    last_own = site.events.filter(imported=False).last()
    reasons = _impossible(site, dates, changes, last_own if on_paper else None)
    if reasons := reasons + ([] if on_paper else _needs_paper(site, dates, changes)):
        raise Refused(*reasons)
    for kind in Operator.Kind.values:
        if sent_on := changes.get(f"{kind}_notified_on"):
            _import_notice(site, kind, sent_on, user)
    first_notice_on = min(filter(None, [dates["dbs_notified_on"], dates["ngso_notified_on"]]), default=None)
    if first_notice_on and dates["commenced_on"] and first_notice_on > dates["commenced_on"]:
        first_notice_on = None
    # These steps are only a reading of the imported dates, whose earlier values stay in the records' history.
    if last_own is None:
        with unsealed_evidence():
            site.events.all().delete()
    site.imported = True
    for kind, status, day in [
        (SiteEvent.Kind.NOTIFIED, Site.Status.NOTIFIED, first_notice_on),
        (SiteEvent.Kind.COMMENCED, Site.Status.OPERATING, dates["commenced_on"]),
        (SiteEvent.Kind.RETIRED, Site.Status.RETIRED, dates["retired_on"]),
    ]:
        if day and not site.events.filter(kind=kind).exists():
            record_event(site, kind, status, moment_of(site, day), user=user, imported=True)
    if site.commenced_on:
        complaint_years_changed.send(Site, site=site)
    return True


def _impossible(
    site: Site, dates: dict[str, date | None], changes: dict[str, Any], last_own: SiteEvent | None
) -> list[str]:
    today = site.today()
    reasons = [
        f"The {LABELS[name]}, {day}, is in the future. Only past dates load as history."
        for name, day in changes.items()
        if day and day > today
    ]
    commenced_on, retired_on = dates["commenced_on"], dates["retired_on"]
    if retired_on and not (commenced_on and commenced_on <= retired_on):
        reasons.append("A retired site needs the date that operation commenced, on or before its retirement.")
    if site.revision_of_id:
        reasons.append("A revision has no history of its own.")
    if last_own and site.status not in BEFORE_OPERATION and {"commenced_on", "retired_on"} & set(changes):
        reasons.append(f"{site.name} is {site.get_status_display().lower()}, so only its notice dates can be added.")
    elif last_own and (changes.get("commenced_on") or date.max) < last_own.on:
        reasons.append(f"{commenced_on} is before the site's last step: {str(last_own).lower()}.")
    return reasons


def _failed_under_another_name(site: Site) -> Site | None:
    others = [other.pk for other in others_on_tower(site)]
    return Site.objects.filter(pk__in=others, latest__study__verdict=Verdict.FAIL).first()


def _needs_paper(site: Site, dates: dict[str, date | None], changes: dict[str, Any]) -> list[str]:
    """Why a file alone cannot set these dates."""
    names, commenced_on = " and the ".join(LABELS[name] for name in changes), changes.get("commenced_on")
    way = "If the dates are true, use Record earlier history on the site's page, with the paper that shows them."
    if site.events.filter(imported=False).exists() or site.notices.exists():
        return [f"The life of {site.name} is recorded here, so an import cannot set the {names}. {way}"]
    if set(changes) != {"retired_on"}:
        if site.studies.exists():
            return [f"{site.name} has been studied here, so an import cannot set the {names}. {way}"]
        if twin := _failed_under_another_name(site):
            return [f"This tower failed its study as {twin.name}, so import it without the {names}. {way}"]
    if commenced_on and (first := site.history.last()):
        added_on = local_date(first.history_date, str(site.license.time_zone))
        if added_on < commenced_on <= site.today():
            return [
                f"{site.name} has been tracked here since {added_on}, so a start on {commenced_on} is not history. "
                "Use Commence operation on the site's page."
            ]
    return []


def _import_notice(site: Site, kind: str, sent_on: date, user: Any) -> None:
    """The date covers the operators on record now. One added later has to be confirmed or notified."""
    deliveries = list(site.deliveries.filter(kind=kind, method=Delivery.Method.IMPORTED)) or [
        Delivery(site=site, kind=kind, operator=operator, method=Delivery.Method.IMPORTED)
        for operator in [None, *Operator.objects.filter(kind=kind, active=True)]
    ]
    for delivery in deliveries:
        delivery.sent_on = sent_on
        if delivery.received_on and delivery.received_on < sent_on:
            delivery.received_on = None
        delivery.credit(user, "Imported as history").save()


@transaction.atomic
def confirm_imported_notice(site: Site, *, user: Any = None, operator: Operator, reference: str) -> Delivery:
    """Record that an imported notice also went to an operator who was put on record after the import."""
    governing = current_round(site.lock()).governing(operator.kind)
    if operator.pk in governing:
        raise Refused(f"{operator.name} is already recorded as notified.")
    if None not in governing:
        raise Refused(f"This site has no imported {operator.kind.upper()} notice. Issue a notice instead.")
    imported = governing[None]
    delivery = Delivery(
        site_id=imported.site_id,
        kind=operator.kind,
        operator=operator,
        method=Delivery.Method.IMPORTED,
        sent_on=imported.sent_on,
        reference=reference,
    )
    delivery.credit(user, "Confirmed as covered by the imported notice").save()
    return delivery
