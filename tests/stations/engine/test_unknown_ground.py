"""Ground that is unknown or known twice. The reference is the plain script in the factories."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mvdds_ops.radio.transmit import Sector
from stations.engine import command
from stations.engine.contour import contour_polygon
from stations.engine.dish_levels import dish_levels
from stations.engine.explain import explain
from stations.engine.inputs import Assumptions
from stations.engine.scene import Scene
from stations.engine.unknown_ground import doubts
from tests.factories import engine as make
from tests.factories import plain_flux
from tests.factories.ground import heights, write_geotiff

LIMIT = -168.4
LEVEL = make.terrain_by_northing(lambda north_m: 270)
NEAR, NEAR_EPFD = (35.955, -83.92), -158.02
# Under the beam of a 2° antenna on level ground, and in it on a slope.
NARROW = make.antenna(pattern=Sector(90, 2), downtilt_deg=0)
BELOW_THE_BEAM = make.away(180, 600)


def epfd(site=None, **changes):
    return make.study(site, **changes).checks["epfd"]


def at_every_height(site, point):
    """The plain script's level at the worst height that unknown ground may have. A fine sweep says where to look."""
    distance_m = make.Geod(ellps="GRS80").inv(site.longitude, site.latitude, point[1], point[0])[2]
    reach_m = min(distance_m * math.tan(math.radians(30)), 1500)
    listed = make.dishes(*[point] * 4001, ground_elevation_m=270 + np.linspace(-reach_m, reach_m, 4001))
    likely_m = listed.ground_elevation_m[dish_levels(Scene(site), listed).epfd_dbw_m2_4khz.argmax()]
    tried_m = [likely_m, *(270 + np.linspace(-reach_m, reach_m, 21))]
    return max(plain_flux.epfd(site, *point, ground_m + 5) for ground_m in tried_m)


def test_a_dish_that_a_slope_would_lift_into_the_beam_is_incomplete_and_keeps_its_level_ground_figure():
    site, listed = make.ridge_road(NARROW), make.dishes(BELOW_THE_BEAM)
    bounded, level = make.study(site, dbs=listed), make.study(site, dbs=listed, assume_level_ground=True)
    assert (bounded.verdict, level.verdict) == ("incomplete", "pass")
    assert bounded.checks["epfd"].value == level.checks["epfd"].value < LIMIT
    assert bounded.max_eirp_dbm_per_24mhz == level.max_eirp_dbm_per_24mhz
    assert "unknown ground taken as level" in bounded.summary["binding"]["text"]
    assert level.summary["headline"].startswith("What-if")
    assert epfd(site, dbs=make.dishes(BELOW_THE_BEAM, ground_elevation_m=[325])).status == "fail"
    assert epfd(site, dbs=listed, terrain=LEVEL).status == "pass"


@pytest.mark.parametrize(("over_db", "status"), [(-0.02, "pass"), (0.02, "incomplete")])
def test_the_check_passes_only_if_it_passes_at_the_worst_height(over_db, status):
    eirp = 10 + LIMIT - at_every_height(make.ridge_road(NARROW), BELOW_THE_BEAM) + over_db
    site = make.ridge_road(replace(NARROW, eirp_dbm_per_24mhz=eirp))
    assert epfd(site, dbs=make.dishes(BELOW_THE_BEAM)).status == status


@settings(max_examples=40)
@given(
    azimuth=st.floats(0, 360),
    distance_m=st.floats(20, 12_000),
    tilt=st.floats(-10, 15),
    width=st.sampled_from([1, 3, 12, 40]),
    dish=st.sampled_from([("BO.1213", 0.45), ("BO.1443", 0.45), ("BO.1213", 1.8)]),
    satellites=st.sampled_from([Assumptions().satellites_deg_west, (129.0,), (148.0, 61.5)]),
)
def test_the_bound_is_the_worst_of_all_heights_and_no_shortcut_hides_a_dish(
    azimuth, distance_m, tilt, width, dish, satellites
):
    antenna = make.antenna(pattern=Sector(90, width), downtilt_deg=tilt)
    site, point = make.ridge_road(antenna, assumptions=Assumptions(*dish, satellites)), make.away(azimuth, distance_m)
    worst_db = at_every_height(site, point)
    (doubt,) = doubts(Scene(site), make.dishes(point), np.array([True]), np.array([worst_db - 0.02]))
    assert doubt.epfd_dbw_m2_4khz == pytest.approx(worst_db, abs=0.05)


def test_a_dish_that_fails_on_level_ground_fails():
    assert epfd(dbs=make.dishes(NEAR)).status == "fail"


def test_a_dish_beyond_the_edge_of_the_terrain_is_bounded_too():
    void_to_the_south = make.terrain_by_northing(lambda north_m: np.where(north_m < -300, np.nan, 270))
    assert (
        epfd(make.ridge_road(NARROW), dbs=make.dishes(BELOW_THE_BEAM), terrain=void_to_the_south).status == "incomplete"
    )


@pytest.mark.parametrize(("eirp", "status"), [(13.3, "pass"), (13.35, "incomplete")])
def test_a_beam_tilted_off_level_ground_passes_the_pfd_only_if_its_peak_would(eirp, status):
    """The peak of 14 dBm gives -134.32 at 3 km, so 13.32 dBm gives the limit."""
    site = make.ridge_road(make.antenna(eirp_dbm_per_24mhz=eirp, downtilt_deg=15))
    assert make.study(site).checks["pfd"].status == status
    assert make.study(site, assume_level_ground=True).checks["pfd"].status == "pass"


def test_a_survey_of_the_level_ground_contour_is_not_enough_where_the_ground_is_unknown():
    def status(radius_m, **changes):
        surveyed = {"All": contour_polygon(make.LATITUDE, make.LONGITUDE, [radius_m] * 360)}
        return make.study(site, dbs_surveyed=surveyed, **changes).checks["survey"].status

    site = make.ridge_road(NARROW, replace(NARROW, azimuth_deg=0, downtilt_deg=-10, eirp_dbm_per_24mhz=13))
    level_m = max(make.study(site).contour_m) + 30
    assert at_every_height(site, make.away(0, level_m + 100)) > LIMIT
    assert [status(level_m), status(level_m + 100, terrain=LEVEL), status(15_000)] == ["incomplete", "pass", "pass"]


@pytest.mark.parametrize(
    ("given_m", "cause"), [(0, "not known"), (886, "in feet"), (330, "top of the mast"), (700, "Check the figure")]
)
def test_a_sites_elevation_that_the_terrain_contradicts_cannot_hide_a_failure(given_m, cause):
    result = make.study(make.ridge_road(ground_elevation_m=given_m), dbs=make.dishes(NEAR), terrain=LEVEL)
    check = result.checks["epfd"]
    assert (check.status, check.value >= NEAR_EPFD - 0.05) == ("fail", True)
    assert cause in check.details[0] and "270.0 m" in check.details[0]
    assert explain(result.summary, result.receivers, 0).epfd_dbw_m2_4khz == pytest.approx(check.value, abs=0.01)


@pytest.mark.parametrize(("given_m", "disputed"), [(285, False), (285.1, True), (255, False), (254.9, True)])
def test_elevations_disagree_past_15_m(given_m, disputed):
    assert bool(Scene(make.ridge_road(ground_elevation_m=given_m), LEVEL).other_grounds_m) is disputed


@pytest.mark.parametrize("given_m", [0, 886])
def test_a_dishs_wrong_elevation_gives_no_pass_with_terrain_or_without(given_m):
    listed = make.dishes(NEAR, ground_elevation_m=[given_m])
    assert epfd(dbs=listed, terrain=LEVEL).value == pytest.approx(NEAR_EPFD, abs=0.05)
    assert epfd(dbs=listed).status == "incomplete"


def test_terrain_in_feet_cannot_hide_a_failure():
    check = epfd(dbs=make.dishes(NEAR), terrain=make.terrain_by_northing(lambda north_m: 270 / 0.3048))
    assert (check.status, "terrain is probably in feet" in check.details[0]) == ("fail", True)


def test_a_certificate_settles_the_elevation_and_the_pass_says_so():
    site = make.ridge_road(ground_elevation_m=700, elevation_certificate="the certificate of a surveyor")
    result = make.study(site, dbs=make.dishes(NEAR), terrain=LEVEL)
    assert result.verdict == "pass"
    assert [fact["kind"] for fact in result.summary["rests_on"]] == ["elevation"]
    listed, papers = make.dishes(NEAR, ground_elevation_m=[0]), frozenset({("dish_elevation", 1)})
    assert epfd(dbs=listed, terrain=LEVEL, papers=papers).status == "pass"


def test_a_wrong_elevation_cannot_hide_a_pfd_failure():
    site = make.ridge_road(make.antenna(eirp_dbm_per_24mhz=14), ground_elevation_m=886)
    assert make.study(site, terrain=LEVEL).checks["pfd"].value == pytest.approx(-134.32, abs=0.05)


def run(capsys, *arguments):
    status = command.main([*map(str, arguments), "--json"])
    return status, json.loads(capsys.readouterr().out)


def test_the_command_labels_a_what_if_and_takes_sea_for_the_voids_off_a_coast(tmp_path, capsys):
    """Half Moon Bay, California: the beam points west over the Pacific, where the tile is void."""
    site = make.SITE_TOML.replace("35.96", "37.46").replace("-83.92", "-122.44").replace("= 270", "= 10")
    site = site.replace("= 180", "= 270").replace("24mhz = 10", "24mhz = 14").replace("tilt_deg = 1", "tilt_deg = 15")
    (tmp_path / "site.toml").write_text(site)
    (tmp_path / "none.csv").write_text("latitude,longitude\n")
    land = heights(lambda north_m, east_m: np.where(east_m < -1500, np.nan, 10), 37.46, -122.44, 0.3)
    study = tmp_path / "site.toml", "--dbs", tmp_path / "none.csv", "--ngso", tmp_path / "none.csv"
    study += "--terrain", write_geotiff(tmp_path / "land.tif", *land)
    assert run(capsys, *study)[0] == 3
    status, result = run(capsys, *study, "--assume-level-ground")
    assert (status, result["assumes_level_ground"]) == (0, True)
    status, result = run(capsys, *study, "--sea", "37.1,-122.9,37.8,-122.3")
    assert (status, result["assumes_level_ground"]) == (0, False)
    assert any(note.startswith("Recorded as sea") for note in result["notes"])


@pytest.mark.reference
@pytest.mark.parametrize(
    ("site", "dishes", "terrain"),
    [
        ("site-no-ground.toml", "dbs-ground-zero.csv", "dem-control.tif"),
        ("site-ground-300.toml", "dbs-one-near.csv", "dem-feet-no-unit.tif"),
    ],
)
def test_the_reported_elevation_cases_fail(reference_data, capsys, site, dishes, terrain):
    files = reference_data.parent / "cases" / "files"
    lists = "--dbs", files / dishes, "--ngso", files / "ngso-none.csv"
    assert run(capsys, files / site, *lists, "--terrain", files / terrain)[0] == 1


def test_the_worst_of_many_dishes_is_found_though_the_far_ones_are_passed_over():
    draw = np.random.default_rng(3)
    points = [make.away(*pair) for pair in zip(draw.uniform(0, 360, 700), draw.uniform(300, 3000, 700), strict=True)]
    given = Scene(make.ridge_road(NARROW)), make.dishes(*points), np.ones(700, bool), np.full(700, LIMIT)
    assert doubts(*given, only_worst=True) == doubts(*given)[:1] != []
