"""The interval arithmetic, against a count that looks at one hour at a time."""

from datetime import date
from itertools import groupby
from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reports.airtime import spans
from reports.airtime.station import SiteLog, channel_airtime, station_airtime

H = 3600
NOW = 400
CHANNELS = ["A", "B", "C"]

hour = st.integers(0, NOW + 20)
period = st.tuples(hour, st.one_of(st.integers(0, 120), st.sampled_from([48, 49, inf]))).map(
    lambda pair: (pair[0], pair[0] + pair[1])
)
site = st.fixed_dictionaries(
    {
        "held": st.one_of(st.just((-inf, inf)), period),
        "commenced": st.one_of(st.just(inf), hour),
        "sent": st.lists(st.tuples(st.sampled_from(CHANNELS), period, st.booleans()), max_size=6),
        "down": st.lists(st.tuples(st.sampled_from(["", *CHANNELS]), period), max_size=3),
    }
)


def seconds(span):
    return span[0] * H, span[1] * H


def each_hour(found):
    return [hour for start, end in found for hour in range(int(start // H), int(end // H))]


def inside(hour, span):
    return span[0] <= hour < span[1]


def log_of(site):
    log = SiteLog(held=seconds(site["held"]), commenced=site["commenced"] * H)
    for channel, span, local in site["sent"]:
        log.sent[channel].append(seconds(span))
        if local:
            log.local[channel].append(seconds(span))
    for channel, span in site["down"]:
        log.down[channel].append(seconds(span))
    return log


def is_on_air(sites, hour, channels, local_only=False):
    return any(
        channel in channels
        and (local or not local_only)
        and inside(hour, span)
        and inside(hour, site["held"])
        and not any(which in ("", channel) and inside(hour, outage) for which, outage in site["down"])
        for site in sites
        for channel, span, local in site["sent"]
    )


def has_begun(sites, hour, channels, by_commencement):
    return any(
        inside(earlier, site["held"])
        and (
            (by_commencement and site["commenced"] <= earlier)
            or any(channel in channels and span[0] <= earlier for channel, span, _ in site["sent"])
        )
        for site in sites
        for earlier in [min(hour, site["held"][1] - 1)]
    )


def dark_runs(sites, channels, by_commencement):
    def dark(hour):
        kept = (hour < site["held"][1] for site in sites for channel, _, _ in site["sent"] if channel in channels)
        if not by_commencement and not any(kept):
            return False
        return has_begun(sites, hour, channels, by_commencement) and not is_on_air(sites, hour, channels)

    return [list(run) for is_dark, run in groupby(range(NOW), dark) if is_dark]


@settings(max_examples=200)
@given(st.lists(site, max_size=3), period)
def test_hours_and_outages_match_an_hour_by_hour_count(sites, year):
    logs = [log_of(site) for site in sites]
    channels = {name: channel_airtime(logs, name, NOW * H) for name in CHANNELS}
    cases = [(airtime, [name], False) for name, airtime in channels.items()]
    cases.append((station_airtime(logs, channels.values(), NOW * H), CHANNELS, True))
    in_year = [hour for hour in range(NOW) if inside(hour, year)]

    for airtime, names, is_station in cases:
        on_air, local = (spans.clip(found, seconds(year)) for found in (airtime.on_air, airtime.local))
        assert spans.hours(on_air) == sum(is_on_air(sites, hour, names) for hour in in_year)
        assert spans.hours(local) == sum(is_on_air(sites, hour, names, local_only=True) for hour in in_year)
        assert [each_hour([outage]) for outage in airtime.long_outages(seconds(year))] == [
            run for run in dark_runs(sites, names, is_station) if len(run) > 48 and set(run) & set(in_year)
        ]


closed = st.lists(st.tuples(hour, hour).map(seconds), max_size=8)


@given(closed, closed)
def test_joining_and_subtracting_match_sets_of_hours(some, others):
    joined = spans.join(some)
    assert each_hour(joined) == sorted(set(each_hour(some)))
    assert all(one[1] < other[0] for one, other in zip(joined, joined[1:], strict=False))
    assert each_hour(spans.subtract(joined, spans.join(others))) == sorted({*each_hour(some)} - {*each_hour(others)})


@pytest.mark.parametrize(("length_s", "listed"), [(48 * H, 0), (48 * H + 1, 1)])
def test_an_outage_is_listed_only_when_strictly_longer_than_48_hours(length_s, listed):
    log = SiteLog(sent={"A": [(0, inf)]}, down={"": [(H, H + length_s)]})
    assert len(channel_airtime([log], "A", NOW * H).long_outages()) == listed


def test_a_retired_channel_has_no_outage_after_its_retirement():
    log = SiteLog(sent={"A": [(0, 10 * H)]})
    assert channel_airtime([log], "A", NOW * H, retired=58 * H).long_outages() == []
    assert channel_airtime([log], "A", NOW * H, retired=59 * H).long_outages() == [(10 * H, 59 * H)]


@pytest.mark.parametrize(("year", "expected"), [(2023, 8760), (2024, 8784)])
def test_a_year_has_its_own_number_of_hours(year, expected):
    assert spans.hours([spans.calendar_year(year, "America/Chicago")]) == expected


@pytest.mark.parametrize(("month", "day", "expected"), [(3, 9, 23), (11, 2, 25)])
def test_a_day_with_a_clock_change_has_its_elapsed_length(month, day, expected):
    start, end = (spans.midnight(date(2025, month, each), "America/New_York") for each in (day, day + 1))
    assert spans.hours([(start, end)]) == expected
