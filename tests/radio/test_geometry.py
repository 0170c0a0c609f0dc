import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

from mvdds_ops.radio.geometry import geodesic, look_angles, position_and_up, radial_points, satellite_look_angles
from tests.factories import plain_flux

latitudes, longitudes = st.floats(-15, 72), st.floats(-180, 180)


def test_look_angles_to_a_satellite_match_roddy_examples_3_1_and_3_2():
    assert satellite_look_angles(35, -100, 0, 90) == pytest.approx((162.9, 48.0), abs=0.05)


@given(latitudes, longitudes, st.floats(-100, 6000))
def test_earth_fixed_positions_match_proj_to_a_millimeter(latitude, longitude, height_m):
    expected = plain_flux.earth_fixed((latitude, longitude, height_m))
    assert position_and_up(latitude, longitude, height_m)[0] == pytest.approx(expected, abs=1e-3)


def test_the_earth_curves_away_below_a_level_line():
    # One degree along the equator drops by half a degree.
    azimuth, elevation, distance_m = look_angles(0, 0, 0, 0, 1, 0)
    assert (azimuth, elevation) == pytest.approx((90, -0.5))
    assert distance_m == pytest.approx(2 * 6_378_137 * np.sin(np.radians(0.5)))


@pytest.mark.parametrize(("distance_m", "tolerance_m"), [(20_000, 0.01), (300_000, 20)])
@given(latitudes, longitudes, st.floats(0, 360))
def test_radial_points_follow_the_geodesic(distance_m, tolerance_m, latitude, longitude, azimuth):
    exact_longitude, exact_latitude, _ = Geod(ellps="GRS80").fwd(longitude, latitude, azimuth, distance_m)
    found = radial_points(latitude, longitude, azimuth, distance_m)
    assert geodesic(*found, exact_latitude, exact_longitude)[1] < tolerance_m
