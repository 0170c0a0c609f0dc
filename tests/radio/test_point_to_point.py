from dataclasses import replace

import numpy as np
import pytest

from mvdds_ops.radio.point_to_point import Link, interference, suppression_db
from mvdds_ops.radio.transmit import Antenna, Isotropic, Omni
from tests.factories.ground import ground, point_at

RECEIVER = point_at(36, -84, 0, 20_000)
ANTENNA = Antenna(50, 10, Isotropic())


def link(far_end_azimuth_deg=0, **changes):
    """20 km north of the site, fed with 70 dBm from 10 km away: the bare C/I is 70 - 10 + 6.02 dB."""
    far_end = point_at(*RECEIVER, far_end_azimuth_deg, 10_000)
    known = {"ground_elevation_m": 100, "height_agl_m": 50, "transmitter_eirp_dbm": 70}
    return replace(
        Link(12_450, *RECEIVER, transmitter_latitude=far_end[0], transmitter_longitude=far_end[1], **known), **changes
    )


def study(link, antennas=(ANTENNA,), band=(12_200, 12_700), terrain=None):
    return interference(link, 36, -84, 100, antennas, band, terrain)


@pytest.mark.parametrize(
    ("edge_deg", "before", "after"),
    [(5, 0, 20), (10, 20, 25), (15, 25, 28), (20, 28, 30), (30, 30, 32), (100, 32, 37), (140, 37, 47)],
)
def test_the_envelope_is_category_b(edge_deg, before, after):
    assert (suppression_db(edge_deg), suppression_db(edge_deg + 0.01)) == (before, after)


@pytest.mark.parametrize(("azimuth", "suppression"), [(0, 47), (90, 32), (173, 20), (180, 0)])
def test_the_ratio_gains_the_suppression_toward_the_site(azimuth, suppression):
    assert study(link(azimuth)).ci_db == pytest.approx(66.02 + suppression, abs=0.01)


def test_antennas_add_in_power():
    assert study(link(180), [ANTENNA, ANTENNA]).ci_db == pytest.approx(63.01, abs=0.01)


def test_a_link_is_co_channel_while_its_20_mhz_overlap_the_band_in_use():
    assert study(link(), band=(12_459.9, 12_700)).required_db == 90
    assert study(link(), band=(12_460, 12_700)).required_db == 56
    assert study(link(bandwidth_mhz=10), band=(12_200, 12_445)).required_db == 56


def test_a_measured_level_is_used_with_the_gain_and_an_unknown_far_end_earns_no_suppression():
    # The carrier is -40 - 45 dBm ahead of the antenna, and 10 dBm loses 140.37 dB in 20 km.
    measured = Link(12_450, *RECEIVER, received_level_dbm=-40, gain_dbi=45)
    assert study(measured).ci_db == pytest.approx(45.37, abs=0.01)
    assert study(replace(measured, gain_dbi=None)).ci_db is None


def test_shielding_counts_only_when_the_height_of_the_receiver_is_known():
    terrain = ground(lambda north, east: np.where(abs(north - 3000) < 200, 400, 100))
    assert study(link(180), terrain=terrain).ci_db == pytest.approx(86.02, abs=0.01)
    assert study(link(180, height_agl_m=None), terrain=terrain).ci_db == pytest.approx(66.02, abs=0.01)


def test_a_receiver_at_an_unknown_height_is_taken_to_be_in_the_beam():
    tilted = [Antenna(50, 10, Omni(4), downtilt_deg=10)]
    assert study(link(180), tilted).ci_db > 80
    assert study(link(180, height_agl_m=None), tilted).ci_db == pytest.approx(66.02, abs=0.01)


def test_a_ground_elevation_given_too_low_earns_no_shielding():
    assert study(link(180, ground_elevation_m=0), terrain=ground(lambda north, east: 200)).shielding_db == 0
