"""What looks wrong in a year's records. These are for staff, and are not printed in the filing."""

from collections.abc import Iterator
from datetime import date

from mvdds_ops.rules.service import DISCONTINUANCE_DAYS, REPORTABLE_OUTAGE_HOURS
from mvdds_ops.words import counted
from reports.airtime.spans import Span, calendar_year, clip, gaps, hours, join, local_time, overlaps
from reports.models.service import Outage
from reports.queries.airtime import Station, operating_spans, rows_during
from reports.queries.annual import HEADLINES, headline_text, hours_within, subscriptions_in
from reports.queries.identity import Figures
from reports.queries.subscribers import count_total
from reports.wording import listed, time_text

LARGE_CHANGE = 0.25


def _sites(station: Station, window: Span) -> Iterator[str]:
    operating = operating_spans(station.logs)
    unrecorded, early = [], []
    for site, log in station.logs.items():
        for held in clip([log.held], window):
            sent = [span for spans in log.sent.values() for span in spans if overlaps(span, held)]
            if not sent and clip(operating[site.pk], held):
                unrecorded.append(site.name)
            if sent and max(min(sent)[0], held[0]) < log.commenced:
                early.append(site.name)
    if unrecorded:
        yield f"Operating in the year but with no transmission records, so counted as silent: {listed(unrecorded)}."
    if early:
        yield (
            f"Transmissions are counted from before operation commenced at: {listed(early)}. Record the "
            "commencement, or remove test signals, which are not service."
        )


def _outages(station: Station, window: Span) -> Iterator[str]:
    zone = station.license.time_zone
    unclosed = rows_during(Outage.objects.filter(ended_at=None), station, window).select_related("site")
    if names := [f"{row.site.name} since {time_text(row.started_at, zone)}" for row in unclosed.order_by("started_at")]:
        yield f"An outage was never closed, and is counted as still running: {listed(names)}."
    explained = join(span for log in station.logs.values() for spans in log.down.values() for span in spans)
    long_outages = station.airtime.long_outages(window)
    if names := [
        f"from {time_text(gap[0], zone)}"
        for gap in long_outages
        if hours(gaps(explained, gap)) > REPORTABLE_OUTAGE_HOURS.value
    ]:
        yield (
            "No transmission is recorded, and no outage or suspension explains it, so records may be missing: "
            f"{listed(names)}."
        )
    for gap in long_outages:
        if hours([gap]) >= DISCONTINUANCE_DAYS.value * 24:
            yield (
                f"The station was off the air for {DISCONTINUANCE_DAYS.value} days or more from "
                f"{local_time(gap[0], zone).date()}, which can end the license ({DISCONTINUANCE_DAYS.citation})."
            )


def _service(station: Station, figures: Figures) -> Iterator[str]:
    if figures["subscribers"] and not figures["transmission_hours"]:
        yield f"There is no service in the year, but {counted(figures['subscribers'], 'subscriber')} on record."
    elif dark := [row for row in figures["channels"] if row["subscribers"] and not row["transmission_hours"]]:
        names = (f"channel {row['channel']}" for row in dark)
        yield f"There are subscribers but no service in the year: {listed(names)}."
    if figures["transmission_hours"] and not figures["subscribers"]:
        yield "There is service in the year, but no subscriber on record."
    if not figures["counties"]:
        yield "The license has no counties on record, so the service area is given by its market alone."
    carried = [row["channel"] for row in figures["channels"] if row["local_broadcast_hours"]]
    window = calendar_year(figures["year"], figures["time_zone"])
    unconsented = []
    for channel in station.license.channels.filter(name__in=carried):
        local = clip(station.channels[channel.name].local, window)
        days: list[date] = [local_time(edge, figures["time_zone"]).date() for edge in (local[0][0], local[-1][1] - 1)]
        if not all(map(channel.may_retransmit_on, days)):
            unconsented.append(f"channel {channel.name}")
    if unconsented:
        yield f"A local broadcast signal was sent with no retransmission consent (§101.1403) on: {listed(unconsented)}."


def _changes(station: Station, figures: Figures) -> Iterator[str]:
    license, year = station.license, figures["year"] - 1
    if year < license.held_since.year:
        return
    filed = license.annualreports.filter(year=year, status="filed").order_by("version").last()
    window = calendar_year(year, license.time_zone)
    before = (filed and filed.figures) or {
        "subscribers": count_total(subscriptions_in(license, year)),
        "transmission_hours": hours_within(station.airtime.on_air, window),
        "local_broadcast_hours": hours_within(station.airtime.local, window),
    }
    for name, label in HEADLINES.items():
        if abs(figures[name] - before[name]) > LARGE_CHANGE * before[name] > 0:
            yield (
                f"{label} changed by more than {LARGE_CHANGE:.0%}, from {headline_text(before, name)} in {year} to "
                f"{headline_text(figures, name)}."
            )


def report_warnings(station: Station, figures: Figures) -> list[str]:
    start, end = calendar_year(figures["year"], figures["time_zone"])
    window = start, min(end, station.now)
    unfinished = [f"The year is not over. The figures run through {figures['covers_through']}."]
    return [
        *(unfinished if station.now < end else []),
        *_sites(station, window),
        *_outages(station, window),
        *_service(station, figures),
        *_changes(station, figures),
    ]
