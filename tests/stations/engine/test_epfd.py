from datetime import date
from math import log10

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mvdds_ops.radio.dishes import MeasuredDish
from mvdds_ops.radio.transmit import Isotropic, Sector
from stations.engine.dish_levels import dish_levels
from stations.engine.inputs import Assumptions, OperatorDates, Order
from stations.engine.prediction import predict_epfd
from stations.engine.receiver_results import STATUSES
from stations.engine.scene import Scene
from tests.factories import plain_flux
from tests.factories.engine import AS_OF, WORKED_DISHES, antenna, away, dishes, level_dishes, ridge_road, study

NEAR, JUST_OVER, CLEAR = (dish[:2] for dish in WORKED_DISHES[:3])


def statuses(result):
    return [STATUSES[code] for code in result.receivers.status]


def test_the_worked_site_matches_the_separate_script():
    result = study(dbs=dishes(*WORKED_DISHES))
    assert result.receivers.distance_m == pytest.approx([dish[2] for dish in WORKED_DISHES], abs=0.05)
    assert result.receivers.epfd_dbw_m2_4khz == pytest.approx([dish[3] for dish in WORKED_DISHES], abs=0.01)
    assert statuses(result) == ["exceeds", "exceeds", "ok", "ok", "ok"]
    check = result.checks["epfd"]
    assert (result.verdict, check.status, check.limit) == ("fail", "fail", -168.4)
    assert (check.value, check.margin) == pytest.approx((-158.02, -10.38), abs=0.01)


def test_the_worked_site_with_bo_1443_and_one_satellite():
    site = ridge_road(assumptions=Assumptions("BO.1443", satellites_deg_west=(101,)))
    levels = dish_levels(Scene(site), dishes(*WORKED_DISHES)).epfd_dbw_m2_4khz
    assert levels == pytest.approx([dish[4] for dish in WORKED_DISHES], abs=0.01)


@settings(max_examples=25)
@given(st.integers(0, 2**32 - 1), st.sampled_from(["BO.1213", "BO.1443"]), st.integers(1, 3))
def test_any_site_matches_the_plain_calculation(seed, dish_pattern, antenna_count):
    draw = np.random.default_rng(seed).uniform
    antennas = [
        antenna(
            height_agl_m=round(draw(10, 200), -2) + 10,
            eirp_dbm_per_24mhz=draw(-10, 14),
            pattern=Sector(draw(20, 200), draw(3, 30)),
            azimuth_deg=draw(0, 360),
            downtilt_deg=draw(-5, 15),
            occupied_bandwidth_mhz=draw(1, 40),
        )
        for _ in range(antenna_count)
    ]
    assumptions = Assumptions(dish_pattern, draw(0.3, 1.0), interference_factor_db=draw(0, 3))
    site = ridge_road(*antennas, latitude=draw(20, 68), longitude=draw(-160, -68), assumptions=assumptions)
    points = [away(draw(0, 360), 10 ** draw(1, 5), (site.latitude, site.longitude)) for _ in range(15)]
    ground_m = draw(0, 600, len(points))
    expected = [plain_flux.epfd(site, *point, height + 5) for point, height in zip(points, ground_m, strict=True)]
    found = dish_levels(Scene(site), dishes(*points, ground_elevation_m=ground_m)).epfd_dbw_m2_4khz
    assert found == pytest.approx(expected, abs=0.002)


def test_a_long_list_with_mixed_satellites_keeps_each_row_its_own():
    count = 20_001
    site = ridge_road(assumptions=Assumptions("BO.1443"))
    listed = dishes(*[NEAR, JUST_OVER, CLEAR] * (count // 3), satellites_deg_west=["101", None, (101,)] * (count // 3))
    levels = dish_levels(Scene(site), listed).epfd_dbw_m2_4khz.reshape(-1, 3)
    assert np.abs(levels - [-160.67, plain_flux.epfd(site, *JUST_OVER, 275), -187.00]).max() < 0.01


@pytest.mark.parametrize(("bandwidth_mhz", "rise_db"), [(6, 10 * log10(4)), (24, 0), (500, 0)])
def test_a_narrow_carrier_raises_the_level_and_a_wide_one_does_not_lower_it(bandwidth_mhz, rise_db):
    found = predict_epfd(ridge_road(antenna(occupied_bandwidth_mhz=bandwidth_mhz)), *NEAR)
    assert found.epfd_dbw_m2_4khz == pytest.approx(-158.02 + rise_db, abs=0.01)


def test_surveyed_building_shielding_is_taken_off():
    found = predict_epfd(ridge_road(), *NEAR, shielding_db=12)
    assert (found.epfd_dbw_m2_4khz, found.margin_db, found.shielding_db) == pytest.approx((-170.02, 1.62, 12), abs=0.01)


def test_a_measured_dish_pattern_is_used():
    site = ridge_road(assumptions=Assumptions(MeasuredDish("Flat", (0, 1, 180), (0, -43.5, -43.5))))
    assert predict_epfd(site, *NEAR).epfd_dbw_m2_4khz == pytest.approx(-168.02, abs=0.01)


def test_a_low_satellite_puts_a_distant_site_in_a_dishs_main_beam():
    fairbanks = (64.84, -147.72)
    sky = plain_flux.look((*fairbanks, 0), (42_164_170 * plain_flux.cosd(-77), 42_164_170 * plain_flux.sind(-77), 0))
    assert sky[1] < 0
    sky = plain_flux.look((*fairbanks, 0), (42_164_170 * plain_flux.cosd(-81), 42_164_170 * plain_flux.sind(-81), 0))
    latitude, longitude = away(sky[0], 40_000, fairbanks)
    assumptions = Assumptions(satellites_deg_west=(77, 81))
    site = ridge_road(antenna(pattern=Isotropic()), latitude=latitude, longitude=longitude, assumptions=assumptions)
    result = study(site, dbs=dishes(fairbanks))
    assert statuses(result) == ["exceeds"]
    assert max(result.contour_m) > 40_000


def test_a_dish_with_no_satellite_in_view_cannot_be_shown_to_pass():
    check = study(dbs=dishes(CLEAR, satellites_deg_west=["179"])).checks["epfd"]
    assert check.status == "incomplete"
    assert check.value > -177.06 + 33


def test_a_site_in_guam_is_told_that_the_default_satellites_are_out_of_view():
    result = study(ridge_road(latitude=13.45, longitude=144.78), dbs=dishes((13.40, 144.75)))
    assert (result.verdict, result.checks["epfd"].limit) == ("incomplete", -172.1)
    assert "None of the assumed satellites is above the horizon" in result.summary["notes"][0]


@pytest.mark.parametrize(("shielding_db", "verdict"), [(0.17, "fail"), (0.19, "pass")])
def test_both_sides_of_the_limit(shielding_db, verdict):
    assert study(dbs=level_dishes(JUST_OVER, shielding_db=[shielding_db])).verdict == verdict


def test_a_missing_list_is_incomplete_and_an_empty_one_passes():
    assert study(dbs=None).verdict == "incomplete"
    assert study(dbs=dishes()).verdict == "pass"


def test_dish_elevations_without_the_sites_leave_the_check_incomplete():
    site = ridge_road(ground_elevation_m=None)
    assert study(site, dbs=dishes(CLEAR, ground_elevation_m=[300])).checks["epfd"].status == "incomplete"
    assert study(site, dbs=dishes(CLEAR)).checks["epfd"].status == "pass"


@pytest.mark.parametrize(
    ("place", "limit"),
    [
        ((39.1, -84.4), -169.8),
        ((38.9, -84.5), -168.4),
        ((36.99, -120), -171.0),
        ((37, -120), -172.1),
        ((37.01, -120), -172.1),
        ((37.5, -116), -171.0),
        ((21.3, -157.85), -172.1),
        ((18.4, -66.1), -172.1),
        ((30, -60), -172.1),
    ],
)
def test_the_limit_is_that_of_the_dishs_own_region(place, limit):
    assert predict_epfd(ridge_road(), *place).limit_dbw_m2_4khz == limit


def test_the_study_says_when_it_chose_the_stricter_limit():
    details = " ".join(study(dbs=dishes((37, -120), (18.4, -66.1))).checks["epfd"].details)
    assert "exactly 37° N" in details and "outside the listed regions" in details


def test_a_customer_is_of_record_through_30_days_after_the_notice_or_with_no_install_date():
    listed = dishes(NEAR, NEAR, NEAR, installed_on=[date(2026, 4, 1), date(2026, 4, 2), None])
    assert statuses(study(dbs=listed, dbs_notified_on=OperatorDates(date(2026, 3, 2)))) == [
        "exceeds",
        "not_of_record",
        "exceeds",
    ]
    assert statuses(study(dbs=listed)) == ["exceeds"] * 3


def test_each_operator_has_its_own_cut_off():
    listed = dishes(*[NEAR] * 4, installed_on=[date(2026, 4, 15)] * 4, operator=["Early", "Late", "Untold", None])
    notices = OperatorDates(None, {"Early": date(2026, 3, 2), "Late": date(2026, 4, 1), "Untold": None})
    assert statuses(study(dbs=listed, dbs_notified_on=notices)) == ["not_of_record", "exceeds", "exceeds", "exceeds"]


@pytest.mark.parametrize(
    ("signed_on", "agreed", "status", "verdict"),
    [
        (AS_OF, None, "waived", "pass"),
        (date(2026, 6, 2), None, "exceeds", "fail"),
        (AS_OF, -158.02, "waived", "pass"),
        (AS_OF, -158.04, "exceeds", "fail"),
        (None, -100, "exceeds", "fail"),
    ],
)
def test_a_waiver_holds_once_signed_and_up_to_its_agreed_level(signed_on, agreed, status, verdict):
    waivers = {"waiver_signed_on": [signed_on, AS_OF], "agreed_epfd_dbw_m2_4khz": [agreed, -190]}
    result = study(dbs=level_dishes(NEAR, CLEAR, **waivers))
    assert (statuses(result), result.verdict) == ([status, "ok"], verdict)


def test_an_fcc_order_replaces_the_limit_and_is_cited():
    check = study(dbs=level_dishes(NEAR), orders=(Order("epfd", -158, "DA 26-1"),)).checks["epfd"]
    assert (check.status, check.limit) == ("pass", -158)
    assert "DA 26-1" in check.rule


def test_two_lawful_sites_that_exceed_together_get_attention():
    site = ridge_road(antenna(eirp_dbm_per_24mhz=8))
    twin = ridge_road(antenna(eirp_dbm_per_24mhz=8), name="Twin")
    result = study(site, dbs=dishes(JUST_OVER), other_sites=(twin,))
    check = result.checks["epfd_sum"]
    assert (result.verdict, check.status) == ("pass", "attention")
    assert check.value == pytest.approx(-168.22 - 2 + 3.01, abs=0.01)
    faint = ridge_road(antenna(eirp_dbm_per_24mhz=0))
    assert study(site, dbs=dishes(JUST_OVER), other_sites=(faint,)).checks["epfd_sum"].status == "pass"
