"""A term's service history and interruptions (§1.949)."""

from datetime import date
from math import inf

from licenses.queries.standing import Standing
from mvdds_ops.rules.dates import add_days
from reports.airtime.spans import Span, calendar_year, clip, join, local_time, overlaps
from reports.airtime.station import Airtime
from reports.queries.airtime import Station, operating_spans, read_station, start_of, stopped_spans
from reports.queries.annual import changes_of_hands, earlier_service, hours_within, period_figures
from reports.queries.discontinuance import time_to_resume
from reports.queries.identity import Figures
from reports.queries.subscribers import count_total, subscriptions_between

DAY_S = 86_400


def _before_records(station: Station, operating: dict[int, list[Span]]) -> list[Span]:
    """A term is longer than most monitoring records. Until the license's begin, the sites' own dates stand in.

    After that only records count, so that a site with none cannot hide an interruption of the others.
    """
    until = min([station.now, *(channel.service[0] for channel in station.channels.values())])
    if station.channels and until - station.airtime.service[0] < DAY_S:
        return []
    return [
        span
        for site, log in station.logs.items()
        for span in log.less_outages(clip(clip(operating[site.pk], log.held), (-inf, until)))
    ]


def _is_discontinuance(standing: Standing, gap: Span) -> bool:
    since, until = (local_time(edge, standing.license.time_zone).date() for edge in gap)
    return until > time_to_resume(standing, since).last_day


def term_history(standing: Standing) -> Figures:
    """From the start of the term through the standing's day."""
    license, day = standing.license, standing.on
    first = max(standing.term.starts_on, license.held_since)
    station = read_station(license, until=start_of(add_days(day, 1), license))
    window = start_of(first, license), station.now
    operating = operating_spans(station.logs)
    on_air = join([*station.airtime.on_air, *_before_records(station, operating)])
    began = station.airtime.service[0]
    # An imported commencement is only a date, so the hours before that day's first transmission are no interruption.
    if on_air and on_air[0][0] - began < DAY_S:
        began = on_air[0][0]
    airtime = Airtime((began, station.now), on_air, [])
    interruptions = [gap for gap in airtime.off_air() if overlaps(gap, window)]
    return {
        "service_began_on": local_time(began, license.time_zone).date().isoformat() if began < station.now else None,
        "covers_from": first.isoformat(),
        "holders": [*filter(None, [earlier_service(station)]), *changes_of_hands(license, first)],
        "subscribers": count_total(subscriptions_between(license, day, day)),
        "years": [
            {
                "year": year,
                "subscribers": count_total(
                    subscriptions_between(license, max(first, date(year, 1, 1)), min(day, date(year, 12, 31)))
                ),
                "hours": hours_within(clip(on_air, window), calendar_year(year, license.time_zone)),
            }
            for year in range(first.year, min(day, license.today()).year + 1)
        ],
        "interruptions": [
            {**period_figures(station, gap), "discontinuance": _is_discontinuance(standing, gap)}
            for gap in interruptions
        ],
        "site_stops": [
            {"site": site.name, **period_figures(station, stop)}
            for site, log in station.logs.items()
            for stop in clip(clip(stopped_spans(operating[site.pk]), log.held), (-inf, station.now))
            if overlaps(stop, window)
        ],
        "hours_without_records": hours_within(on_air, window) - hours_within(station.airtime.on_air, window),
    }
