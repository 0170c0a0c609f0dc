"""Since when each license has been off the air (§1.953), without reading every service record."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from math import inf
from typing import Any

from django.db.models import Exists, OuterRef, Q, Subquery

from licenses.models.licenses import License
from mvdds_ops.rules.dates import add_days
from reports.airtime.spans import Span, clip, local_time, midnight
from reports.models.service import Outage, Transmission
from reports.queries.airtime import operating_spans, read_logs, start_of, stopped_spans
from reports.queries.holdings import successors
from stations.models.events import SiteEvent
from stations.models.sites import Site


@dataclass(frozen=True)
class Silence:
    """Unless it `ever_operated`, the license is a partition's buyer and `since` is the closing."""

    since: date
    from_site_status: bool
    ever_operated: bool = True


def _latest_end(model: Any, name: str, moment: float) -> dict[str, Any]:
    begun = model.objects.filter(site=OuterRef("pk"), started_at__lt=local_time(moment, "UTC"))
    return {
        f"{name}_open": Exists(begun.filter(ended_at=None)),
        f"{name}_end": Subquery(begun.filter(ended_at__isnull=False).order_by("-ended_at").values("ended_at")[:1]),
    }


def _end(site: Any, name: str) -> float:
    end = getattr(site, f"{name}_end")
    return inf if getattr(site, f"{name}_open") else end.timestamp() if end else -inf


def _last_end(spans: list[Span], moment: float) -> float:
    return max((end for _, end in clip(spans, (-inf, moment))), default=-inf)


def _plainly_on_air(moment: float, licenses: list[License], by_status: bool, *, ever_since: bool = False) -> set[int]:
    """The usual case, which the database settles at a license's first site: operating, sending and with no outage."""
    at, here = local_time(moment, "UTC"), {"site": OuterRef("pk")}
    spans_moment = Q(ended_at=None) | Q(ended_at__gte=at)
    working = Site.objects.real().filter(
        Exists(SiteEvent.objects.filter(**here)),
        ~Exists(SiteEvent.objects.filter(**here, at__gte=at)),
        ~Exists(Outage.objects.filter(spans_moment, Q() if ever_since else Q(started_at__lt=at), **here)),
        license=OuterRef("pk"),
        status=Site.Status.OPERATING,
    )
    running = Q(ended_at=None) if ever_since else spans_moment
    sending = working.filter(Exists(Transmission.objects.filter(running, **here, started_at__lt=at)))
    no_records = ~Exists(Transmission.objects.filter(site__license=OuterRef("pk")))
    on_air = Exists(working) if by_status else Exists(sending) | Q(no_records, Exists(working))
    rows = License.objects.filter(on_air, pk__in=[row.pk for row in licenses])
    return set(rows.values_list("pk", flat=True))


def never_silent_since(licenses: list[License], day: date) -> set[int]:
    """Some of those with a site that has been on the air without a break since before a day."""
    return _plainly_on_air(midnight(add_days(day, -1), "UTC"), licenses, False, ever_since=True)


def _silences_at(
    moment: float, licenses: list[License], families: dict[int, Any], by_status: bool
) -> dict[int, Silence]:
    on_air_now = _plainly_on_air(moment, licenses, by_status)
    if not (licenses := [license for license in licenses if license.pk not in on_air_now]):
        return {}
    rows = Site.objects.real().filter(license__in={pk for license in licenses for pk in families[license.pk]})
    latest = _latest_end(Transmission, "sent", moment) | _latest_end(Outage, "down", moment)
    sites = list(rows.only("license").annotate(**latest))
    operating = operating_spans(sites)
    by_license = defaultdict(list)
    for site in sites:
        by_license[site.license_id].append(site)

    # A site's records end at a known moment. Only if something may have kept it off the air then are they read.
    last: dict[int, float] = {}
    doubtful: list[tuple[int, int, float, float]] = []
    recorded: dict[int, bool] = {}
    for license in licenses:
        family = families[license.pk]
        own = [(site, min(moment, start_of(until, license))) for pk, until in family.items() for site in by_license[pk]]
        recorded[license.pk] = not by_status and any(_end(site, "sent") > -inf for site, _ in own)
        last[license.pk] = -inf
        for site, limit in own:
            spans = operating[site.pk]
            bound = min(limit, _end(site, "sent")) if recorded[license.pk] else _last_end(spans, limit)
            stopped = _last_end(stopped_spans(spans), bound)
            if limit == moment and max(_end(site, "down"), stopped) < bound:
                last[license.pk] = max(last[license.pk], bound)
            else:
                doubtful.append((license.pk, site.pk, limit, bound))
    doubtful = [entry for entry in doubtful if entry[3] > last[entry[0]]]
    logs = read_logs({site_pk: operating[site_pk] for _, site_pk, _, _ in doubtful})
    for pk, site_pk, limit, _ in doubtful:
        log = logs[site_pk]
        on_air = map(log.on_air, list(log.sent)) if recorded[pk] else [log.less_outages(operating[site_pk])]
        last[pk] = max([last[pk], *(_last_end(spans, limit) for spans in on_air)])
    found = {}
    for license in licenses:
        if -inf < (end := last[license.pk]) < moment:
            found[license.pk] = Silence(local_time(end, license.time_zone).date(), not recorded[license.pk])
        elif end == -inf and license.partitioned_on and start_of(license.partitioned_on, license) < moment:
            found[license.pk] = Silence(license.partitioned_on, True, ever_operated=False)
    return found


def silences(licenses: Iterable[License], as_of: date | None = None, *, by_status: bool = False) -> dict[int, Silence]:
    """Those that once operated or came from a partition, and are off the air at the end of a day, by default today.

    A license with no transmission records at all is judged by its sites' status and its outages, and so is
    every license with `by_status`.
    """
    licenses = list(licenses)
    families = successors(licenses)
    by_moment = defaultdict(list)
    for license in licenses:
        by_moment[midnight(add_days(as_of or license.today(), 1), license.time_zone)].append(license)
    return {
        pk: found
        for at, group in by_moment.items()
        for pk, found in _silences_at(at, group, families, by_status).items()
    }
