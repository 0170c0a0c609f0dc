from datetime import date, timedelta

import numpy as np
import pytest

from stations.engine.dish_levels import dish_levels
from stations.engine.epfd import epfd_check, findings_at
from stations.engine.inputs import OperatorDates
from stations.engine.ngso import ngso_check
from stations.engine.scene import Scene
from tests.factories.engine import AS_OF, antenna, away, dishes, inputs, level_dishes, ngso, ridge_road


def checked(listed, site=None, **changes):
    scene = Scene.of(given := inputs(site, dbs=listed, **changes))
    return epfd_check(given, scene, findings_at(given, scene, listed))


@pytest.mark.parametrize(
    ("azimuth_deg", "distance_m", "error_m"),
    [(180, 5000, 30), (180, 555, 150), (30, 90, 30), (45, 120, 150), (90, 400, 75)],
)
def test_a_located_dish_gets_no_less_than_anywhere_within_its_error(azimuth_deg, distance_m, error_m):
    center, draw = away(azimuth_deg, distance_m), np.random.default_rng(1)
    radii_m = error_m * np.minimum(1.05 * np.sqrt(draw.random(40_000)), 1)
    spots = away(draw.uniform(0, 360, 40_000), radii_m, np.repeat([center], 40_000, axis=0).T)
    plain = dish_levels(Scene.of(inputs()), level_dishes(*zip(*spots, strict=True))).epfd_dbw_m2_4khz.max()
    assert plain - 0.05 <= checked(level_dishes(center, position_error_m=[error_m])).value <= plain + 0.3


def test_the_error_counts_on_unknown_ground_too():
    """At 1.5 km, a dish 400 m aside is far off the line to a satellite, and the error reaches that line."""
    site, on_line = ridge_road(antenna(azimuth_deg=60, eirp_dbm_per_24mhz=0)), away(59.5, 1500)
    aside = away(150, 400, on_line)
    statuses = [
        checked(dishes(place, satellites_deg_west=["129"], position_error_m=[error_m]), site).status
        for place, error_m in [(on_line, 0), (aside, 0), (aside, 400)]
    ]
    assert statuses == ["incomplete", "pass", "incomplete"]


@pytest.mark.parametrize(
    ("column", "day", "status"),
    [
        ("waiver_signed_on", date(2001, 12, 31), "fail"),
        ("waiver_signed_on", date(2002, 1, 1), "pass"),
        ("installed_on", AS_OF, "pass"),
        ("installed_on", AS_OF + timedelta(1), "fail"),
    ],
)
def test_a_date_that_cannot_be_right_excuses_no_dish(column, day, status):
    notified = OperatorDates(date(2024, 3, 1))
    assert checked(level_dishes(away(180, 555), **{column: [day]}), dbs_notified_on=notified).status == status


@pytest.mark.parametrize(
    ("column", "day", "status"),
    [
        ("agreement_signed_on", date(1999, 12, 31), "fail"),
        ("in_service_on", AS_OF + timedelta(366), "pass"),
        ("in_service_on", AS_OF + timedelta(367), "fail"),
    ],
)
def test_nor_an_ngso_receiver(column, day, status):
    given = inputs(ngso=ngso(away(0, 4000), **{column: [day]}), ngso_test_on=OperatorDates(AS_OF))
    assert ngso_check(given)[0].status == status
