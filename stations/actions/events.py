"""The one place where a site's status is written."""

from datetime import UTC, date, datetime, time
from typing import Any
from zoneinfo import ZoneInfo

from django.utils import timezone

from mvdds_ops.rules.dates import local_date
from stations.models.events import SiteEvent
from stations.models.sites import Site


def moment_of(site: Site, day: date) -> datetime:
    """Now if `day` is today at the site, and otherwise that day's first instant."""
    zone, now = str(site.license.time_zone), timezone.now()
    return now if local_date(now, zone) == day else datetime.combine(day, time.min, ZoneInfo(zone)).astimezone(UTC)


def record_event(site: Site, kind: str, status: str, at: datetime, *, user: Any, **facts: Any) -> SiteEvent:
    """Add a step to a site that the caller has locked. It never sorts before an earlier step."""
    if last := site.events.last():
        at = max(at, last.at)
    on = local_date(at, str(site.license.time_zone))
    event = SiteEvent.objects.create(site=site, kind=kind, status=status, on=on, at=at, created_by=user, **facts)
    site.status = status
    if kind == SiteEvent.Kind.COMMENCED:
        site.commenced_on = on
    site.credit(user, event.get_kind_display() + (" (imported)" if event.imported else "")).save()
    return event
