import numpy as np
import pytest

from mvdds_ops.errors import InputError
from mvdds_ops.radio.dishes import MeasuredDish, dish_named, off_axis_angles
from mvdds_ops.radio.transmit import TwoCut
from tests.factories import plain_flux


def test_off_axis_angles_match_the_example_in_bo_1443_annex_2():
    assert off_axis_angles(134.5615, 73.42, -110.4248, 10.03) == pytest.approx((87.2425, 26.6975), abs=1e-4)


@pytest.mark.parametrize(("phi", "gain_dbi"), [(0, 33.50), (10, 4), (23, -5), (69.99, -5), (70, 0), (180, 0)])
def test_bo_1213_by_hand(phi, gain_dbi):
    assert dish_named("BO.1213").relative_gain_db(phi) + 33.50 == pytest.approx(gain_dbi, abs=0.01)


@pytest.mark.parametrize(
    ("phi", "theta", "gain_dbi"), [(40, 0, -10), (90, 90, 0), (120, 30, -4), (120, 270, -8), (180, 90, -17)]
)
def test_bo_1443_by_hand(phi, theta, gain_dbi):
    assert dish_named("BO.1443").relative_gain_db(phi, theta) + 33.53 == pytest.approx(gain_dbi, abs=0.01)


@pytest.mark.parametrize("name", ["BO.1213", "BO.1443"])
@pytest.mark.parametrize("diameter_m", [0.27, 0.45, 0.6, 0.9, 2.4])
def test_every_angle_matches_the_plain_formula(name, diameter_m):
    phi = np.arange(0.013, 180, 0.23)
    for theta in (0, 40, 56.25, 100, 123.75, 179, 250):
        expected = [plain_flux.dish_db(name, diameter_m, angle, theta) for angle in phi]
        assert dish_named(name, diameter_m).relative_gain_db(phi, theta) == pytest.approx(expected, abs=0.001)


@pytest.mark.parametrize("diameter_m", [0.27, 0.45, 2.4])
def test_bo_1213_falls_and_then_rises_as_the_quick_worst_case_needs(diameter_m):
    gain_db = dish_named("BO.1213", diameter_m).relative_gain_db(np.arange(0, 180, 0.01))
    steps, lowest = np.diff(gain_db), gain_db.argmin()
    assert (steps[:lowest] <= 1e-9).all() and (steps[lowest:] >= 0).all()


@pytest.mark.parametrize(("name", "diameter_m"), [("BO.9999", 0.45), ("BO.1443", 0.26), ("BO.1443", 45)])
def test_a_dish_outside_the_recommendations_is_refused(name, diameter_m):
    with pytest.raises(InputError):
        dish_named(name, diameter_m)


def test_a_measured_dish_takes_the_highest_cut_at_each_angle():
    cuts = TwoCut.of("Range", [0, 20, 180, 340], [33, 3, -7, 8], [-90, -20, 0, 20, 90], [-50, -22, 0, -40, -50])
    assert MeasuredDish.from_two_cut(cuts).relative_gain_db([0, 20, 180]) == pytest.approx([0, -22, -40])
