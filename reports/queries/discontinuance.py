"""What the service records mean for a license's standing: whether it served on a day, and whether it went dark."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date

from django.db.models import Min, Q

from licenses.models.filings import LicenseFiling
from licenses.models.licenses import License
from licenses.models.orders import FccOrder
from licenses.queries.service import Discontinuance
from licenses.queries.standing import Standing
from mvdds_ops.rules.dates import add_days, add_years
from mvdds_ops.rules.service import DISCONTINUANCE_DAYS
from mvdds_ops.rules.terms import FIRST_SHOWING_YEARS, term_end
from reports.airtime.spans import local_time
from reports.models.service import Outage, Transmission
from reports.queries.airtime import start_of
from reports.queries.holdings import sites_held_on, successors
from reports.queries.silence import Silence, never_silent_since, silences
from stations.models.events import SiteEvent
from stations.models.sites import Site
from stations.queries.periods import statuses_on

DAYS = DISCONTINUANCE_DAYS.value


def service_required_from(standing: Standing) -> date:
    """§1.953 binds from the first construction date of the initial term."""
    term, granted_on = standing.term, standing.license.granted_on
    if term.number == 1:
        return term.five_year_on or term.ten_year_on
    rule_date = add_years(granted_on, FIRST_SHOWING_YEARS.value)
    return standing.orders.moved("substantial_service_5", rule_date, term=(date.min, term_end(granted_on)))[0]


def _counts_from(standing: Standing) -> date:
    return max(service_required_from(standing), DISCONTINUANCE_DAYS.starts_on)


@dataclass(frozen=True)
class TimeToResume:
    """`due_on` is the rule's date as `order` moved it, and a timely `request` holds that open until `last_day`."""

    due_on: date
    order: FccOrder | None
    request: LicenseFiling | None

    @property
    def last_day(self) -> date:
        return (self.request and self.request.asked_until) or self.due_on


def _clock_start(standing: Standing, since: date) -> date:
    """A buyer's days run from the closing, unless the seller's whole station was already silent then."""
    if not standing.parent or since > (closed_on := standing.license.held_since):
        return since
    sellers = silences([standing.parent.license], add_days(closed_on, -1)).get(standing.parent.license.pk)
    return _clock_start(standing.parent, sellers.since) if sellers else closed_on


def time_to_resume(standing: Standing, since: date) -> TimeToResume:
    """For a silence that began on a day. One that would run out before the rule binds is counted from when it does."""
    start = _clock_start(standing, since)
    if add_days(start, DAYS) < _counts_from(standing) or start < DISCONTINUANCE_DAYS.starts_on:
        start = _counts_from(standing)
    # Days that ran out before the closing are judged with the seller's standing. The buyer's own still count.
    if add_days(start, DAYS) < since == standing.license.held_since:
        start = since
    due_on, order = standing.orders.moved("discontinuance", add_days(start, DAYS))
    return TimeToResume(due_on, order, standing.request_for(LicenseFiling.Extends.SILENCE, due_on, order))


def _logged_after(license: License, day: date) -> bool:
    """Whether the transmission records run on past a day, so that a gap in them is more than their end."""
    later = Q(ended_at=None) | Q(ended_at__gt=local_time(start_of(add_days(day, 1), license), "UTC"))
    return Transmission.objects.filter(later, site__license=license).exists()


def serving(licenses: list[License], day: date) -> set[int]:
    """Those with a site that was operating at the end of the day, unless outages or the log show none on the air."""
    families = successors(licenses)
    sites = list(
        Site.objects.real().filter(license__in={pk for each in families.values() for pk in each}).only("license")
    )
    statuses = statuses_on(sites, day) if sites else {}
    operated = {site.license_id for site in sites if statuses[site.pk] == Site.Status.OPERATING}
    found = [
        license
        for license in licenses
        if any(pk in operated and day < (until or date.max) for pk, until in families[license.pk].items())
    ]
    silent = {pk for pk, each in (silences(found, day) if found else {}).items() if each.since < day}
    doubted = [license for license in found if license.pk in silent]
    down = {pk for pk, each in (silences(doubted, day, by_status=True) if doubted else {}).items() if each.since < day}
    return {each.pk for each in found} - down - {each.pk for each in doubted if _logged_after(each, day)}


def _long_silences(
    standings: list[Standing], first_day: Callable[[Standing], date], *, by_status: bool = False
) -> Iterator[tuple[Standing, Silence, date]]:
    """Each that outlasted its last day, with that day.

    Any such silence takes in one of the days that are looked at, so no log is read whole.
    """
    day, seen = max((now.on for now in standings), default=date.min), set()
    while standings := [now for now in standings if first_day(now) <= day]:
        silent = silences([now.license for now in standings], day, by_status=by_status)
        for now in standings:
            if (found := silent.get(pk := now.license.pk)) and (pk, found.since) not in seen:
                seen.add((pk, found.since))
                if (last_day := time_to_resume(now, found.since).last_day) < now.on:
                    then = silences([now.license], last_day, by_status=by_status).get(pk)
                    if then and then.since == found.since:
                        yield now, found, last_day
        day = add_days(day, -DAYS)


def _first_stops(standings: list[Standing]) -> dict[int, date]:
    """For each license that has sites, a day by its first outage or suspension. With none, the last of all days.

    A partition's buyer may have taken no site, so it is watched from the closing.
    """
    families = successors(now.license for now in standings)
    ids = {pk for family in families.values() for pk in family}
    first = dict.fromkeys(
        Site.objects.filter(license__in=ids).order_by().values_list("license", flat=True).distinct(), date.max
    )
    suspensions = SiteEvent.objects.filter(status=Site.Status.SUSPENDED)
    for rows, name in ((Outage.objects, "started_at"), (suspensions, "at")) if first else ():
        for pk, at in rows.filter(site__license__in=first).order_by().values_list("site__license").annotate(Min(name)):
            first[pk] = min(first[pk], add_days(at.date(), -1))
    days = {pk: [first[each] for each in family if each in first] for pk, family in families.items()}
    for now in standings:
        days[now.license.pk] += filter(None, [now.license.partitioned_on])
    return {pk: min(found) for pk, found in days.items() if found}


def _was_down(license: License, day: date) -> bool:
    """Whether a site stood idle, as against there being none on record."""
    statuses = statuses_on(sites_held_on(license, day), day).values()
    return not {Site.Status.OPERATING, Site.Status.SUSPENDED}.isdisjoint(statuses)


def discontinuances(standings: list[Standing]) -> dict[int, Discontinuance]:
    """Each license's first. "Tracked from" excuses a gap in the records, but never a recorded outage or suspension."""
    bound = [now for now in standings if max(_counts_from(now), now.license.held_since) < now.on]
    stops = _first_stops(bound) if bound else {}

    def first_day(now: Standing) -> date:
        watched_from = min(add_days(now.license.excused_before, -DAYS), stops[now.license.pk])
        return max(_counts_from(now), now.license.held_since, watched_from)

    found: list[tuple[int, Discontinuance]] = []
    silent = {}
    watched = [now for now in bound if now.license.pk in stops]
    steady = never_silent_since([now.license for now in watched], min(map(first_day, watched))) if watched else set()
    for now, gap, last_day in _long_silences([now for now in watched if now.license.pk not in steady], first_day):
        silent[now.license.pk] = now
        if last_day >= now.license.excused_before:
            shown = gap.ever_operated and _logged_after(now.license, last_day)
            found.append((now.license.pk, Discontinuance(gap.since, last_day, shown, gap.ever_operated)))
    for now, gap, last_day in _long_silences(list(silent.values()), first_day, by_status=True):
        logged = silences([now.license], last_day).get(now.license.pk)
        tracked = last_day >= now.license.excused_before or _was_down(now.license, last_day)
        if gap.ever_operated and logged and logged.since <= gap.since and tracked:
            found.append((now.license.pk, Discontinuance(gap.since, last_day)))
    return dict(sorted(found, key=lambda pair: (not pair[1].shown, pair[1].last_day), reverse=True))
