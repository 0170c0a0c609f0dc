import math

import numpy as np
import pytest
import shapely

from mvdds_ops.radio.audience import Audience
from mvdds_ops.radio.coverage import Beam, coverage_map
from mvdds_ops.radio.link_budget import LinkBudget
from mvdds_ops.radio.shapes import area_km2
from mvdds_ops.radio.shielding import SIGHT_MODEL, diffraction_parameter
from tests.factories.ground import GEOD, ground, point_at

# By hand for the default budget: noise is -198.6 + 23.52 (225 K) + 73.80 = -101.27 dBm, the dish gains 33.50 dBi, and
# 8 dB go to C/N and rain. So 10 dBm can lose 136.78 dB, which free space takes in 13.22 km at 12.45 GHz.
RANGE_KM = 13.22


def even(eirp=10, height_agl_m=50):
    return Beam(height_agl_m, lambda azimuth, elevation: eirp)


def serves(result, azimuth_deg, distance_km, site=(36, -84)):
    return shapely.contains_xy(result.shape, *point_at(*site, azimuth_deg, distance_km * 1000)[::-1])


def ridge(north, east):
    return np.where(abs(north - 3000) < 200, 400, 100)


def test_the_link_closes_to_the_range_worked_by_hand_and_6_db_of_rain_halves_it():
    assert LinkBudget().range_m(10) == pytest.approx(RANGE_KM * 1000, rel=0.002)
    assert LinkBudget(rain_margin_db=9.02).range_m(10) == pytest.approx(RANGE_KM * 500, rel=0.002)


def test_area_agrees_with_pyproj():
    shape = shapely.box(-84, 36, -83, 37).segmentize(0.01)
    assert area_km2(shape) == pytest.approx(abs(GEOD.geometry_area_perimeter(shape)[0]) / 1e6, rel=1e-6)


@pytest.mark.parametrize("has_terrain", [True, False])
def test_level_ground_is_served_in_a_circle_and_is_labeled_when_it_is_assumed(has_terrain):
    result = coverage_map(ground(lambda north, east: 100) if has_terrain else None, 36, -84, 100, [even()])
    assert area_km2(result.shape) == pytest.approx(math.pi * RANGE_KM**2, rel=0.005)
    assert result.level_ground is not has_terrain
    assert result.shape.is_valid and len(result.shape.geoms) == 1 and not result.shape.geoms[0].interiors


def test_the_horizon_limits_a_low_antenna():
    # √(2ah) with a = 8,495 km is 13.03 km for the 10 m mast and 9.22 km for the 5 m dish.
    result = coverage_map(None, 36, -84, 100, [even(eirp=40, height_agl_m=10)])
    assert area_km2(result.shape) == pytest.approx(math.pi * 22.25**2, rel=0.02)


@pytest.mark.parametrize("azimuth", [20, 110, 200, 290])
def test_a_beam_serves_only_where_it_points(azimuth):
    beam = Beam(50, lambda toward, elevation: np.where(abs(toward - azimuth) < 10, 10, -60))
    result = coverage_map(None, 36, -84, 100, [beam])
    assert [serves(result, azimuth + turn, 8) for turn in (-14, -7, 7, 14, 180)] == [False, True, True, False, False]


def test_ground_below_the_beam_is_not_served():
    # 100 m down, the ground is 2° below level at 2.9 km.
    result = coverage_map(None, 36, -84, 0, [Beam(105, lambda azimuth, elevation: np.where(elevation > -2, 10, -60))])
    assert [serves(result, 0, km) for km in (2, 4)] == [False, True]


def test_a_ridge_casts_a_shadow_that_a_high_enough_second_antenna_fills():
    result = coverage_map(ground(ridge), 36, -84, 100, [even()])
    assert [serves(result, 0, 2), serves(result, 0, 9), serves(result, 180, 9)] == [True, False, True]
    assert serves(coverage_map(ground(ridge), 36, -84, 100, [even(), even(height_agl_m=600)]), 0, 9)


def test_a_void_and_the_ground_behind_it_are_not_served_and_are_counted():
    terrain = ground(lambda north, east: np.where(np.hypot(north, east - 5000) < 500, np.nan, 100))
    result = coverage_map(terrain, 36, -84, 100, [even()])
    assert [serves(result, 90, km) for km in (4, 5, 10)] == [True, False, False]
    assert serves(result, 80, 10)
    # A wedge of 0.2 rad from 5 km to the range, and half of the void itself.
    assert result.unknown_km2 == pytest.approx(0.1 * (RANGE_KM**2 - 25) + 0.4, rel=0.2)


@pytest.mark.parametrize("step_deg", [1 / 1200, 1 / 10800])
def test_the_sweep_agrees_with_a_path_to_each_cell(step_deg):
    terrain = ground(lambda n, e: 300 + 40 * np.sin(n / 300) * np.cos(e / 450), half_deg=0.06, step_deg=step_deg)
    result = coverage_map(terrain, 36.0003, -84.0002, 300, [even(40)], LinkBudget(max_range_km=5))
    rows, columns = (np.random.default_rng(1).uniform(0.2, 0.8, (3000, 2)) * result.served.shape).astype(int).T
    to = result.grid.latitude_of(rows), result.grid.longitude_of(columns)
    clear = diffraction_parameter(terrain, 36.0003, -84.0002, 350, *to, terrain.elevations_m(*to) + 5, SIGHT_MODEL) <= 0
    assert 0.1 < clear.mean() < 0.9
    assert (result.served[rows, columns] == clear).mean() > 0.98
    assert result.shape.is_valid


def test_coverage_is_cut_at_the_180th_meridian():
    result = coverage_map(None, 51.5, 179.95, 0, [even()])
    assert (result.shape.bounds[0], result.shape.bounds[2]) == (-180, 180)
    assert serves(result, 90, 10, site=(51.5, 179.95))
    assert area_km2(result.shape) == pytest.approx(math.pi * RANGE_KM**2, rel=0.005)


def test_a_site_with_no_antennas_serves_nothing():
    assert coverage_map(None, 36, -84, 100, []).shape.is_empty


def test_an_audience_counts_the_people_in_sight_and_in_range_for_each_candidate():
    places = [point_at(36, -84, azimuth, km * 1000) for azimuth, km in [(0, 9), (180, 5), (180, 13), (180, 13.5)]]
    audience = Audience(ground(ridge), 36, -84, 100, *np.transpose(places), [1, 10, 100, 1000])
    assert audience.view(50).served([[10], [4], [14]])[0].tolist() == [110, 10, 1110]
    assert audience.view(600).served(10)[0] == 111


def test_an_audience_with_no_people_or_terrain_still_measures_land():
    people, land_km2 = Audience(None, 36, -84, 100).view(50).served(10)
    assert (people, land_km2) == (0, pytest.approx(math.pi * RANGE_KM**2, rel=0.005))
