"""The cable restriction (§101.1412), the foreign-ownership limits (§101.7) and the small-business tiers (§101.1429)."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from mvdds_ops.rules.dates import add_days
from mvdds_ops.rules.figure import LATER_TEXT, Figure

SIGNIFICANT_OVERLAP = Figure(35, "percent of pay-TV households", "§101.1412(e)")
ATTRIBUTABLE_SHARE = Figure(20, "percent", "§101.1412(f)(3)-(5), (8)")
WHOLE_LINK_ABOVE = Figure(50, "percent", "§101.1412(f)(10)")
DIVESTITURE_PERIOD = Figure(90, "days", "§101.1412(g)(4)")
# §101.7 is not in the excerpt. These are the limits of 47 U.S.C. §310(b)(3) and (4), which it applies to Part 101.
FOREIGN_SHARE = Figure(20, "percent of a common carrier", "§101.7, 47 U.S.C. §310(b)(3)", LATER_TEXT)
FOREIGN_SHARE_OF_PARENT = Figure(25, "percent of a party that controls it", "§101.7, 47 U.S.C. §310(b)(4)", LATER_TEXT)
REVENUE_PERIOD = Figure(3, "years", "§101.1429(a)")


@dataclass(frozen=True)
class Tier:
    name: str
    ceiling: Figure[int]
    credit: Figure[int]


TIERS = (
    Tier(
        "Very small business",
        Figure(3_000_000, "USD", "§101.1429(a)(1)"),
        Figure(35, "percent", "§1.2110(f)(2)(i)", LATER_TEXT),
    ),
    Tier(
        "Small business",
        Figure(15_000_000, "USD", "§101.1429(a)(2)"),
        Figure(25, "percent", "§1.2110(f)(2)(ii)", LATER_TEXT),
    ),
    Tier(
        "Entrepreneur",
        Figure(40_000_000, "USD", "§101.1429(a)(3)"),
        Figure(15, "percent", "§1.2110(f)(2)(iii)", LATER_TEXT),
    ),
)


def overlaps_significantly(subscribers: int | None, mvpd_households: int | None) -> bool | None:
    """Both counts are inside the license area. None means that it cannot be told."""
    if subscribers == 0:
        return False
    if subscribers is None or not mvpd_households:
        return None
    return subscribers * 100 >= SIGNIFICANT_OVERLAP.value * mvpd_households


def divestiture_due_on(final_grant_on: date) -> date:
    return add_days(final_grant_on, DIVESTITURE_PERIOD.value)


def revenue_years(on: date) -> range:
    """The calendar years that precede `on`."""
    return range(on.year - REVENUE_PERIOD.value, on.year)


def tier_for(total_revenue_usd: Decimal) -> Tier | None:
    """The best tier for the sum of the period's gross revenues. The sum is compared, so nothing is rounded."""
    return next((tier for tier in TIERS if total_revenue_usd <= tier.ceiling.value * REVENUE_PERIOD.value), None)
