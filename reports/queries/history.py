"""A term's service history and interruptions (§1.949)."""

from datetime import date
from math import inf

from licenses.queries.standing import Standing
from mvdds_ops.rules.dates import add_days
from mvdds_ops.rules.service import DISCONTINUANCE_DAYS
from reports.airtime.spans import Span, calendar_year, clip, hours, join, local_time, overlaps
from reports.airtime.station import Airtime, SiteLog
from reports.queries.airtime import Station, operating_spans, read_station, start_of, stopped_spans
from reports.queries.annual import hours_within
from reports.queries.identity import Figures
from reports.queries.subscribers import count_total, subscriptions_between


def _before_records(log: SiteLog, operating: list[Span], now: float) -> list[Span]:
    """A term is longer than most monitoring records. Until a site's begin, its own history stands in for them."""
    first_record = min((start for spans in log.sent.values() for start, _ in spans), default=inf)
    return log.less_outages(clip(clip(operating, log.held), (-inf, min(first_record, now))))


def _period(station: Station, span: Span) -> Figures:
    zone = station.license.time_zone
    return {
        "started_at": local_time(span[0], zone).isoformat(),
        "ended_at": local_time(span[1], zone).isoformat() if span[1] < station.now else None,
        "hours": round(hours([span]), 4),
    }


def _is_discontinuance(standing: Standing, gap: Span) -> bool:
    zone = standing.license.time_zone
    since = local_time(gap[0], zone).date()
    rule_date = add_days(since, DISCONTINUANCE_DAYS.value)
    if rule_date < service_required_from(standing):
        rule_date = add_days(service_required_from(standing), DISCONTINUANCE_DAYS.value)
    return local_time(gap[1], zone).date() > standing.orders.moved("discontinuance", rule_date)[0]


def service_required_from(standing: Standing) -> date:
    """§1.953 binds from the first construction date."""
    term = standing.term
    return (term.five_year_on or term.ten_year_on) if term.number == 1 else standing.license.granted_on


def term_history(standing: Standing) -> Figures:
    """From the start of the term through the standing's day."""
    license, day = standing.license, standing.on
    first = max(standing.term.starts_on, license.held_since)
    station = read_station(license, until=start_of(add_days(day, 1), license))
    window = start_of(first, license), station.now
    operating = operating_spans(station.logs)
    assumed = {site: _before_records(log, operating[site.pk], station.now) for site, log in station.logs.items()}
    on_air = join([*station.airtime.on_air, *(span for spans in assumed.values() for span in spans)])
    airtime = Airtime(station.airtime.service, on_air, [])
    interruptions = [gap for gap in airtime.off_air() if overlaps(gap, window)]
    began = airtime.service[0]
    return {
        "service_began_on": local_time(began, license.time_zone).date().isoformat() if began < station.now else None,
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
            {**_period(station, gap), "discontinuance": _is_discontinuance(standing, gap)} for gap in interruptions
        ],
        "site_stops": [
            {"site": site.name, **_period(station, stop)}
            for site, log in station.logs.items()
            for stop in clip(clip(stopped_spans(operating[site.pk]), log.held), (-inf, station.now))
            if overlaps(stop, window)
        ],
        "hours_without_records": hours_within(on_air, window) - hours_within(station.airtime.on_air, window),
    }
