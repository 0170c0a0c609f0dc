"""Dates and times as people type them."""

import re
import unicodedata
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo

from mvdds_ops.core.tables.faults import quoted
from mvdds_ops.core.tables.numbers import MINUS_SIGNS
from mvdds_ops.core.tables.zones import ZONE_HOURS, split_zone
from mvdds_ops.errors import InputError

FIRST_YEAR, LAST_YEAR = 1900, 2199
_FIRST_SHORT_YEAR = 1969  # as POSIX reads two digits

# Not from the calendar module, whose names follow the locale.
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    form: number for number, name in enumerate(_MONTHS.split(), start=1) for form in (name, name[:3], name[:4])
}
# What systems write for "no date": zeros, or the first or last day that they can store.
_FILLER = re.compile(
    r"(0{2,4}[-/.]0{1,2}[-/.]0{2,4}|0{1,8}|-1|0?0:00(:00)?|1/0/(19)?00|1900-01-00|99999999|9999-99-99)([ T]0?0:00.*)?"
)
_FILLER_DAYS = {(1, 1), (1, 2), (12, 30), (12, 31)}
_LAST_STORABLE = {date(2038, 1, 19), date(2079, 6, 6)}
_EPOCH = re.compile(r"(1[0-9]{9}|[7-9][0-9]{8})(?:\.[0-9]+)?|(1[0-9]{12}|[7-9][0-9]{11})(?:\.0+)?")

_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}([T ][0-9]{2}:[0-9]{2}(:[0-9]{2})?(Z|[+-][0-9]{2}:[0-5][0-9])?)?")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_CLOCK = re.compile(
    r"(?:,? at |,? |(?<=[0-9])t)(?P<hour>[0-9]{1,2})(?=:| ?[ap]\.?m)"
    r"(?::(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2})(?:[.,](?P<fraction>[0-9]+))?)?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>[a-z]{1,4})? ?"
    r"(?:(?P<sign>[+-])(?P<zone_hours>[0-9]{1,2}):?(?P<zone_minutes>[0-5][0-9])?)?$"
)
_YEAR_FIRST = re.compile(r"([0-9]{4})([-/. ])([0-9]{1,2}|[a-z]+)\2([0-9]{1,2})|([0-9]{4})([0-9]{2})([0-9]{2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})(?![0-9])")
_DAY, _MONTH = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?", r"(?P<month>[a-z]+)"
_YEAR = r"(?P<year>[0-9]{4}|[0-9]{2})"
_NAMED = [
    re.compile(rf"{_DAY}[-/. ]*(?:of )?{_MONTH}[-/., ]*{_YEAR}"),
    re.compile(rf"{_MONTH}[-/. ]*{_DAY}[-/., ]+{_YEAR}"),
]


def _tidy(value: object) -> str:
    text = unicodedata.normalize("NFKC", str(value)).translate(MINUS_SIGNS).lower()
    return _WEEKDAY.sub("", " ".join(text.split()))


def shows_day_first(text: str) -> bool | None:
    """True for 25/03/2026, False for 3/25/2026, and None for a date that says nothing about the order."""
    match = None if _ISO.fullmatch(text) else _YEAR_LAST.match(_tidy(text))
    if not match or (int(match[1]) > 12) == (int(match[3]) > 12):
        return None
    return int(match[1]) > 12


def depends_on_order(text: str) -> bool:
    match = None if _ISO.fullmatch(text) else _YEAR_LAST.match(_tidy(text))
    return bool(match and int(match[1]) != int(match[3]) and max(int(match[1]), int(match[3])) <= 12)


def _year(digits: str) -> int:
    return int(digits) if len(digits) == 4 else _FIRST_SHORT_YEAR + (int(digits) - _FIRST_SHORT_YEAR) % 100


def _day_parts(text: str, value: object, day_first: bool | None) -> tuple[int, int, int]:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = match.group(1, 3, 4) if match[1] else match.group(5, 6, 7)
        return int(year), int(month) if month.isdigit() else _MONTH_NUMBERS.get(month, 0), int(day)
    if match := _YEAR_LAST.fullmatch(text):
        first, second = int(match[1]), int(match[3])
        # Dots are a day-first habit, and 26-03-04 may begin with its year.
        unclear_order = day_first is None and match[2] == "." and depends_on_order(text)
        if unclear_order or (len(match[4]) == 2 and match[2] == "-" and first > 12):
            raise InputError(f"{quoted(value)} can be read as more than one date. Write it like 2026-03-04.")
        if day_first or first > 12:
            first, second = second, first
        return _year(match[4]), first, second
    for pattern in _NAMED:
        if (match := pattern.fullmatch(text)) and match["month"] in _MONTH_NUMBERS:
            return _year(match["year"]), _MONTH_NUMBERS[match["month"]], int(match["day"])
    hint = " It may be a spreadsheet's day count: format the cell as a date." * bool(
        re.fullmatch(r"\d{5}(\.\d+)?", text)
    )
    raise InputError(f"{quoted(value)} is not a date. Write it like 2026-03-04.{hint}")


def _zone(clock: re.Match[str], value: object) -> tzinfo | None:
    name = clock["zone"]
    if name and (name not in ZONE_HOURS or (clock["sign"] and ZONE_HOURS[name])):
        raise InputError(f"{quoted(value)} has an unknown time zone. Leave it out or give an offset such as -05:00.")
    if clock["sign"]:
        offset = timedelta(hours=int(clock["zone_hours"]), minutes=int(clock["zone_minutes"] or 0))
        return timezone(-offset if clock["sign"] == "-" else offset)
    return timezone(timedelta(hours=ZONE_HOURS[name])) if name else None


def _time_of_day(clock: re.Match[str]) -> timedelta:
    hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
    if clock["half"]:
        if not 1 <= hour <= 12:
            raise ValueError
        hour = hour % 12 + 12 * (clock["half"] == "p")
    time = timedelta(hours=hour, minutes=minute, seconds=second + float(f"0.{clock['fraction'] or 0}"))
    if minute > 59 or second > 59 or time > timedelta(hours=24):
        raise ValueError
    return time


def _moment(value: object, day_first: bool | None) -> datetime:
    if isinstance(value, str) and _ISO.fullmatch(value) and value[11:13] != "24":
        return datetime.fromisoformat(value)
    text = _tidy(value)
    if epoch := _EPOCH.fullmatch(text):
        return datetime.fromtimestamp(int(epoch[1] or epoch[2][:-3]), UTC)
    stem, zone = split_zone(str(value).strip())
    if zone and (moment := _moment(stem, day_first)).tzinfo is None:
        return moment.replace(tzinfo=zone)
    clock = _CLOCK.search(text)
    parts = _day_parts(text[: clock.start()] if clock else text, value, day_first)
    midnight = datetime(*parts, tzinfo=_zone(clock, value) if clock else None)
    return midnight + _time_of_day(clock) if clock else midnight


def is_epoch(text: str) -> bool:
    """Seconds or milliseconds since 1970, for a day from 1992 to 2033."""
    return bool(_EPOCH.fullmatch(text))


def is_filler(text: str) -> bool:
    """Whether it stands for no date. Nothing in this band happened by 1970, or is planned for 2099."""
    if _FILLER.fullmatch(text):
        return True
    try:
        day = _moment(text, None).date()
    except (ValueError, OverflowError):
        return False
    return day in _LAST_STORABLE or (not 1970 < day.year < 2099 and (day.month, day.day) in _FILLER_DAYS)


def parse_time(value: object, *, day_first: bool | None = None) -> datetime:
    """A date and time, naive unless it names its offset. A date alone is the start of that day."""
    try:
        moment = _moment(value, day_first)
    except InputError:
        raise
    except (ValueError, OverflowError):
        raise InputError(f"{quoted(value)} is not a day and time that exists.") from None
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise InputError(f"{quoted(value)} is not between the years {FIRST_YEAR} and {LAST_YEAR}.")
    return moment


def parse_date(value: object, *, day_first: bool | None = None) -> date:
    """3/4/2026 is March 4 unless `day_first`. A time of day is dropped."""
    return parse_time(value, day_first=day_first).date()


def to_instant(moment: datetime, zone: tzinfo) -> tuple[datetime, str]:
    """The time in UTC, and a note if a clock change skips or repeats it. Both take the offset before the change."""
    if moment.tzinfo is not None:
        return moment.astimezone(UTC), ""
    before, after = moment.replace(tzinfo=zone, fold=0), moment.replace(tzinfo=zone, fold=1)
    instant = before.astimezone(UTC)
    if before.utcoffset() == after.utcoffset():
        return instant, ""
    read = instant.astimezone(zone)
    if read.replace(tzinfo=None) == moment:
        cause = f"happens twice in {zone}, as the clocks go back. It was read as the first"
    else:
        cause = f"does not exist in {zone}, as the clocks go forward. It was read as"
    return instant, f"{moment:%Y-%m-%d %H:%M} {cause} {read:%H:%M %Z}."
