from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mvdds_ops.core.tables.coordinates import parse_latitude, parse_longitude, parse_point
from mvdds_ops.errors import InputError

LATITUDES = [
    "36°11'54\"N",
    "36 11 54.0 N",
    "N36-11-54",
    "36-11-54.0 N",
    "36° 11′ 54″ N",
    "36º11’54”n",
    "36°11'54''",
    "36 11.9 N",
    "36° 11,9' North",
    "36d11m54sN",
    "36 deg 11 min 54 sec",
    "+36:11:54",
    "36.19833333°",
    "36,19833333",
    "\xa036.19833333 N ",
]
LONGITUDES = [
    "84:13:50W",
    "-84:13:50",
    "−84 13 50",
    "–84°13'50\"",
    "W 84 13 50",
    "-84-13-50",
    "-84.23055556 W",
    "084 13 50 W",
]


@pytest.mark.parametrize("text", LATITUDES)
def test_each_form_gives_the_same_latitude(text):
    assert parse_latitude(text) == pytest.approx(36 + 11 / 60 + 54 / 3600, abs=1e-8)


@pytest.mark.parametrize("text", LONGITUDES)
def test_the_sign_applies_to_minutes_and_seconds(text):
    assert parse_longitude(text) == pytest.approx(-(84 + 13 / 60 + 50 / 3600), abs=1e-8)


def test_a_negative_zero_degrees_keeps_its_sign():
    assert parse_latitude("-0 30 0") == -0.5


def test_every_digit_is_kept():
    assert parse_latitude("40.689568312") == parse_latitude(40.689568312) == 40.689568312


@pytest.mark.parametrize(
    ("latitude", "longitude", "cause"),
    [
        (36, "888", "runs from -180 to 180"),
        ("36 61 0", -84, "61 minutes"),
        ("36 11 60", -84, "60 seconds"),
        ("36.5 11", -84, "fraction before"),
        (0, 0, "stands for a missing one"),
        ("nan", -84, "not a latitude"),
        (float("inf"), -84, "not a latitude"),
        (True, -84, "not a latitude"),
        (36.2, "84.23", "needs a minus sign or a W: -84.23"),
        (-84.23, 36.2, "swapped"),
        (84.23, 36.2, "swapped"),
        (-122.3, 47.6, "swapped"),
        ("84 13 50 W", "36 11 54 N", "swapped"),
        (-36.2, -84.23, "wrong sign"),
        (3.62, -84.23, "missing digit"),
        (13.47, -144.75, "Guam"),
        ("-36 N", -84, "disagree"),
    ],
)
def test_a_mistyped_point_is_refused_with_its_likely_cause(latitude, longitude, cause):
    with pytest.raises(InputError, match=cause):
        parse_point(latitude, longitude)


@pytest.mark.parametrize(
    "point", [(13.47, 144.75), (52.84, 173.18), (-14.28, -170.7), (71.29, -156.79), (21.3, -157.86), (17.75, -64.7)]
)
def test_guam_attu_samoa_and_the_other_corners_are_accepted(point):
    assert parse_point(*point) == point


@given(
    st.integers(0, 179),
    st.integers(0, 59),
    st.integers(0, 599),
    st.sampled_from(["{} {} {} W", "-{}:{}:{}", "W{}°{}′{}″"]),
)
def test_degrees_minutes_and_seconds_add_up(degrees, minutes, tenths, form):
    expected = -(degrees + minutes / 60 + tenths / 36000)
    assert parse_longitude(form.format(degrees, minutes, tenths / 10)) == pytest.approx(expected, abs=1e-12)


@given(st.text("0123456789 .,:-−+°'\"NSEWdme²٣", max_size=16) | st.text(max_size=10))
def test_any_text_gives_a_latitude_or_a_message(text):
    with suppress(InputError):
        assert -90 <= parse_latitude(text) <= 90
