import json
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from mvdds_ops.errors import InputError
from mvdds_ops.radio.transmit import Isotropic, Omni
from stations.engine.checks import Check
from stations.engine.explain import explain
from stations.engine.inputs import Assumptions, Order, SiteSpec
from stations.engine.limits import Limits
from stations.engine.receiver_results import ReceiverResults
from stations.engine.study import run_study
from stations.engine.transmitter_checks import band_check, eirp_check, rf_safety_check
from tests.factories.engine import AS_OF, WORKED_DISHES, antenna, dishes, inputs, ridge_road, study, terrain_by_northing


@pytest.mark.parametrize(("eirp", "status"), [(14, "pass"), (14.01, "fail")])
def test_each_antenna_is_held_to_14_dbm(eirp, status):
    check = eirp_check(ridge_road(antenna(), antenna(eirp_dbm_per_24mhz=eirp)), Limits())
    assert (check.status, check.value, check.limit) == (status, eirp, 14)


def test_an_fcc_order_raises_the_eirp_limit_and_is_cited():
    check = eirp_check(ridge_road(antenna(eirp_dbm_per_24mhz=20)), Limits([Order("eirp", 20, "DA 10-1103")]))
    assert (check.status, check.rule) == ("pass", "§101.113(a), as changed by DA 10-1103")


@pytest.mark.parametrize(
    ("low", "high", "width", "status"),
    [
        (12_200, 12_700, 500, "pass"),
        (12_199.9, 12_700, 24, "fail"),
        (12_200, 12_700.1, 24, "fail"),
        (12_200, 12_700, 501, "fail"),
    ],
)
def test_channels_must_lie_inside_the_band(low, high, width, status):
    site = ridge_road(antenna(occupied_bandwidth_mhz=width), lowest_frequency_mhz=low, highest_frequency_mhz=high)
    assert band_check(site).status == status


@pytest.mark.parametrize(
    ("eirp", "watts", "status"), [(14, 0.523, "pass"), (48.9, 1617, "pass"), (49, 1655, "attention")]
)
def test_rf_safety_counts_the_whole_band(eirp, watts, status):
    check = rf_safety_check(ridge_road(antenna(eirp_dbm_per_24mhz=eirp)))
    assert (check.value, check.status) == (pytest.approx(watts, rel=0.001), status)


@pytest.mark.parametrize(
    ("site", "listed", "limit", "eirp"),
    [
        (ridge_road(), WORKED_DISHES, "epfd", 10 - 10.38),
        (ridge_road(), WORKED_DISHES[2:], "pfd", 10 + 3.32),
        (ridge_road(antenna(downtilt_deg=10)), [], "eirp", 14),
    ],
)
def test_the_highest_lawful_eirp_passes_and_a_little_more_fails(site, listed, limit, eirp):
    result = study(site, dbs=dishes(*listed), assume_level_ground=True)
    highest = result.max_eirp_dbm_per_24mhz
    assert (result.summary["binding"]["limit"], highest) == (limit, pytest.approx(eirp, abs=0.02))
    for step_db, verdict in ((0, "pass"), (0.011, "fail")):
        moved = replace(site, antennas=(replace(site.antennas[0], eirp_dbm_per_24mhz=highest + step_db),))
        assert study(moved, dbs=dishes(*listed), assume_level_ground=True).verdict == verdict


def test_the_highest_eirp_moves_all_antennas_together_and_ignores_waived_dishes():
    site = ridge_road(antenna(eirp_dbm_per_24mhz=4), antenna())
    result = study(site, dbs=dishes(*WORKED_DISHES[:2], id=["A", "B"], waiver_signed_on=[AS_OF, None]))
    assert result.max_eirp_dbm_per_24mhz == pytest.approx(10 - 0.18 - 0.97, abs=0.02)
    assert "dish B" in result.summary["binding"]["text"]


@pytest.mark.parametrize(
    ("status", "dbs", "verdict"),
    [
        ("attention", dishes(), "pass"),
        ("incomplete", dishes(), "incomplete"),
        ("fail", None, "fail"),
        ("typo", dishes(), "incomplete"),
    ],
)
def test_a_callers_check_counts_toward_the_verdict(status, dbs, verdict):
    assert study(dbs=dbs, extra_checks=(Check("mine", "Mine", status, "§1", "Text."),)).verdict == verdict


def test_a_callers_check_cannot_replace_one_of_the_studys():
    with pytest.raises(ValueError, match="Two checks are named epfd"):
        study(extra_checks=(Check("epfd", "Mine", "pass", "§1", "Text."),))


def test_a_site_with_no_antenna_is_refused():
    with pytest.raises(InputError, match="no antenna"):
        study(ridge_road(antennas=()))


def test_the_summary_is_plain_json_that_holds_the_site():
    site = ridge_road(antenna(), antenna(pattern=Omni(8)), assumptions=Assumptions("BO.1443"))
    summary = study(site, dbs=dishes(*WORKED_DISHES)).summary
    assert json.loads(json.dumps(summary, allow_nan=False)) == summary
    assert SiteSpec.from_json(summary["site"]) == site


def test_progress_runs_from_nothing_to_all():
    seen = []
    run_study(inputs(dbs=dishes(*WORKED_DISHES)), lambda fraction, text: seen.append(fraction))
    assert seen == sorted(seen) and (seen[0], seen[-1]) == (0, 1)


def test_each_input_hash_follows_its_own_input():
    def hashes(site=None, **columns):
        return [source["sha256"] for source in study(site, dbs=dishes(*WORKED_DISHES, **columns)).summary["sources"]]

    first = hashes()
    assert [a == b for a, b in zip(first, hashes(shielding_db=[1] * 5), strict=True)] == [True, False, True]
    assert [a == b for a, b in zip(first, hashes(ridge_road(latitude=35.9601)), strict=True)] == [False, True, True]


def test_the_kept_file_loads_back_and_explains_every_dish_without_the_terrain():
    ridge = terrain_by_northing(lambda north_m: np.where(abs(north_m + 1200) < 120, 318, 270))
    site = ridge_road(antenna(), antenna(height_agl_m=150, pattern=Isotropic()), assumptions=Assumptions("BO.1443"))
    listed = dishes(
        *WORKED_DISHES,
        id=["Nguyễn", None, "c", "d", "e"],
        key=[7, 8, 9, 10, 11],
        operator=["A", "B", "A", None, "A"],
        installed_on=[date(2020, 1, 1), *[None] * 4],
        satellites_deg_west=[None, "101 119", None, "179", None],
        shielding_db=[3, None, 0, None, None],
    )
    result = study(site, dbs=listed, terrain=ridge)
    kept = ReceiverResults.from_bytes(result.receivers.to_bytes())
    assert kept.rows(range(5)) == result.receivers.rows(range(5))
    assert [row["id"] for row in kept.rows([0, 1])] == ["Nguyễn", "no. 8"]
    assert kept.terrain_db[0, 1] > 10 and kept.terrain_db[1, 1] == 0
    summary = json.loads(json.dumps(result.summary))
    explained = [explain(summary, kept, index).epfd_dbw_m2_4khz for index in range(5)]
    assert explained == pytest.approx(kept.epfd_dbw_m2_4khz, abs=1e-6)


def test_an_empty_list_loads_back():
    assert ReceiverResults.from_bytes(study().receivers.to_bytes()).counts["total"] == 0


def test_the_terms_of_the_worked_dish_match_a_hand_calculation():
    result = study(dbs=dishes(WORKED_DISHES[0]))
    sections = explain(result.summary, result.receivers, 0).sections
    terms = {term.label: term.value_text for _, listed in sections for term in listed}
    assert terms["Peak EIRP in 4 kHz"] == "-57.78 dBW"
    assert terms["Spreading"] == "-65.92 dB"
    assert terms["Dish gain off its peak"] == "-33.50 dB"
    assert terms["EPFD"].startswith("-158.02")


def test_the_worst_are_those_that_exceed_before_any_that_are_waived():
    results = study(dbs=dishes(*WORKED_DISHES[::-1], waiver_signed_on=[*[None] * 4, AS_OF])).receivers
    assert results.worst(4).tolist() == [3, 4, 2, 1]
    assert results.worst(1, ["ok"]).tolist() == [2]
