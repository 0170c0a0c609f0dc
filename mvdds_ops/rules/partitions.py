"""Partitions: their dates (§1.948) and the repayment of a bidding credit (§1.2111)."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from mvdds_ops.rules.dates import add_days, add_years
from mvdds_ops.rules.figure import LATER_TEXT, Figure

BLOCK_MHZ = Figure(500, "MHz", "§101.1405")
CLOSING_DAYS = Figure(180, "days from the notice of approval", "§1.948", LATER_TEXT)
CLOSING_NOTICE_DAYS = Figure(30, "days from closing", "§1.948", LATER_TEXT)
REPAID_BY_YEAR = Figure((100, 100, 75, 50, 25), "percent, in license years 1 to 5", "§1.2111", LATER_TEXT)
BOUNDARY_POINTS = Figure(300, "points in a file", "FCC Form 603", LATER_TEXT)

DAYS_PER_YEAR = 365


def close_by(approved_on: date) -> date:
    return add_days(approved_on, CLOSING_DAYS.value)


def notify_by(consummated_on: date, closing_due_on: date) -> date:
    return min(add_days(consummated_on, CLOSING_NOTICE_DAYS.value), closing_due_on)


def license_year(granted_on: date, day: date) -> int:
    """Year 1 begins on the day of the grant (§101.1413(a)), and each later one on an anniversary."""
    years = day.year - granted_on.year
    return years + (add_years(granted_on, years) <= day)


def cents(usd: Fraction) -> Decimal:
    """Half a cent rounds up."""
    return Decimal(int(usd * 100 + Fraction(1, 2))).scaleb(-2)


@dataclass(frozen=True)
class Repayment:
    """Unjust enrichment. An amount is None when a figure that it needs is unknown.

    `population_bid_for` is that of the area that the gross bid bought, before any earlier partition.
    The principal is figured in exact fractions and rounded once. Interest is simple, on actual days over 365.
    """

    gross_bid_usd: Decimal | None
    seller_credit_percent: Decimal
    buyer_credit_percent: Decimal
    treasury_rate_percent: Decimal | None
    granted_on: date
    on: date
    population_partitioned: int
    population_bid_for: int

    @property
    def year(self) -> int:
        return license_year(self.granted_on, self.on)

    @property
    def repaid_percent(self) -> int:
        return REPAID_BY_YEAR.value[self.year - 1] if 1 <= self.year <= len(REPAID_BY_YEAR.value) else 0

    @property
    def credit_lost_percent(self) -> Decimal:
        return max(self.seller_credit_percent - self.buyer_credit_percent, Decimal(0))

    @property
    def share(self) -> Fraction:
        return Fraction(self.population_partitioned, self.population_bid_for or 1)

    @property
    def credit_lost_usd(self) -> Fraction | None:
        return (
            None
            if self.gross_bid_usd is None
            else Fraction(self.gross_bid_usd) * Fraction(self.credit_lost_percent) / 100
        )

    @property
    def principal_usd(self) -> Decimal | None:
        if not (self.repaid_percent and self.credit_lost_percent):
            return Decimal("0.00")
        return (
            None
            if self.credit_lost_usd is None
            else cents(self.credit_lost_usd * self.repaid_percent / 100 * self.share)
        )

    @property
    def days(self) -> int:
        return (self.on - self.granted_on).days

    @property
    def interest_usd(self) -> Decimal | None:
        if not self.principal_usd:
            return self.principal_usd
        if self.treasury_rate_percent is None:
            return None
        return cents(
            Fraction(self.principal_usd) * Fraction(self.treasury_rate_percent) / 100 * self.days / DAYS_PER_YEAR
        )

    @property
    def total_usd(self) -> Decimal | None:
        return (
            None if self.principal_usd is None or self.interest_usd is None else self.principal_usd + self.interest_usd
        )
