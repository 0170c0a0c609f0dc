from datetime import date
from decimal import Decimal

import pytest

from mvdds_ops.rules.eligibility import divestiture_due_on, overlaps_significantly, tier_for


@pytest.mark.parametrize(
    ("subscribers", "households", "significant"),
    [
        (35_000, 100_000, True),
        (34_999, 100_000, False),
        (0, None, False),
        (None, 10, None),
        (5, None, None),
        (5, 0, None),
    ],
)
def test_overlap_is_significant_from_35_percent(subscribers, households, significant):
    assert overlaps_significantly(subscribers, households) is significant


@pytest.mark.parametrize(
    ("total", "credit"),
    [
        ("9000000", 35),
        ("9000000.01", 25),
        ("45000000", 25),
        ("45000000.01", 15),
        ("120000000", 15),
        ("120000000.01", 0),
    ],
)
def test_a_tier_includes_its_ceiling(total, credit):
    tier = tier_for(Decimal(total))
    assert (tier.credit.value if tier else 0) == credit


def test_divestiture_is_due_on_the_ninetieth_day():
    assert divestiture_due_on(date(2026, 1, 1)) == date(2026, 4, 1)
