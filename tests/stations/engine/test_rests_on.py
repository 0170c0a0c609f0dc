"""The near dish is at -158.02 against -168.4, and at -160.67 with BO.1443 on 101° W. The far one is at -177.06."""

from datetime import date

import pytest

from stations.engine.inputs import Assumptions, OperatorDates, Order
from tests.factories import engine as make

NEAR, MARGINAL, FAR = (each[:2] for each in make.WORKED_DISHES[:3])
LEVEL = make.terrain_by_northing(lambda north_m: 270)
SIGNED = date(2026, 1, 5)


def rests_on(site=None, **changes):
    result = make.study(site, terrain=LEVEL, **changes)
    assert result.verdict == "pass"
    return [
        (each["kind"], each["claim"], [dish["key"] for dish in each["dishes"]]) for each in result.summary["rests_on"]
    ]


@pytest.mark.parametrize(
    ("column", "value", "kind"), [("waiver_signed_on", SIGNED, "waiver"), ("shielding_db", 11, "shielding")]
)
def test_a_figure_in_a_list_is_a_claim_only_where_the_pass_needs_it(column, value, kind):
    assert rests_on(dbs=make.dishes(FAR, NEAR, **{column: [value, value]})) == [(kind, True, [2])]


def test_a_paper_makes_it_no_claim():
    waived = make.dishes(NEAR, waiver_signed_on=[SIGNED], agreed_epfd_dbw_m2_4khz=[-158])
    assert rests_on(dbs=waived) == [("waiver", False, [1])]
    shielded = make.dishes(NEAR, shielding_db=[11])
    assert rests_on(dbs=shielded, papers=frozenset({("shielding", 1)})) == [("shielding", False, [1])]


def test_of_two_claims_that_each_would_do_one_is_still_listed():
    assert rests_on(dbs=make.dishes(NEAR, waiver_signed_on=[SIGNED], shielding_db=[11])) == [("shielding", True, [1])]


def test_relaxed_assumptions_are_marked_and_are_a_claim_where_needed():
    site = make.ridge_road(assumptions=Assumptions("BO.1443", satellites_deg_west=(101,)))
    assert rests_on(site, dbs=make.dishes(MARGINAL)) == [("assumptions", True, [])]
    assert rests_on(site, dbs=make.dishes(FAR)) == []
    assert any("BO.1443; only the satellites at 101° W" in note for note in make.study(site).summary["notes"])


def test_dates_orders_and_agreements_are_listed_too():
    late = make.dishes(NEAR, installed_on=[date(2026, 5, 1)])
    assert rests_on(dbs=late, dbs_notified_on=OperatorDates(SIGNED)) == [("not_of_record", False, [1])]
    orders = Order("epfd", -150, "DA 26-1"), Order("eirp", 20, "DA 26-2")
    assert rests_on(dbs=make.dishes(NEAR), orders=orders) == [("order", False, [])]
    assert rests_on(ngso=make.ngso(NEAR, agreement_signed_on=[SIGNED])) == [("spacing_agreement", True, [])]
    on_paper = {"ngso": make.ngso(NEAR, operator=["Orbit"]), "ngso_agreements": frozenset({"Orbit"})}
    assert rests_on(**on_paper) == [("spacing_agreement", False, [])]


def test_a_date_in_a_list_is_never_called_a_signed_waiver():
    details = make.study(dbs=make.dishes(NEAR, waiver_signed_on=[SIGNED])).checks["epfd"].details
    assert "Over the limit with a waiver that is only a date in the list: 1 dish." in details
    assert not any("signed waiver" in line for line in details)
