"""A year on the air as bars, in percent of the year's width."""

from datetime import date
from math import ceil, floor
from typing import Any

from reports.airtime.spans import Span, calendar_year, clip, join, midnight
from reports.airtime.station import Airtime
from reports.queries.airtime import Station
from reports.queries.annual import SILENT
from reports.queries.identity import Figures

STEPS = 500


def _bars(spans: list[Span], year: Span) -> list[dict[str, str]]:
    """Widened to whole steps, so that the shortest outage shows and a row has few bars."""
    scale = STEPS / (year[1] - year[0])
    steps = join((floor((start - year[0]) * scale), ceil((end - year[0]) * scale)) for start, end in clip(spans, year))
    return [{"x": f"{start / STEPS:.1%}", "width": f"{(end - start) / STEPS:.1%}"} for start, end in steps]


def timeline(station: Station, figures: Figures) -> dict[str, Any]:
    zone = figures["time_zone"]
    year = calendar_year(figures["year"], zone)

    def row(label: str, airtime: Airtime, own: Figures) -> dict[str, Any]:
        bars = {"on": _bars(airtime.on_air, year), "off": _bars(airtime.off_air(), year)}
        return {"label": label, "hours": own["transmission_hours"], **bars}

    firsts = [date(figures["year"], month, 1) for month in range(1, 13)]
    return {
        "months": [
            {"name": f"{day:%b}", "x": f"{(midnight(day, zone) - year[0]) / (year[1] - year[0]):.1%}"} for day in firsts
        ],
        "rows": [
            row("Whole station", station.airtime, figures),
            *(
                row(f"Channel {own['channel']}", station.channels.get(own["channel"], SILENT), own)
                for own in figures["channels"]
            ),
        ],
    }
