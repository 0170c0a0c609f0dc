"""A license's service records, read into time on the air."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from math import inf

from django.db.models import QuerySet
from django.utils import timezone

from licenses.models.licenses import License
from reports.airtime.spans import Span, gaps, join, local_time, midnight, span_of
from reports.airtime.station import ALL_CHANNELS, Airtime, SiteLog, channel_airtime, station_airtime
from reports.models.service import Outage, Transmission
from reports.queries.holdings import sites_ever_held
from stations.models.sites import Site
from stations.queries.periods import Period, on_air_periods


@dataclass(frozen=True)
class Station:
    """All that a license's sites have sent up to `now`."""

    license: License
    now: float
    logs: dict[Site, SiteLog]
    channels: dict[str, Airtime]
    airtime: Airtime


def operating_spans(sites: Iterable[Site]) -> dict[int, list[Span]]:
    """When each site's own history says that it was operating."""
    periods = on_air_periods(sites)
    return {pk: join(span_of(period.start, period.end) for period in found) for pk, found in periods.items()}


def stopped_spans(operating: list[Span]) -> list[Span]:
    """When a site that had commenced was suspended or retired."""
    return gaps(operating, (operating[0][0], inf)) if operating else []


def read_logs(operating: dict[int, list[Span]]) -> dict[int, SiteLog]:
    """The records of the sites in `operating_spans`, in two queries."""
    logs = {pk: SiteLog(commenced=spans[0][0] if spans else inf) for pk, spans in operating.items()}
    for pk, spans in operating.items():
        logs[pk].down[ALL_CHANNELS] = stopped_spans(spans)
    columns = ("site", "channel", "started_at", "ended_at")
    sent = Transmission.objects.filter(site__in=list(logs)).values_list(*columns, "local_broadcast")
    for site, channel, started_at, ended_at, local in sent.iterator(chunk_size=20_000):
        logs[site].sent[channel].append(span := span_of(started_at, ended_at))
        if local:
            logs[site].local[channel].append(span)
    for site, channel, started_at, ended_at in Outage.objects.filter(site__in=list(logs)).values_list(*columns):
        logs[site].down[channel].append(span_of(started_at, ended_at))
    return logs


def whole_site_outages(site_ids: list[int]) -> dict[int, list[Period]]:
    """Outages of all channels, and times when each channel that the site has ever sent had an outage of its own."""
    down: dict[int, dict[str, list[Span]]] = defaultdict(lambda: defaultdict(list))
    rows = Outage.objects.filter(site__in=site_ids).values_list("site", "channel", "started_at", "ended_at")
    for site, channel, started_at, ended_at in rows:
        down[site][channel].append(span_of(started_at, ended_at))
    partly = [site for site, channels in down.items() if set(channels) - {ALL_CHANNELS}]
    sent = set(Transmission.objects.filter(site__in=partly).order_by().values_list("site", "channel").distinct())
    found, always = {}, (0.0, inf)
    for site, channels in down.items():
        names = [channel for pk, channel in sent if pk == site]
        up = join(span for name in names for span in gaps(join(channels[name]), always)) if names else [always]
        found[site] = [
            Period(local_time(start, "UTC"), None if end == inf else local_time(end, "UTC"), "")
            for start, end in join([*channels[ALL_CHANNELS], *gaps(up, always)])
        ]
    return found


def start_of(day: date | None, license: License) -> float:
    return midnight(day, license.time_zone) if day else inf


def read_station(license: License, until: float = inf) -> Station:
    """Up to now, or up to an earlier moment."""
    now = min(until, timezone.now().replace(microsecond=0).timestamp())
    held = sites_ever_held(license)
    by_pk = read_logs(operating_spans(held))
    logs = {site: by_pk[site.pk] for site in held}
    for site, log in logs.items():
        log.held = start_of(license.held_since, license), start_of(held[site], license)
    retired = dict(license.channels.values_list("name", "retired_on"))
    channels = {
        name: channel_airtime(logs.values(), name, now, start_of(retired.get(name), license))
        for name in {name for log in logs.values() for name in log.sent}
    }
    return Station(license, now, logs, channels, station_airtime(logs.values(), channels.values(), now))


def rows_during(rows: QuerySet, station: Station, window: Span) -> QuerySet:
    """The transmissions or outages that fall in a window, at sites that the license held at the time."""
    found = rows.none()
    for held in {log.held for log in station.logs.values()}:
        start, end = max(held[0], window[0]), min(held[1], window[1])
        if start < end:
            sites = [site for site, log in station.logs.items() if log.held == held]
            begun = rows.filter(site__in=sites, started_at__lt=local_time(end, "UTC"))
            found |= begun.exclude(ended_at__lte=local_time(start, "UTC"))
    return found
