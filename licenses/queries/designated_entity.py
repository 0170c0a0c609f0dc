"""The small-business tier and bidding credit of a licensee or a buyer (§101.1429)."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from licenses.models.licensees import Licensee
from licenses.models.ownership import GrossRevenue
from licenses.queries.ownership import ownership_table
from mvdds_ops.rules.eligibility import Tier, revenue_years, tier_for


@dataclass(frozen=True)
class DesignatedEntity:
    """`revenues` has each counted party's key, name and row for each of `years`. `gaps` says what is unknown."""

    years: range
    revenues: list[tuple[int | None, str, dict[int, GrossRevenue | None]]]
    gaps: list[str]

    @property
    def total_usd(self) -> Decimal:
        return sum((row.amount_usd for *_, rows in self.revenues for row in rows.values() if row), Decimal(0))

    @property
    def average_usd(self) -> Decimal:
        return self.total_usd / len(self.years)

    @property
    def tier(self) -> Tier | None:
        return None if self.gaps else tier_for(self.total_usd)

    @property
    def credit_percent(self) -> Decimal | None:
        """None while a gap could change the answer. No gap can bring revenue back under the last ceiling."""
        if tier_for(self.total_usd) is None:
            return Decimal(0)
        return Decimal(self.tier.credit.value) if self.tier else None


def designated_entity(licensee: Licensee, on: date) -> DesignatedEntity:
    table, years = ownership_table(licensee), revenue_years(on)
    named = {party.pk for party in table.parties if party.is_affiliate}
    counted, possible = (table.on(on).affiliates(None, certain=certain) | named for certain in (True, False))
    amounts = {(row.party_id, row.year): row for row in GrossRevenue.objects.filter(licensee=licensee)}
    gaps = [] if table.review else ["No one has confirmed that the ownership table is complete."]
    revenues = []
    for key, name in table.names.items():
        if key in counted:
            revenues.append((key, name, {year: amounts.get((key, year)) for year in years}))
            if missing := [str(year) for year in years if (key, year) not in amounts]:
                gaps.append(f"The gross revenue of {name} is missing for {', '.join(missing)}.")
        elif key in possible:
            gaps.append(f"An unknown share decides whether {name} is an affiliate.")
    return DesignatedEntity(years, revenues, gaps)


def credit_percent(licensee: Licensee, on: date) -> Decimal | None:
    """The bidding credit that a licensee or buyer qualifies for, or None if the records do not show it."""
    return designated_entity(licensee, on).credit_percent
