import numpy as np
import pytest
import shapely

from mvdds_ops.radio.sight import sightings
from tests.factories.ground import ground, point_at


def area_at(azimuth_deg, distance_km):
    """A disk about 3 km in radius."""
    return shapely.Point(point_at(36, -84, azimuth_deg, distance_km * 1000)[::-1]).buffer(0.03)


def in_sight(height_of, antenna_amsl_m=150, half_deg=0.5, **areas):
    terrain = ground(height_of, half_deg=half_deg, step_deg=1 / 300) if height_of else None
    return {key: found.certain for key, found in sightings(terrain, 36, -84, antenna_amsl_m, areas).items()}


def test_a_known_ridge_hides_an_area_and_open_ground_does_not():
    def ridge(north, east):
        return np.where(abs(north - 5000) < 600, 400, 100)

    assert in_sight(ridge, north=area_at(0, 20), south=area_at(180, 20), home=area_at(0, 0)) == {
        "south": True,
        "home": True,
    }


def test_the_horizon_hides_level_ground_and_not_a_mountain_beyond_it():
    # From 50 m up, the horizon of a 15 m target is 29.1 + 16.0 = 45.1 km away.
    def mountain(north, east):
        return np.where(east > 65_000, 900, 100)

    areas = {"near": area_at(0, 46), "far": area_at(0, 51), "mountain": area_at(90, 66)}
    assert in_sight(mountain, half_deg=1, **areas) == {"near": True, "mountain": True}


def test_a_void_does_not_hide_what_lies_behind_it():
    def void(north, east):
        return np.where(abs(north - 5000) < 600, np.nan, 100)

    assert in_sight(void, north=area_at(0, 20)) == {"north": False}


def test_an_area_with_no_terrain_stays_in_doubt_even_behind_a_ridge():
    assert in_sight(lambda north, east: np.where(north > 5000, 400, 100), north=area_at(0, 80)) == {"north": False}


def test_with_no_terrain_everything_within_100_km_is_in_doubt():
    assert in_sight(None, near=area_at(0, 102), far=area_at(0, 105)) == {"near": False}


def test_a_high_site_is_searched_as_far_as_its_horizon():
    # 1,000 m above the plain, that is 130 + 16 km.
    areas = {"near": area_at(0, 140), "far": area_at(0, 155)}
    assert in_sight(lambda north, east: 100, antenna_amsl_m=1100, **areas) == {"near": False}


def test_the_distance_is_to_the_nearest_point_in_sight():
    found = sightings(ground(lambda north, east: 100), 36, -84, 150, {"north": area_at(0, 20)})
    assert found["north"].distance_m == pytest.approx(20_000 - 3330, abs=600)
