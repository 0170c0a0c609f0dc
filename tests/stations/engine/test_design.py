from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from mvdds_ops.errors import InputError
from mvdds_ops.radio.audience import Audience
from mvdds_ops.radio.transmit import Isotropic
from stations.engine.checks import Check
from stations.engine.design import Bounds, People, find_designs
from stations.engine.scene import Scene
from stations.engine.study import run_study
from tests.factories.engine import (
    LATITUDE,
    LONGITUDE,
    WORKED_DISHES,
    antenna,
    away,
    dishes,
    inputs,
    level_dishes,
    ngso,
    ridge_road,
    terrain_by_northing,
)

FAILING = inputs(dbs=level_dishes(*WORKED_DISHES[:3], id=["near", "just over", "clear"]))
BOUNDS = Bounds(height_agl_m=(30, 90), downtilt_deg=(-4, 6))
TOWNS = [(*away(180, 2000), 100), (*away(185, 9000), 300), (*away(20, 9000), 5000), (*away(40, 7000), 2000)]
PEOPLE = People(*np.transpose(TOWNS))


def applied(given, option):
    antennas = tuple(replace(old, **new) for old, new in zip(given.site.antennas, option.antennas, strict=True))
    return replace(given, site=replace(given.site, antennas=antennas))


@pytest.fixture(scope="module")
def search():
    return find_designs(FAILING, BOUNDS, PEOPLE)


def test_the_best_option_turns_from_the_dishes_to_the_people(search):
    best = search.options[0]
    assert (search.current.verdict, best.verdict) == ("fail", "pass")
    assert best.people >= 7000
    assert abs((best.antennas[0]["azimuth_deg"] - 30 + 180) % 360 - 180) < 60


def test_every_option_without_waivers_passes_a_study_of_its_own_inside_the_bounds(search):
    for option in (option for option in search.options if not option.waivers_needed):
        assert run_study(applied(FAILING, option)).verdict == "pass"
        assert 30 <= option.antennas[0]["height_agl_m"] <= 90 and -4 <= option.antennas[0]["downtilt_deg"] <= 6


def test_one_option_only_lowers_the_power(search):
    (option,) = (option for option in search.options if option.key == "power")
    assert option.antennas[0] == {**search.current.antennas[0], "eirp_dbm_per_24mhz": -0.4}


def test_one_option_keeps_the_power_and_names_the_customers_to_ask(search):
    option = search.options[-1]
    assert (option.title, option.verdict) == ("Keep the power and get waivers from 2 customers", "pass")
    assert (option.antennas, [row["id"] for row in option.waivers]) == (search.current.antennas, ["near", "just over"])


def test_waivers_do_not_lift_the_pfd_limit():
    given = replace(FAILING, site=ridge_road(antenna(eirp_dbm_per_24mhz=14)))
    option = find_designs(given, Bounds(turn_deg=(0, 0))).options[-1]
    assert (option.key, option.antennas[0]["eirp_dbm_per_24mhz"], option.verdict) == ("waivers", 13.3, "pass")


@pytest.mark.parametrize("listed", [level_dishes, dishes], ids=["known ground", "unknown ground"])
def test_the_search_does_as_well_as_full_studies_over_a_coarse_grid(listed):
    random = np.random.default_rng(7)
    given = inputs(dbs=listed(*(away(random.uniform(0, 300), random.uniform(300, 4000)) for _ in range(150))))
    homes = [(*away(random.uniform(0, 360), random.uniform(500, 12_000)), 10) for _ in range(400)]
    view, by_grid = Audience(None, LATITUDE, LONGITUDE, 270, *np.transpose(homes)).view(60), 0
    for azimuth, tilt in product(range(0, 360, 60), (-3, 3)):
        tried = antenna(azimuth_deg=azimuth, downtilt_deg=tilt)
        result = run_study(replace(given, site=ridge_road(tried)))
        bounds = [10 + doubt.room_db for doubt in result.findings.in_doubt(Scene(ridge_road(tried)))]
        eirp = min([result.max_eirp_dbm_per_24mhz, *bounds])
        by_grid = max(by_grid, view.served(eirp + tried.gain_toward_db(view.azimuth_deg, view.elevation_deg))[0])
    best = find_designs(given, Bounds(downtilt_deg=(-3, 3)), People(*np.transpose(homes))).options[0]
    assert (best.verdict, best.people >= by_grid > 0) == ("pass", True)


def test_a_lower_antenna_is_found_when_it_hides_behind_a_ridge():
    ridge = terrain_by_northing(lambda north_m: np.where(abs(north_m + 300) < 100, 320, 270))
    given = inputs(
        ridge_road(antenna(height_agl_m=120, pattern=Isotropic())), dbs=dishes(away(160, 1000)), terrain=ridge
    )
    best = find_designs(
        given, Bounds((20, 120), turn_deg=(0, 0)), People(*np.transpose([(*away(80, 17_000), 9)]))
    ).options[0]
    assert run_study(applied(given, best)).verdict == "pass"
    assert best.antennas[0]["height_agl_m"] < 120
    assert best.antennas[0]["eirp_dbm_per_24mhz"] > run_study(given).max_eirp_dbm_per_24mhz


def test_antennas_keep_their_differences():
    site = ridge_road(antenna(eirp_dbm_per_24mhz=7, azimuth_deg=90, height_agl_m=50), antenna())
    first, second = find_designs(replace(FAILING, site=site), BOUNDS, PEOPLE).options[0].antennas
    assert (second["azimuth_deg"] - first["azimuth_deg"]) % 360 == 90
    assert second["height_agl_m"] - first["height_agl_m"] == 10
    assert second["eirp_dbm_per_24mhz"] - first["eirp_dbm_per_24mhz"] == pytest.approx(3)


def test_a_failure_that_no_design_can_cure_is_stated_with_each_option():
    found = find_designs(replace(FAILING, ngso=ngso(away(0, 500))), Bounds(turn_deg=(0, 0)))
    assert {option.verdict for option in found.options} == {"fail"}
    assert found.options[0].open_checks[0].startswith("Spacing from NGSO receivers")
    assert "No option passes every check" in found.notes[-1]


def test_the_callers_checks_are_made_again_for_each_option():
    def recheck(site):
        return [Check("mine", "Mine", "pass" if site.strongest.eirp_dbm_per_24mhz < 5 else "fail", "§1", "Text.")]

    found = find_designs(FAILING, Bounds(turn_deg=(0, 0)), recheck=recheck)
    assert [(option.key, option.verdict) for option in found.options] == [("power", "pass"), ("waivers", "fail")]


def test_nothing_is_offered_below_the_lowest_eirp():
    found = find_designs(FAILING, Bounds(turn_deg=(0, 0), eirp_dbm_per_24mhz=(11, 14)))
    assert found.options == [] and "No design within these bounds" in found.notes[-1]


def test_reversed_bounds_are_refused():
    with pytest.raises(InputError, match="lowest height"):
        Bounds(height_agl_m=(90, 30))
