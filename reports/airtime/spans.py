"""Interval arithmetic on elapsed time.

A span is (start, end) in seconds since 1970 UTC, with the start included and the end left out. Seconds, because
Python subtracts two times of one zone by the wall clock, which is an hour off across a clock change.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time
from math import inf
from zoneinfo import ZoneInfo

Span = tuple[float, float]

ALWAYS: Span = (-inf, inf)
HOUR_S = 3600


def span_of(started_at: datetime, ended_at: datetime | None) -> Span:
    return started_at.timestamp(), ended_at.timestamp() if ended_at else inf


def midnight(day: date, time_zone: str) -> float:
    """The moment that a local day begins."""
    return datetime.combine(day, time(), ZoneInfo(time_zone)).timestamp()


def local_time(moment: float, time_zone: str) -> datetime:
    return datetime.fromtimestamp(moment, ZoneInfo(time_zone))


def calendar_year(year: int, time_zone: str) -> Span:
    return midnight(date(year, 1, 1), time_zone), midnight(date(year + 1, 1, 1), time_zone)


def overlaps(one: Span, other: Span) -> bool:
    return max(one[0], other[0]) < min(one[1], other[1])


def join(spans: Iterable[Span]) -> list[Span]:
    """The same time as sorted spans that neither touch nor overlap. The functions below take and give this form."""
    joined: list[Span] = []
    for start, end in sorted(span for span in spans if span[0] < span[1]):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        else:
            joined.append((start, end))
    return joined


def clip(spans: Sequence[Span], window: Span) -> list[Span]:
    first = bisect_right(spans, window[0], key=lambda span: span[1])
    last = bisect_right(spans, window[1], key=lambda span: span[0])
    return [(max(span[0], window[0]), min(span[1], window[1])) for span in spans[first:last] if overlaps(span, window)]


def gaps(spans: Sequence[Span], window: Span) -> list[Span]:
    """The parts of the window that the spans leave uncovered."""
    edges = [window[0], *(edge for span in clip(spans, window) for edge in span), window[1]]
    return [(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if start < end]


def subtract(spans: Sequence[Span], removed: Sequence[Span]) -> list[Span]:
    return [gap for span in spans for gap in gaps(removed, span)] if removed else list(spans)


def hours(spans: Iterable[Span]) -> float:
    return sum(end - start for start, end in spans) / HOUR_S
