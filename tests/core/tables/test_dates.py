from contextlib import suppress
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mvdds_ops.core.tables.columns import Date, Time
from mvdds_ops.core.tables.dates import parse_date, parse_time, to_instant
from mvdds_ops.errors import InputError
from tests.factories.tables import read_dishes, refusal

EASTERN = ZoneInfo("America/New_York")
DATES = [Date("start"), Date("end")]
MARCH_4 = (
    "3/4/2026|03/04/26|3-4-2026|04-Mar-26|4 March 2026|March 4, 2026|Mar. 4th, 2026|Wednesday, March 4, 2026|"
    "2026-03-04|2026/3/4|20260304|04MAR2026|2026-03-04 00:00:00|3/4/2026 11:30 PM|2026-03-04T23:30:00-08:00"
)


@pytest.mark.parametrize("value", [*MARCH_4.split("|"), date(2026, 3, 4), datetime(2026, 3, 4, 9)])
def test_each_form_is_march_4(value):
    assert parse_date(value) == date(2026, 3, 4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2/29/2026", "exists"),
        ("13/13/2026", "exists"),
        ("March 2026", "not a date"),
        ("46085", "day count"),
        ("0026-03-04", "between the years"),
        ("04.03.2026", "more than one date"),
        ("26-03-04", "more than one date"),
        ("2026-03-04 25:00", "exists"),
        ("2026-03-04 10:00 IST", "unknown time zone"),
    ],
)
def test_an_unclear_or_impossible_date_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_date(text)


@pytest.mark.parametrize(
    ("text", "utc"),
    [
        ("3/4/2026 8:05 pm", "2026-03-05 01:05"),
        ("March 4, 2026 at 12 a.m.", "2026-03-04 05:00"),
        ("2026-03-04 24:00", "2026-03-05 05:00"),
        ("2026-03-04T12:00:00.000Z", "2026-03-04 12:00"),
        ("2026-03-04 12:00 PST", "2026-03-04 20:00"),
        ("2026-03-04 12:00:00 -0600", "2026-03-04 18:00"),
        ("2026-07-04", "2026-07-04 04:00"),
    ],
)
def test_a_time_is_local_unless_it_names_its_offset(text, utc):
    assert to_instant(parse_time(text), EASTERN) == (datetime.fromisoformat(utc).replace(tzinfo=UTC), "")


def test_one_day_first_date_makes_the_whole_file_day_first():
    table = read_dishes("start,end\n3/4/2026,\n,25/03/2026\n", DATES)
    assert table.values("start") == [date(2026, 4, 3), None]
    assert table.notes == ["Dates were read day first, as 25/03/2026 in row 3 shows."]


def test_mixed_orders_are_refused():
    assert refusal("start,end\n3/25/2026,\n,25/03/2026\n", DATES).startswith(
        'dishes, row 3, column end: "25/03/2026" has the day first, but "3/25/2026" in row 2 has the month first.'
    )


def test_times_in_a_clock_change_are_named_with_the_reading_chosen():
    table = read_dishes("at\n2026-03-08 02:30\n2026-11-01 01:30\n2026-11-01 02:00\n", [Time("at")])
    assert [f"{instant:%H:%M}" for instant in table.instants("at", EASTERN)] == ["07:30", "05:30", "07:00"]
    assert table.notes == [
        "Row 2, column at: 2026-03-08 02:30 does not exist in America/New_York, as the clocks go forward. "
        "It was read as 03:30 EDT.",
        "Row 3, column at: 2026-11-01 01:30 happens twice in America/New_York, as the clocks go back. "
        "It was read as the first 01:30 EDT.",
    ]


@given(st.lists(st.sampled_from([*"0123456789/-.: TZ+,", "2026", "mar", "pm", "99", "²"]), max_size=14).map("".join))
def test_any_text_gives_a_time_or_a_message(text):
    with suppress(InputError):
        assert 1900 <= parse_time(text).year < 2200
