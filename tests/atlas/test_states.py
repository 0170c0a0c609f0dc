import csv
import subprocess
import sys

import numpy as np
import pytest

from mvdds_ops.atlas.counties import all_counties, county_at
from mvdds_ops.atlas.state_codes import STATES
from mvdds_ops.atlas.states import states_at


def states(latitude, longitude):
    sets, codes = states_at([latitude], [longitude])
    return sets[codes[0]]


@pytest.mark.parametrize(
    ("latitude", "longitude", "expected"),
    [
        (35.96, -83.92, ("TN",)),
        (21.31, -157.86, ("HI",)),
        (52.85, 173.18, ("AK",)),  # Attu, past the 180th meridian
        (13.47, 144.75, ("GU",)),
        (-14.28, -170.70, ("AS",)),
        (38.90, -77.03, ("DC",)),
        (36.999, -109.045, ("AZ", "CO", "NM", "UT")),  # Four Corners
        (40.0, -50.0, ()),
        (np.nan, -84.0, ()),
        (36.0, np.nan, ()),
    ],
)
def test_known_places_are_in_their_states(latitude, longitude, expected):
    assert states(latitude, longitude) == expected


def test_a_point_near_a_state_line_may_be_in_either_state():
    # Colorado meets Kansas at about 102.047° W here; 0.01° is 870 m.
    assert [states(39.0, east) for east in (-102.057, -102.048, -102.046, -102.037)] == [
        ("CO",),
        ("CO", "KS"),
        ("CO", "KS"),
        ("KS",),
    ]


def test_a_point_on_open_water_has_the_states_around_it():
    assert {"MI", "WI"} <= set(states(43.5, -87.1))
    assert states(36.5, -122.3) == ("CA",)


def test_the_tree_never_leaves_out_the_state_of_the_county_outline():
    random = np.random.default_rng(1)
    latitude, longitude = random.uniform(25, 49, 40_000), random.uniform(-125, -67, 40_000)
    sets, codes = states_at(latitude, longitude)
    pairs = {
        (STATES[fips[:2]].code, code) for fips, code in zip(county_at(latitude, longitude), codes, strict=True) if fips
    }
    assert len(pairs) > 100
    assert [(state, sets[code]) for state, code in pairs if state not in sets[code]] == []


def test_every_county_is_in_its_state():
    rows = all_counties()
    sets, codes = states_at([row.latitude for row in rows], [row.longitude for row in rows])
    assert [row.label for row, code in zip(rows, codes, strict=True) if row.state not in sets[code]] == []


def test_the_lookup_starts_without_a_geometry_library():
    code = "import sys, mvdds_ops.atlas.states as s; s.states_at(36, -84); print('shapely' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


@pytest.mark.reference
def test_census_block_groups_fall_in_their_states(reference_data):
    with (reference_data / "population" / "cenpop_block_group2020.csv").open() as file:
        rows = list(csv.DictReader(file))
    sets, codes = states_at([float(row["LATITUDE"]) for row in rows], [float(row["LONGITUDE"]) for row in rows])
    elsewhere = sum(STATES[row["STATEFP"]].code not in sets[code] for row, code in zip(rows, codes, strict=True))
    # A center of population is an average, and can lie across a river bend or out at sea.
    assert elsewhere <= 6
