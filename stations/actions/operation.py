"""Taking a site off the air, putting it back, and ending its life."""

from datetime import datetime
from typing import Any

from django.db import transaction
from django.utils import timezone

from mvdds_ops.core.models.mail import Mail
from mvdds_ops.errors import Refused
from stations.actions.events import record_event
from stations.models.events import SiteEvent
from stations.models.notices import Delivery
from stations.models.sites import Site
from stations.queries.blockers import refuse_if_any
from stations.queries.complaint_years import complaint_years_changed
from stations.queries.gates import Gates, resume_blockers
from stations.queries.revisions import BEFORE_OPERATION, open_revision
from stations.queries.rounds import current_round


def require_status(site: Site, verb: str, *allowed: str) -> None:
    """Lock the site, and refuse unless it has one of these statuses."""
    # Always the site before its revision, so that two actions cannot deadlock.
    site.original.lock()
    if site.lock().status not in allowed:
        raise Refused(f"{site.name} cannot {verb}: its status is {site.get_status_display().lower()}.")


def _moment(site: Site, at: datetime | None) -> datetime:
    if at is None:
        return timezone.now()
    if at > timezone.now():
        raise Refused("That time is in the future.")
    if (last := site.events.last()) and at < last.at:
        raise Refused(f"That time is before the site's last step: {str(last).lower()}.")
    return at


def _reason(text: str) -> str:
    if not text.strip():
        raise Refused("Give the reason.")
    return text.strip()


@transaction.atomic
def suspend_site(site: Site, *, user: Any = None, reason: str, at: datetime | None = None) -> None:
    require_status(site, "be suspended", Site.Status.OPERATING)
    at, note = _moment(site, at), _reason(reason)
    record_event(site, SiteEvent.Kind.SUSPENDED, Site.Status.SUSPENDED, at, user=user, note=note)


@transaction.atomic
def resume_site(site: Site, *, user: Any = None, note: str = "", at: datetime | None = None) -> None:
    require_status(site, "resume", Site.Status.SUSPENDED)
    refuse_if_any(resume_blockers(site))
    opens_year = current_round(site).operating_from is None
    if opens_year and at is not None:
        raise Refused("A design that was modified while the site was off the air can only resume now.")
    gates = Gates(site)
    facts = {"note": f"{note} {gates.vouched_for}".strip(), "study": gates.study}
    record_event(site, SiteEvent.Kind.RESUMED, Site.Status.OPERATING, _moment(site, at), user=user, **facts)
    if opens_year:
        complaint_years_changed.send(Site, site=site)


@transaction.atomic
def retire_site(site: Site, *, user: Any = None, reason: str, at: datetime | None = None) -> None:
    """Off the air for good. Its complaint year runs on."""
    require_status(site, "be retired", Site.Status.OPERATING, Site.Status.SUSPENDED)
    _end(site, SiteEvent.Kind.RETIRED, Site.Status.RETIRED, _moment(site, at), _reason(reason), user)


@transaction.atomic
def withdraw_site(site: Site, *, user: Any = None, reason: str) -> None:
    """Give up a site or revision that never went on the air."""
    require_status(site, "be withdrawn", *BEFORE_OPERATION)
    _end(site, SiteEvent.Kind.WITHDRAWN, Site.Status.WITHDRAWN, timezone.now(), _reason(reason), user)


def _end(site: Site, kind: str, status: str, at: datetime, note: str, user: Any) -> None:
    if revision := open_revision(site):
        withdraw_site(revision, user=user, reason=f"The site was {status}.")
    record_event(site, kind, status, at, user=user, note=note)
    unsent = Delivery.objects.filter(site=current_round(site).owner_id).values("mail")
    Mail.objects.filter(pk__in=unsent, status=Mail.Status.WAITING).update(
        status=Mail.Status.FAILED, error=f"The site was {status} before this was sent."
    )
