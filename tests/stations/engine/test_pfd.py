from math import degrees, hypot, log10, pi

import numpy as np
import pytest

from mvdds_ops.radio.transmit import Isotropic, Omni, Sector
from stations.engine.inputs import Assumptions, Order
from stations.engine.pfd import worst_pfd
from stations.engine.scene import Scene
from tests.factories import plain_flux
from tests.factories.engine import antenna, ridge_road, study, terrain_by_northing


def main_beam_db(eirp_dbm, distance_m):
    return eirp_dbm - 30 - 10 * log10(6000) - 10 * log10(4 * pi * distance_m**2)


def test_full_power_fails_at_3_km_and_reaches_the_limit_at_3246_m():
    site = ridge_road(antenna(eirp_dbm_per_24mhz=14, pattern=Isotropic()))
    check = study(site).checks["pfd"]
    assert (check.status, check.value) == ("fail", pytest.approx(-134.32, abs=0.005))
    assert check.value - 20 * log10(3246 / 3000) == pytest.approx(-135, abs=0.005)


def test_the_worked_site_matches_the_separate_script():
    assert study().checks["pfd"].value == pytest.approx(-138.32, abs=0.01)


@pytest.mark.parametrize(("eirp", "status"), [(13.31, "pass"), (13.33, "fail")])
def test_both_sides_of_the_limit(eirp, status):
    assert study(ridge_road(antenna(eirp_dbm_per_24mhz=eirp, pattern=Isotropic()))).checks["pfd"].status == status


def test_the_interference_factor_does_not_count_and_antennas_add_in_power():
    site = ridge_road(antenna(), antenna(), assumptions=Assumptions(interference_factor_db=6))
    assert worst_pfd(Scene(site)).pfd_dbw_m2_4khz == pytest.approx(-138.32 + 3.01, abs=0.01)


def test_a_narrow_beam_between_whole_degrees_is_found():
    site = ridge_road(antenna(pattern=Sector(0.4, 12), azimuth_deg=180.37))
    assert worst_pfd(Scene(site)).pfd_dbw_m2_4khz == pytest.approx(-138.32, abs=0.01)


def test_a_high_level_beam_peaks_beyond_3_km():
    peak = worst_pfd(Scene(ridge_road(antenna(height_agl_m=400, pattern=Omni(4), downtilt_deg=0))))

    def by_hand(ground_m):
        x = degrees(np.arctan2(400 + ground_m**2 / 2 / 6_371_000, ground_m)) / 4
        return main_beam_db(10, hypot(ground_m, 400)) + (-12 * x * x if x < 1 else -12 - 15 * log10(x))

    assert peak.pfd_dbw_m2_4khz == pytest.approx(max(map(by_hand, range(3000, 30_000, 10))), abs=0.01)
    assert peak.distance_m > 6000


def test_a_hillside_in_a_raised_beam_fails_a_site_that_passes_on_level_ground():
    site = ridge_road(antenna(eirp_dbm_per_24mhz=14, downtilt_deg=-3, pattern=Sector(90, 4)))
    hill = terrain_by_northing(lambda north_m: np.interp(-north_m, [2500, 2900], [270, 330 + 157]))
    assert [study(site, assume_level_ground=level).verdict for level in (True, False)] == ["pass", "incomplete"]
    check = study(site, terrain=hill).checks["pfd"]
    assert (check.status, check.value) == ("fail", pytest.approx(-134.32, abs=0.02))


def test_a_ridge_gives_the_pfd_no_shielding():
    ridge = terrain_by_northing(lambda north_m: np.where(abs(north_m + 1500) < 200, 600, 270))
    assert study(terrain=ridge).checks["pfd"].value == pytest.approx(-138.32, abs=0.01)


@pytest.mark.parametrize(("eirp", "status"), [(14, "incomplete"), (13.3, "pass")])
def test_missing_ground_that_could_rise_into_the_beam_is_incomplete(eirp, status):
    site = ridge_road(antenna(eirp_dbm_per_24mhz=eirp, downtilt_deg=-3, pattern=Sector(90, 4)))
    result = study(site, terrain=terrain_by_northing(lambda north_m: np.where(north_m < -2500, np.nan, 270)))
    assert result.checks["pfd"].status == status
    assert (result.max_eirp_dbm_per_24mhz, "taken as level" in result.summary["binding"]["text"]) == (14, True)


def test_the_highest_pfd_on_rough_ground_is_at_least_that_of_any_sampled_point():
    random = np.random.default_rng(4)
    rough = terrain_by_northing(lambda north_m: 270 + 150 * np.sin(north_m / 400) + random.uniform(0, 40, len(north_m)))
    site = ridge_road(antenna(pattern=Sector(60, 3), downtilt_deg=-1.5))
    mast, highest = (site.latitude, site.longitude, 330), -300
    latitude, longitude = random.uniform(35.9, 35.94, 3000), random.uniform(-83.94, -83.9, 3000)
    for point in zip(latitude, longitude, rough.elevations_m(latitude, longitude), strict=True):
        az, el, distance_m = plain_flux.look(mast, plain_flux.earth_fixed(point))
        if distance_m > 3000:
            gain_db = plain_flux.sector_db(*plain_flux.tilted(az - 180, el, -1.5), 60, 3)
            highest = max(highest, main_beam_db(10, distance_m) + gain_db)
    assert highest - 0.01 <= worst_pfd(Scene(site, rough)).pfd_dbw_m2_4khz <= highest + 0.5


def test_an_fcc_order_replaces_the_limit():
    check = study(orders=(Order("pfd", -140, "DA 26-2"),)).checks["pfd"]
    assert (check.status, check.limit) == ("fail", -140)
