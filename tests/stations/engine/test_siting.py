from datetime import date

import pytest
import shapely

from mvdds_ops.radio.transmit import Omni, Sector, TwoCut
from stations.engine.area_checks import licensed_area_check, quiet_zone_check, survey_check
from stations.engine.border import border_check
from stations.engine.inputs import OperatorDates, Order
from stations.engine.limits import Limits
from stations.engine.ngso import ngso_check
from tests.factories.engine import AS_OF, antenna, away, inputs, ngso, ridge_road

CLOSE = away(45, 4000)
# The 49th parallel in Montana, where the monuments stand within 300 m of it.
ON_THE_LINE = (49.0, -108.0)


def spacing(listed, **changes):
    return ngso_check(inputs(ngso=listed, **changes))[0]


@pytest.mark.parametrize(("distance_m", "status"), [(9999, "fail"), (10_001, "pass")])
def test_ngso_spacing_is_10_km_along_the_ground(distance_m, status):
    check = spacing(ngso(away(200, 30_000), away(10, distance_m)))
    assert (check.status, check.value, check.limit) == (status, pytest.approx(distance_m / 1000), 10)


def test_a_missing_ngso_list_is_incomplete_and_an_empty_one_passes():
    assert (spacing(None).status, spacing(ngso()).status, spacing(ngso()).value) == ("incomplete", "pass", None)


def test_the_distance_is_to_the_nearest_receiver_that_qualifies():
    check = spacing(ngso(CLOSE, away(0, 11_000), away(0, 12_000), use=["test", "monitoring", "subscriber"]))
    assert (check.status, check.value) == ("pass", pytest.approx(12))


def test_each_operator_is_judged_on_its_own_notice_date():
    listed = ngso(CLOSE, CLOSE, operator=["Early", "Late"], in_service_on=[date(2026, 5, 1)] * 2)
    dates = OperatorDates(None, {"Early": date(2026, 3, 2), "Late": date(2026, 5, 1)})
    check, rows = ngso_check(inputs(ngso=listed, ngso_test_on=dates))
    assert check.status == "fail"
    assert {row["operator"]: row["status"] for row in rows} == {"Early": "not_qualifying", "Late": "too_close"}


@pytest.mark.parametrize(("agreed", "status"), [({"A", "B"}, "pass"), ({"A"}, "fail"), (set(), "fail")])
def test_every_affected_operator_must_agree(agreed, status):
    listed = ngso(CLOSE, CLOSE, away(0, 20_000), operator=["A", "B", "C"])
    assert spacing(listed, ngso_agreements=frozenset(agreed)).status == status


@pytest.mark.parametrize(("signed_on", "status"), [(AS_OF, "pass"), (date(2026, 6, 2), "fail")])
def test_an_agreement_in_the_list_counts_once_it_is_signed(signed_on, status):
    assert spacing(ngso(CLOSE, agreement_signed_on=[signed_on])).status == status


def test_no_agreement_covers_a_receiver_whose_operator_is_unknown():
    assert spacing(ngso(CLOSE), ngso_agreements=frozenset({"A", ""})).status == "fail"


def test_an_fcc_order_shortens_the_spacing():
    assert spacing(ngso(CLOSE), orders=(Order("ngso_spacing", 3.9, "DA 26-3"),)).status == "pass"


def border(distance_km, limits=None, **changes):
    latitude, longitude = away(180, distance_km * 1000, ON_THE_LINE)
    return border_check(ridge_road(antenna(**changes), latitude=latitude, longitude=longitude), limits or Limits())


@pytest.mark.parametrize(
    ("distance_km", "azimuth", "status"),
    [
        (6.5, 180, "fail"),
        (8.047, 180, "incomplete"),
        (15, 180, "pass"),
        (15, 0, "attention"),
        # From 30 km the border points within 35 miles lie up to 57.8° either side of north.
        (30, 152, "attention"),
        (30, 164, "pass"),
        (54.5, 0, "attention"),
        (58, 0, "pass"),
    ],
)
def test_the_border_bars_5_miles_and_needs_coordination_when_facing_it_within_35(distance_km, azimuth, status):
    check = border(distance_km, azimuth_deg=azimuth)
    assert (check.status, check.value) == (status, pytest.approx(distance_km, abs=0.5))


@pytest.mark.parametrize("distance_km", [8.047, 56.327])
def test_a_distance_within_the_lines_error_of_a_limit_is_too_close_to_call(distance_km):
    assert "too close to call" in border(distance_km, azimuth_deg=0).summary


@pytest.mark.parametrize("pattern", [Omni(10), Sector(360, 10), TwoCut.of("Round", [0, 180], [0, -1], [0], [0])])
def test_an_all_around_antenna_always_looks_toward_the_border(pattern):
    assert border(30, pattern=pattern, azimuth_deg=180).status == "attention"


def test_an_fcc_order_replaces_the_5_miles():
    assert border(6.5, Limits([Order("border", 4, "DA 26-4")]), pattern=Omni(10)).status == "attention"


@pytest.mark.parametrize(
    ("place", "status", "country"),
    [
        ((41.50, -81.69), "attention", "Canada"),
        ((42.33, -83.05), "fail", "Canada"),
        ((31.76, -106.49), "fail", "Mexico"),
    ],
    ids=["Cleveland, across Lake Erie", "Detroit", "El Paso"],
)
def test_real_cities_near_a_border(place, status, country):
    latitude, longitude = away(330, 1000, place)
    check = border_check(ridge_road(antenna(pattern=Omni(10)), latitude=latitude, longitude=longitude), Limits())
    assert check.status == status and country in check.summary


@pytest.mark.parametrize("distance_km", [20, 70, 150, 250])
def test_a_site_in_canada_does_not_pass(distance_km):
    assert border(-distance_km).status == "incomplete"


@pytest.mark.parametrize(
    ("place", "status"), [((38.43, -79.84), "attention"), ((18.35, -66.75), "attention"), ((35.96, -83.92), "pass")]
)
def test_quiet_zones_need_consent(place, status):
    assert quiet_zone_check(ridge_road(latitude=place[0], longitude=place[1])).status == status


@pytest.mark.parametrize(
    ("area", "status"),
    [
        (shapely.box(-84, 35, -83.919, 36), "pass"),
        (shapely.box(-84, 35, -83.921, 36), "fail"),
        (shapely.MultiPolygon(), "incomplete"),
    ],
)
def test_the_site_must_be_inside_the_licensed_area(area, status):
    assert licensed_area_check(ridge_road(), area).status == status


def south_to(distance_m):
    return shapely.box(-85, away(180, distance_m)[0], -83, 37)


@pytest.mark.parametrize(
    ("surveyed", "status"),
    [
        ({"All": south_to(2005)}, "pass"),
        ({"All": south_to(1995)}, "incomplete"),
        ({"A": south_to(9000), "B": None}, "incomplete"),
        ({}, "incomplete"),
    ],
)
def test_each_operators_survey_must_cover_the_contour(surveyed, status):
    assert survey_check(inputs(dbs_surveyed=surveyed, assume_level_ground=True), [2000] * 360).status == status


@pytest.mark.parametrize(("distance_m", "status"), [(10_005, "pass"), (9995, "incomplete")])
def test_an_ngso_list_must_cover_the_10_km_ring(distance_m, status):
    assert spacing(ngso(), ngso_surveyed={"A": south_to(distance_m)}).status == status
    assert spacing(ngso(CLOSE), ngso_surveyed={"A": south_to(distance_m)}).status == "fail"
