"""When sites were on the air, and their status on a past day. No function makes a query for each site."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

from mvdds_ops.core.registry import added
from stations.models.events import SiteEvent
from stations.models.sites import Site


@dataclass(frozen=True)
class Period:
    """In UTC. No `end` means that it still runs. `note` is what was recorded at its start."""

    start: datetime
    end: datetime | None
    note: str

    def overlap(self, start: datetime, end: datetime) -> timedelta:
        return max(timedelta(), min(self.end or end, end) - max(self.start, start))

    def holds(self, moment: datetime) -> bool:
        return self.start <= moment and (self.end is None or moment < self.end)


def on_air_periods(sites: Iterable[Site]) -> dict[int, list[Period]]:
    periods: dict[int, list[Period]] = {site.pk: [] for site in sites}
    events = SiteEvent.objects.filter(site__in=list(periods))
    for site_id, after, at, note in events.values_list("site", "status", "at", "note"):
        found = periods[site_id]
        running = bool(found) and found[-1].end is None
        if after == Site.Status.OPERATING and not running:
            found.append(Period(at, None, note))
        elif after != Site.Status.OPERATING and running:
            found[-1] = replace(found[-1], end=at)
    return periods


@dataclass(frozen=True)
class Outages:
    """`read(site_ids)` gives, by site, the periods in which its service records say that it sent nothing."""

    read: Callable[[list[int]], Mapping[int, list[Period]]]


def outage_periods(sites: Iterable[Site]) -> dict[int, list[Period]]:
    ids = [site.pk for site in sites]
    found = [source.read(ids) for source in added(Outages)]
    return {pk: [period for each in found for period in each.get(pk, [])] for pk in ids}


def statuses_on(sites: Iterable[Site], day: date) -> dict[int, str]:
    """At the end of `day` in each license's time zone."""
    statuses = {site.pk: Site.Status.PROPOSED.value for site in sites}
    statuses.update(SiteEvent.objects.filter(site__in=list(statuses), on__lte=day).values_list("site", "status"))
    return statuses
