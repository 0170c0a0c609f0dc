from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from mvdds_ops.rules.partitions import Repayment, close_by, notify_by

BASE = Repayment(
    gross_bid_usd=Decimal("1000000"),
    seller_credit_percent=Decimal(35),
    buyer_credit_percent=Decimal(15),
    treasury_rate_percent=Decimal("4"),
    granted_on=date(2021, 3, 1),
    on=date(2022, 3, 1),
    population_partitioned=1,
    population_bid_for=4,
)


@pytest.mark.parametrize(
    ("on", "principal"),
    [
        ("2021-03-01", 50_000),
        ("2023-02-28", 50_000),
        ("2023-03-01", 37_500),
        ("2024-02-29", 37_500),
        ("2024-03-01", 25_000),
        ("2025-02-28", 25_000),
        ("2025-03-01", 12_500),
        ("2026-02-28", 12_500),
        ("2026-03-01", 0),
        ("2032-03-01", 0),
    ],
)
def test_the_repayment_steps_down_by_license_year(on, principal):
    assert replace(BASE, on=date.fromisoformat(on)).principal_usd == principal


def test_interest_is_simple_from_the_grant():
    assert (BASE.interest_usd, BASE.total_usd) == (Decimal("2000.00"), Decimal("52000.00"))


def test_a_buyer_with_as_good_a_credit_repays_nothing():
    assert replace(BASE, seller_credit_percent=Decimal(15), buyer_credit_percent=Decimal(35)).total_usd == 0


def test_the_principal_is_rounded_once_and_half_a_cent_goes_up():
    assert str(replace(BASE, population_bid_for=3).principal_usd) == "66666.67"
    assert str(replace(BASE, gross_bid_usd=Decimal("0.10")).principal_usd) == "0.01"


def test_a_missing_figure_gives_unknown_and_never_zero():
    assert replace(BASE, gross_bid_usd=None).principal_usd is None
    without_rate = replace(BASE, treasury_rate_percent=None)
    assert (without_rate.principal_usd, without_rate.total_usd) == (50_000, None)


def test_notice_is_due_30_days_after_closing_but_within_the_180():
    assert close_by(date(2025, 1, 1)) == date(2025, 6, 30)
    assert notify_by(date(2025, 2, 1), date(2025, 6, 30)) == date(2025, 3, 3)
    assert notify_by(date(2025, 6, 20), date(2025, 6, 30)) == date(2025, 6, 30)
