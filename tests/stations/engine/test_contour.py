import numpy as np
import pytest

from mvdds_ops.radio.transmit import Isotropic
from stations.engine.contour import contour_growth, contour_polygon, epfd_contour_m, reach_m
from stations.engine.inputs import Assumptions
from tests.factories import plain_flux
from tests.factories.engine import LATITUDE, LONGITUDE, antenna, away, ridge_road, terrain_by_northing

HERE = LATITUDE, LONGITUDE


@pytest.mark.parametrize("dish_pattern", ["BO.1213", "BO.1443"])
def test_the_contour_is_the_farthest_point_that_exceeds_by_the_plain_calculation(dish_pattern):
    site = ridge_road(assumptions=Assumptions(dish_pattern))
    contour_m = epfd_contour_m(site)
    assert len(contour_m) == 360
    assert max(contour_m) < reach_m(site)
    for azimuth in range(0, 360, 30):
        edge_m = contour_m[azimuth]
        assert edge_m == 0 or plain_flux.epfd(site, *away(azimuth, edge_m - 1), 275) > -168.4
        beyond_m = np.geomspace(max(edge_m, 5) + 0.1, 20_000, 25)
        assert max(plain_flux.epfd(site, *away(azimuth, m), 275) for m in beyond_m) < -168.4


def test_a_faint_site_has_no_contour():
    assert epfd_contour_m(ridge_road(antenna(eirp_dbm_per_24mhz=-40))) == [0] * 360


def test_a_ridge_pulls_the_contour_in_only_behind_it():
    site = ridge_road(antenna(pattern=Isotropic()))
    ridge = terrain_by_northing(lambda north_m: np.where(abs(north_m + 1000) < 120, 400, 270))
    level, shielded = epfd_contour_m(site), epfd_contour_m(site, ridge)
    assert level[180] > 2200 and 850 < shielded[180] < 1250
    assert shielded[0] == pytest.approx(level[0], abs=1)


def test_a_contour_across_the_180th_meridian_stays_in_one_piece():
    west, _, east, _ = contour_polygon(51.5, 179.99, [3000] * 360).bounds
    assert east - west == pytest.approx(6 / 69.44, rel=0.01)


@pytest.mark.parametrize(("step_m", "grew"), [(0, False), (-500, False), (0.9, False), (1.1, True)])
def test_growth_in_any_one_direction_counts(step_m, grew):
    after = [1500.0] * 360
    after[77] = 2000 + step_m
    growth = contour_growth((*HERE, [2000] * 360), (*HERE, after))
    assert (growth.grew, growth.directions) == (grew, int(grew))
    assert not grew or (growth.azimuth_deg, growth.most_m) == (77, 1.1)


@pytest.mark.parametrize(("radius_m", "grew"), [(2000, True), (1895, False)])
def test_a_moved_site_is_compared_on_the_ground(radius_m, grew):
    growth = contour_growth((*HERE, [2000] * 360), (*away(90, 100), [radius_m] * 360))
    assert growth.grew is grew
    assert not grew or (growth.azimuth_deg, growth.most_m) == pytest.approx((90, 100), abs=0.1)
