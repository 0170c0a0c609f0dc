"""Numbers and times as pages, PDFs and warnings all write them."""

from collections.abc import Iterable
from datetime import datetime
from zoneinfo import ZoneInfo

LISTED_NAMES = 8


def hours_text(hours: float) -> str:
    return f"{hours:,.2f}"


def time_text(moment: str | datetime | float | None, time_zone: str) -> str:
    """A time, given in ISO form or in seconds, on the license's clock."""
    if moment is None:
        return "Not ended"
    if isinstance(moment, str):
        moment = datetime.fromisoformat(moment)
    seconds = moment.timestamp() if isinstance(moment, datetime) else moment
    return datetime.fromtimestamp(seconds, ZoneInfo(time_zone)).strftime("%Y-%m-%d %H:%M %Z")


def share_text(part: float, whole: float) -> str:
    """Never rounded up to all, or down to none."""
    if not whole:
        return "–"
    percent = 100 * part / whole
    if 0 < percent < 0.05:
        return "<0.1%"
    return ">99.9%" if 99.95 <= percent < 100 else f"{percent:.1f}%"


def listed(names: Iterable[str]) -> str:
    names = list(names)
    more = f" and {len(names) - LISTED_NAMES} more" if len(names) > LISTED_NAMES else ""
    return ", ".join(names[:LISTED_NAMES]) + more


def dms_text(degrees: float, hemispheres: str) -> str:
    """To a tenth of a second. `hemispheres` is "NS" or "EW"."""
    minutes, tenths = divmod(round(abs(degrees) * 36_000), 600)
    return f"{minutes // 60}°{minutes % 60:02}′{tenths / 10:04.1f}″ {hemispheres[degrees < 0]}"
