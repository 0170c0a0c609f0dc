import json
from math import log10

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mvdds_ops.errors import InputError
from mvdds_ops.radio.transmit import Antenna, Isotropic, Omni, Sector, TwoCut
from tests.factories import plain_flux

PANEL = TwoCut.of("Panel", [0, 45, 180, 270], [17, 14, -8, 7], [-90, -10, 0, 10, 90], [-30, -6, 0, -12, -30])


@pytest.mark.parametrize(("elevation", "gain_db"), [(0, 0), (5, -3), (-5, -3), (10, -12), (40, -12 - 15 * log10(4))])
def test_an_omni_depends_on_elevation_alone(elevation, gain_db):
    assert Omni(10).gain_db([0, 77, 180], elevation) == pytest.approx(gain_db)


def test_a_sector_is_3_db_down_at_half_of_each_beamwidth():
    assert Sector(90, 12).gain_db([45, -45, 0, 0], [0, 0, 6, -6]) == pytest.approx(-3)


@given(st.floats(-180, 180), st.floats(-89, 89), st.floats(5, 360), st.floats(1, 60), st.floats(-30, 30))
def test_a_tilted_sector_matches_the_plain_formula(azimuth, elevation, az3, el3, downtilt):
    own = plain_flux.tilted(azimuth, elevation, downtilt)
    gain_db = Antenna(10, 0, Sector(az3, el3), 200, downtilt).gain_toward_db(200 + azimuth, elevation)
    # The pattern steps where its front and rear halves meet.
    either_side = [plain_flux.sector_db(own[0] * scale, own[1], az3, el3) for scale in (1 - 1e-9, 1 + 1e-9)]
    assert min(abs(gain_db - expected) for expected in either_side) < 1e-4


def test_mechanical_downtilt_lowers_the_front_and_raises_the_back():
    leaning = Antenna(10, 0, Omni(10), azimuth_deg=90, downtilt_deg=5)
    assert leaning.gain_toward_db([90, 270, 0, 90], [-5, 5, 0, 0]) == pytest.approx([0, 0, 0, -3])


def test_two_cuts_are_normalized_and_added_with_clockwise_and_up_positive():
    gains = PANEL.gain_db([0, 45, -90, 0, 0, 45, -45], [0, 0, 0, -10, 10, -5, 0])
    assert gains == pytest.approx([0, -3, -10, -6, -12, -6, -5])


def test_a_lobe_in_the_rear_of_the_vertical_cut_is_not_lost():
    cuts = TwoCut.of("Rear lobe", [0, 180], [0, -25], [0, 30, 90, 150, 180, 270], [0, -20, -40, -27, -25, -40])
    assert cuts.gain_db([180, 180, 0], [0, 30, 30]) == pytest.approx([-25, -27, -20])


def test_an_angle_given_twice_keeps_its_higher_gain():
    assert TwoCut.of("Twice", [0, 180, 360], [-4, -9, 0], [0], [0]).gain_db(0, 0) == 0


@pytest.mark.parametrize(
    ("cuts", "cause"),
    [
        (([], [], [0], [0]), "one gain for each angle"),
        (([0], [float("nan")], [0], [0]), "not a number"),
        (([0], [0], [170], [0]), "no angle in front"),
    ],
)
def test_unusable_cuts_are_refused(cuts, cause):
    with pytest.raises(InputError, match=cause):
        TwoCut.of("Bad", *cuts)


@pytest.mark.parametrize("pattern", [Isotropic(), Omni(8), Sector(90, 12), PANEL])
def test_an_antenna_comes_back_from_json(pattern):
    antenna = Antenna(30, 7.5, pattern, 10, 2, 12, "North")
    assert Antenna.from_json(json.loads(json.dumps(antenna.as_json()))) == antenna
