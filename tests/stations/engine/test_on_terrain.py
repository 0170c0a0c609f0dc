import numpy as np
import pytest

from mvdds_ops.radio.terrain import Terrain
from mvdds_ops.radio.transmit import Sector
from stations.engine.explain import path_to
from stations.engine.prediction import predict_epfd
from tests.factories.engine import WORKED_DISHES, antenna, away, dishes, ridge_road, study, terrain_by_northing

BEHIND_THE_RIDGE = WORKED_DISHES[1][:2]


def ridge(north_m):
    return np.where(abs(north_m + 1000) < 120, 450, 270)


def test_level_terrain_gives_the_elevations_and_changes_nothing_else():
    result = study(
        ridge_road(ground_elevation_m=None), dbs=dishes(*WORKED_DISHES), terrain=terrain_by_northing(lambda _: 270)
    )
    assert result.summary["ground"] == {"elevation_m": pytest.approx(270), "source": "terrain"}
    assert result.receivers.epfd_dbw_m2_4khz == pytest.approx([dish[3] for dish in WORKED_DISHES], abs=0.01)
    assert (result.haat_m, result.summary["notes"]) == (60, [])


def test_a_ridge_earns_at_most_20_db_and_buildings_add_to_it():
    found = predict_epfd(ridge_road(), *BEHIND_THE_RIDGE, terrain=terrain_by_northing(ridge), shielding_db=4)
    assert (found.shielding_db, found.epfd_dbw_m2_4khz) == pytest.approx((24, -168.22 - 24), abs=0.01)


def test_the_path_profile_shows_the_shielding_that_was_credited():
    low = terrain_by_northing(lambda north_m: np.where(abs(north_m + 1000) < 120, 312, 270))
    result = study(ridge_road(ground_elevation_m=250), dbs=dishes(BEHIND_THE_RIDGE), terrain=low)
    profile = path_to(result.summary, result.receivers, 0, low)
    assert 5 < profile.shielding_db < 20
    assert profile.shielding_db == pytest.approx(result.receivers.shielding_db[0])


def test_a_void_on_the_path_earns_no_shielding_and_is_reported():
    holed = terrain_by_northing(lambda north_m: np.where(abs(north_m + 1700) < 120, np.nan, ridge(north_m)))
    result = study(dbs=dishes(BEHIND_THE_RIDGE), terrain=holed)
    assert (result.verdict, result.receivers.shielding_db.tolist()) == ("fail", [0])
    notes = " ".join(result.summary["notes"])
    assert "on the path to 1 dish" in notes and "south from 1.5 km" in notes and "north from" not in notes


@pytest.mark.parametrize(("site_ground_m", "dish_ground_m"), [(82, None), (270, 82)], ids=["site", "dish"])
def test_an_elevation_given_below_the_terrain_earns_no_shielding(site_ground_m, dish_ground_m):
    site, level = ridge_road(ground_elevation_m=site_ground_m), terrain_by_northing(lambda _: 270)
    assert predict_epfd(site, *BEHIND_THE_RIDGE, terrain=level, ground_elevation_m=dish_ground_m).shielding_db == 0


def test_a_ground_elevation_far_from_the_terrains_is_questioned():
    notes = study(ridge_road(ground_elevation_m=886), terrain=terrain_by_northing(lambda _: 270)).summary["notes"]
    assert "given as 886.0 m, but the terrain has 270.0 m" in notes[0]


def test_haat_is_unknown_on_short_terrain_unless_entered_by_hand():
    short = terrain_by_northing(lambda _: 270, half_width_deg=0.1)
    result = study(terrain=short)
    assert (result.haat_m, result.verdict) == (None, "pass")
    assert any("No terrain on the 0° radial" in note for note in result.summary["notes"])
    entered = study(ridge_road(haat_m=71, haat_source="USGS quadrangle"), terrain=short)
    assert (entered.haat_m, entered.summary["haat"]["source"]) == (71, "entered by hand from USGS quadrangle")


def test_terrain_of_somewhere_else_is_reported_and_shields_nothing():
    elsewhere = Terrain.from_array(np.full((5, 5), 900.0), north_deg=45, west_deg=-72, step_deg=0.01)
    for ground_m in (None, 270):
        result = study(ridge_road(ground_elevation_m=ground_m), dbs=dishes(BEHIND_THE_RIDGE), terrain=elsewhere)
        assert result.checks["epfd"].value == pytest.approx(-168.22, abs=0.01)
        assert "does not cover the site" in result.summary["notes"][0]


@pytest.mark.parametrize(("ground_m", "status"), [(None, "incomplete"), (270, "fail")])
def test_a_void_under_the_site_does_not_turn_a_hill_in_its_beam_into_level_ground(ground_m, status):
    raised = antenna(eirp_dbm_per_24mhz=14, downtilt_deg=-3, pattern=Sector(90, 4))
    site, on_the_hill = ridge_road(raised, ground_elevation_m=ground_m), dishes(away(180, 3100))
    hill = terrain_by_northing(
        lambda north_m: np.where(abs(north_m) < 200, np.nan, np.interp(-north_m, [2500, 2900], [270, 487]))
    )
    assert study(site, dbs=on_the_hill, assume_level_ground=True).verdict == "pass"
    checks = study(site, dbs=on_the_hill, terrain=hill).checks
    assert (checks["pfd"].status, checks["epfd"].status) == (status, status)


@pytest.mark.reference
def test_the_worked_site_in_new_hampshire(reference_data):
    site = ridge_road(antenna(height_agl_m=30), latitude=44.5, longitude=-71.5, ground_elevation_m=None)
    terrain = Terrain.open(reference_data / "terrain" / "N44W072.hgt")
    result = study(site, dbs=dishes((44.55, -71.42), (44.48, -71.53)), terrain=terrain)
    assert result.haat_m == pytest.approx(-128.99, abs=3)  # SPLAT! 1.4.2
    assert result.receivers.shielding_db.tolist() == [20, 0]
