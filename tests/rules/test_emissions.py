import pytest

from mvdds_ops.rules.emissions import frequency_error_percent, judge_trace, mask_limit_dbm, required_attenuation_db

QUIET = [(mhz, -70.0) for mhz in range(12_150, 12_751)]


def test_frequency_error_is_exact_at_the_tolerance():
    # 0.005% of 12,450 MHz is 0.6225 MHz.
    assert frequency_error_percent(12_450, 12_450.6225) == 0.005
    assert frequency_error_percent(12_450, 12_449.3774) > 0.005


@pytest.mark.parametrize(
    ("frequency_mhz", "expected_db"),
    [
        (12_450, None),
        (12_700, None),
        (12_700.1, 50),  # The formula gives 49.1, under the least of 50.
        (12_706, 68.80),  # P = 75: 35 + 0.8 * 25 + 13.80
        (12_194, 68.80),
        (12_712, 80),  # The formula gives 88.8.
        (12_748, 80),  # P = 250
        (12_748.1, None),
        (12_151.9, None),
    ],
)
def test_attenuation_follows_the_formula_outside_the_band_only(frequency_mhz, expected_db):
    assert required_attenuation_db(frequency_mhz) == pytest.approx(expected_db, abs=0.005)


@pytest.mark.parametrize(
    ("power_dbm", "resolution_khz", "expected_dbm"),
    [(40, 4, -28.80), (40, 1, -34.82), (0, 4, -36.98), (0, 100, -23), (0, 3000, -13), (60, 100, -8.80)],
)
def test_the_limit_is_the_laxer_of_mask_and_floor_and_takes_no_credit_for_a_wide_filter(
    power_dbm, resolution_khz, expected_dbm
):
    assert mask_limit_dbm(12_706, power_dbm, resolution_khz) == pytest.approx(expected_dbm, abs=0.005)


@pytest.mark.parametrize(("level_dbm", "status"), [(-23, "pass"), (-22.99, "fail")])
def test_one_spur_over_the_mask_fails(level_dbm, status):
    result = judge_trace([*QUIET, (12_180.5, level_dbm), (12_450, 0)], 0, 100)
    assert (result.status, result.worst_mhz) == (status, 12_180.5)


def test_a_trace_that_misses_a_band_edge_never_passes():
    result = judge_trace([point for point in QUIET if point[0] < 12_720], 0, 100)
    assert (result.status, result.gaps_mhz) == ("incomplete", [(12_719, 12_748)])
    assert judge_trace([], 0, 100).status == "incomplete"
