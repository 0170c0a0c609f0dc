"""The unjust-enrichment calculation, line by line."""

from decimal import Decimal
from fractions import Fraction

from mvdds_ops.rules.partitions import DAYS_PER_YEAR, Repayment

METHOD = (
    "The principal is figured exactly and rounded once, to the cent. §1.2111 does not say how interest compounds: it "
    "is simple interest here, on actual days over 365, from the grant. Each license year after the first begins on an "
    "anniversary of the grant. The FCC sets the amount that is due."
)


def dollars(amount: Decimal | Fraction | None) -> str:
    """Every digit of an exact amount, and at least the cents."""
    if amount is None:
        return "unknown"
    exact = Decimal(amount.numerator) / amount.denominator if isinstance(amount, Fraction) else amount
    whole, _, part = f"{exact:,f}".partition(".")
    return f"${whole}.{part.rstrip('0').ljust(2, '0')}"


def percent(value: Decimal | int | None) -> str:
    return "unknown" if value is None else f"{Decimal(value).normalize():f}%"


def repayment_lines(repayment: Repayment) -> list[tuple[str, str]]:
    """Each line's label and value. A label refers to earlier lines by their number, from 1."""
    lost = repayment.credit_lost_usd
    return [
        ("Gross winning bid", dollars(repayment.gross_bid_usd)),
        ("Seller's bidding credit", percent(repayment.seller_credit_percent)),
        ("Buyer's bidding credit", percent(repayment.buyer_credit_percent)),
        ("Credit that the buyer lacks: line 2 less line 3, not below 0", percent(repayment.credit_lost_percent)),
        ("Its value: line 1 × line 4", dollars(lost)),
        (f"Part repaid in license year {repayment.year}, on {repayment.on}", percent(repayment.repaid_percent)),
        (
            "For the whole area: line 5 × line 6",
            dollars(None if lost is None else lost * repayment.repaid_percent / 100),
        ),
        ("Population of the area that is sold", f"{repayment.population_partitioned:,}"),
        ("Population of the area that the bid bought", f"{repayment.population_bid_for:,}"),
        ("Principal: line 7 × line 8 ÷ line 9", dollars(repayment.principal_usd)),
        (f"Ten-year Treasury rate on {repayment.granted_on}, the grant date", percent(repayment.treasury_rate_percent)),
        ("Days since the grant", f"{repayment.days:,}"),
        (f"Interest: line 10 × line 11 × line 12 ÷ {DAYS_PER_YEAR}", dollars(repayment.interest_usd)),
        ("Total: line 10 + line 13", dollars(repayment.total_usd)),
    ]
