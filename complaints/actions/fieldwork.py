"""Visits, remedies, and ceasing operation (§101.1440(g)). Levels are in dBW/m² per 4 kHz."""

from datetime import date, datetime, time
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

from django.db import transaction
from django.utils import timezone

from complaints.actions.correspondence import log_step, require_identified, require_open
from complaints.actions.triage import triage_complaint
from complaints.models.choices import Source
from complaints.models.complaints import Complaint
from complaints.models.fieldwork import Remedy, Visit
from complaints.queries.interference import uncorrected_visits, unverified_visits
from complaints.queries.levels import epfd_limit, pfd_limit, waived_level
from mvdds_ops.errors import Refused
from stations.actions.operation import suspend_site
from stations.models.sites import Site


def _check_entry(complaint: Complaint, site: Site, done_on: date, done_at: time | None, replaces: Any) -> None:
    if not complaint.received_on <= done_on <= complaint.today():
        raise Refused(f"The date must be from {complaint.received_on}, when the complaint was received, to today.")
    if done_at and datetime.combine(done_on, done_at, ZoneInfo(str(site.license.time_zone))) > timezone.now():
        raise Refused("That time is in the future.")
    if site.revision_of_id:
        raise Refused("Choose the site itself, not a revision of it.")
    if replaces and (
        replaces.complaint_id != complaint.pk or type(replaces).objects.filter(replaces=replaces).exists()
    ):
        name = replaces._meta.verbose_name
        raise Refused(f"Only a {name} on this complaint that has not been corrected before can be corrected.")


def _against_limit(
    complaint: Complaint, site: Site, done_on: date, epfd: float | None, pfd: float | None
) -> dict[str, Any]:
    if epfd is not None and not complaint.is_dbs:
        raise Refused("The EPFD limit protects only a satellite TV dish. Put other levels in the notes.")
    if pfd is not None and complaint.source != Source.NGSO:
        raise Refused("The PFD limit protects only NGSO service. Put other levels in the notes.")
    measured, limit, waived = pfd if epfd is None else epfd, None, None
    if measured is not None and complaint.triaged_at is None and not complaint.is_closed:
        triage_complaint(complaint)
    if epfd is not None:
        limit, waived = epfd_limit(complaint, site), waived_level(complaint, site, done_on)
    elif pfd is not None:
        limit = pfd_limit(complaint, site)
    return {
        "complaint": complaint,
        "site": site,
        "done_on": done_on,
        "measured_epfd_dbw_m2_4khz": epfd,
        "measured_pfd_dbw_m2_4khz": pfd,
        "limit_dbw_m2_4khz": limit,
        "waived_to_dbw_m2_4khz": waived,
        "exceeds": measured is not None
        and limit is not None
        and measured > max(limit, limit if waived is None else waived),
    }


@transaction.atomic
def record_visit(
    complaint: Complaint,
    *,
    user: Any = None,
    site: Site,
    done_on: date,
    technician: str,
    measured_epfd_dbw_m2_4khz: float | None = None,
    on_off_test: str = Visit.OnOff.NOT_DONE,
    notes: str = "",
    document: Any = None,
    replaces: Visit | None = None,
    done_at: time | None = None,
    measured_pfd_dbw_m2_4khz: float | None = None,
) -> None:
    require_open(complaint.lock())
    _check_entry(complaint, site, done_on, done_at, replaces)
    facts = _against_limit(complaint, site, done_on, measured_epfd_dbw_m2_4khz, measured_pfd_dbw_m2_4khz)
    visit = Visit.objects.create(
        **facts,
        done_at=done_at,
        technician=technician,
        on_off_test=on_off_test,
        demonstrates=facts["exceeds"] or on_off_test == Visit.OnOff.CLEARS,
        notes=notes,
        document=document or "",
        replaces=replaces,
        created_by=user,
    )
    complaint.responded_on = complaint.responded_on or done_on
    if visit.demonstrates:
        complaint.site, complaint.confirmed_at = complaint.site or site, None
        log_step(complaint, f"Interference from {site.name} was demonstrated on {done_on}.", user)
    complaint.credit(user).save()
    triage_complaint(complaint, user=user)


@transaction.atomic
def record_remedy(
    complaint: Complaint,
    *,
    user: Any = None,
    site: Site,
    kind: str,
    done_on: date,
    cost_usd: Decimal,
    measured_epfd_dbw_m2_4khz: float | None = None,
    notes: str = "",
    replaces: Remedy | None = None,
    done_at: time | None = None,
    measured_pfd_dbw_m2_4khz: float | None = None,
) -> None:
    """A case that was closed by ceasing still takes its remedy, which lets the site resume."""
    require_identified(complaint.lock())
    if not (shown := uncorrected_visits().filter(complaint=complaint, site=site).exists()):
        require_open(complaint)
    if kind == Remedy.Kind.OTHER and not notes:
        raise Refused("Say in the notes what was done.")
    _check_entry(complaint, site, done_on, done_at, replaces)
    facts = _against_limit(complaint, site, done_on, measured_epfd_dbw_m2_4khz, measured_pfd_dbw_m2_4khz)
    Remedy.objects.create(
        **facts, done_at=done_at, kind=kind, cost_usd=cost_usd, notes=notes, replaces=replaces, created_by=user
    )
    complaint.responded_on = complaint.responded_on or done_on
    if complaint.is_closed and not facts["exceeds"] and unverified_visits(complaint).exists():
        complaint.reopen()
        log_step(complaint, "Reopened: measure the level at the dish once the site is back on the air.", user)
    complaint.credit(user).save()
    if facts["exceeds"] and not shown:
        # A level over the limit demonstrates interference, whoever measured it.
        record_visit(
            complaint,
            user=user,
            site=site,
            done_on=done_on,
            technician="the remedy's crew",
            measured_epfd_dbw_m2_4khz=measured_epfd_dbw_m2_4khz,
            measured_pfd_dbw_m2_4khz=measured_pfd_dbw_m2_4khz,
            done_at=done_at,
        )


def sites_to_cease(complaint: Complaint) -> list[Site]:
    shown = uncorrected_visits().filter(complaint=complaint).values("site")
    return list(Site.objects.filter(pk__in=shown, status=Site.Status.OPERATING))


@transaction.atomic
def cease_operation(complaint: Complaint, *, user: Any = None) -> None:
    """Suspend each operating site whose interference with this customer is uncorrected."""
    if not (sites := sites_to_cease(complaint.lock())):
        raise Refused("No operating site has uncorrected interference on this complaint.")
    for site in sites:
        suspend_site(site, user=user, reason=f"Ceased under {complaint.rule} for complaint {complaint.reference}.")
        log_step(complaint, f"{site.name} ceased operation.", user)
