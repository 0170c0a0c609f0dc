"""What a partition would give each side, and what stands in its way."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import Sum

from licenses.models.counties import County
from licenses.models.licensees import Licensee
from licenses.models.licenses import License
from licenses.models.partitions import Partition
from licenses.queries.designated_entity import credit_percent
from licenses.queries.partition_parts import Division, Share, parts_of
from licenses.queries.repayment import dollars, percent
from licenses.queries.standing import Standing, standing
from mvdds_ops.rules.eligibility import TIERS, revenue_years
from mvdds_ops.rules.partitions import BLOCK_MHZ, Repayment
from mvdds_ops.rules.service import DISCONTINUANCE_DAYS

CREDITS_PERCENT = [0, *sorted(tier.credit.value for tier in TIERS)]


def county_names(codes: Iterable[str]) -> str:
    from mvdds_ops.atlas.counties import county

    return "; ".join(f"{county(code).label} ({code})" for code in sorted(codes))


def division_faults(division: Division, spectrum_mhz: float, buyer_credit_percent: Decimal | int | None) -> list[str]:
    """What makes a partition impossible, whoever the buyer is."""
    license, faults = division.license, []
    if spectrum_mhz != BLOCK_MHZ.value:
        faults.append(
            f"Disaggregation is not allowed: the buyer takes all {BLOCK_MHZ.value} MHz in its counties "
            f"({BLOCK_MHZ.citation}, §101.1415(a))."
        )
    if not division.counties:
        faults.append("Choose at least one county.")
    elif foreign := division.counties - division.held:
        faults.append(
            f"Only counties of {license.call_sign} can be partitioned (§101.1415(a)), not {county_names(foreign)}."
        )
    elif division.counties == division.held and not division.whole:
        faults.append(
            "A partition must leave the license at least one county. To sell them all, use “Sell the whole license”."
        )
    then = standing(license, division.on)
    if division.on < license.held_since:
        faults.append(
            f"{license.call_sign} cannot be partitioned before it begins on {license.held_since} (§101.1415(b)(2))."
        )
    elif then.expired:
        faults.append(f"{license.call_sign} expires on {then.term.expires_on}, before {division.on}.")
    elif (ended := standing(license).discontinuance) and ended.shown and ended.since <= division.on:
        faults.append(
            f"{license.call_sign} has nothing to sell: no operation from {ended.since} ended the license after "
            f"{ended.last_day} ({DISCONTINUANCE_DAYS.citation})."
        )
    if buyer_credit_percent is not None and buyer_credit_percent not in CREDITS_PERCENT:
        faults.append(
            f"The buyer's credit must be one of {', '.join(map(str, CREDITS_PERCENT))} percent (§1.2110(f)(2))."
        )
    return faults


def claimed_counties(license: License, besides: Partition | None = None) -> set[str]:
    others = license.partitions.filter(status__in=Partition.PENDING)
    return {code for other in others if other != besides for code in division_of(other).counties}


def claim_faults(division: Division, besides: Partition | None = None) -> list[str]:
    claimed = claimed_counties(division.license, besides)
    if both := claimed & division.counties:
        return [f"Another pending partition already claims {county_names(both)}."]
    if claimed and division.counties < division.held <= claimed | division.counties:
        return ["With the other pending partitions, this one would leave the license no county."]
    return []


def county_figures(division: Division, user: Any) -> dict[str, Mapping[str | None, float]]:
    """Each figure's label, and its value by county. Under None is what has no known place."""
    counties = County.objects.filter(fips__in=division.held)
    return {
        "Population": {county.fips: county.population for county in counties},
        "Area (km²)": {county.fips: county.area_km2 for county in counties},
        **{share.label: share.count(division, user) for share in parts_of(Share)},
    }


@dataclass(frozen=True)
class Side:
    """One figure for both parties. What has no known place stays with the seller."""

    label: str
    seller: float
    buyer: float
    unplaced: float = 0


@dataclass(frozen=True)
class Preview:
    """A division's figures. `given_credit_percent` None means the credit that the buyer's records show.

    `has_statement` says that the buyer's signed statement of its revenues is on record. `sellers_credit_percent` is for
    a license that has since changed hands.
    """

    division: Division
    buyer: Licensee | None = None
    given_credit_percent: Decimal | int | None = None
    has_statement: bool = False
    sellers_credit_percent: Decimal | None = None

    @cached_property
    def counties(self) -> list[County]:
        return list(County.objects.filter(fips__in=self.division.held))

    @property
    def sold(self) -> list[County]:
        return [county for county in self.counties if county.fips in self.division.counties]

    @property
    def kept(self) -> list[County]:
        return [county for county in self.counties if county.fips not in self.division.counties]

    @property
    def population_partitioned(self) -> int:
        return sum(county.population for county in self.sold)

    @property
    def population_total(self) -> int:
        return sum(county.population for county in self.counties)

    @property
    def population_sources(self) -> list[str]:
        return sorted({county.population_source for county in self.counties})

    @cached_property
    def standing(self) -> Standing:
        return standing(self.division.license, self.division.on)

    @cached_property
    def buyer_credit_percent(self) -> Decimal | None:
        if self.given_credit_percent is not None:
            return Decimal(self.given_credit_percent)
        return self.shown_credit_percent

    @cached_property
    def shown_credit_percent(self) -> Decimal | None:
        """By the buyer's ownership and revenues on record, or None if they do not settle it."""
        return credit_percent(self.buyer, self.division.on) if self.buyer else None

    @cached_property
    def backed(self) -> "Preview":
        """As an exhibit may have it: with no more credit than the buyer's records show, or else its statement."""
        given, shown = self.given_credit_percent, self.shown_credit_percent
        if not given or (shown is None and self.has_statement) or given <= (shown or 0):
            return self
        return replace(self, given_credit_percent=shown or 0)

    @property
    def credit_basis(self) -> str:
        credit, years = self.buyer_credit_percent, revenue_years(self.division.on)
        if not (tier := next((each for each in TIERS if each.credit.value == credit), None)):
            return "No bidding credit is claimed for the buyer."
        if self.backed is not self:
            return f"The buyer's credit of {tier.credit.value}% is assumed. Nothing on record backs it."
        source = "its signed statement" if self.shown_credit_percent is None else "its ownership table and revenues"
        return (
            f"The buyer's credit rests on {source}: with its affiliates and controlling interests, its average gross "
            f"revenue for {years[0]} to {years[-1]} does not exceed ${tier.ceiling.value:,} ({tier.ceiling.citation})."
        )

    @cached_property
    def repayment(self) -> Repayment:
        license = self.division.license
        return Repayment(
            gross_bid_usd=license.gross_bid_usd,
            seller_credit_percent=self.sellers_credit_percent or license.bidding_credit_percent or Decimal(0),
            buyer_credit_percent=self.buyer_credit_percent or Decimal(0),
            treasury_rate_percent=license.treasury_rate_percent,
            granted_on=license.granted_on,
            on=self.division.on,
            population_partitioned=self.population_partitioned,
            population_bid_for=license.holdings.aggregate(all=Sum("county__population"))["all"] or 0,
        )

    @property
    def gaps(self) -> list[str]:
        """What the license must record before the repayment is known."""
        license, repayment = self.division.license, self.repayment
        if license.bidding_credit_percent is None and repayment.repaid_percent:
            return ["The license records no bidding credit, so none is repaid here. If it had none, enter 0."]
        if repayment.principal_usd is None:
            return ["The repayment is unknown, because the license records no gross bid."]
        if repayment.interest_usd is None:
            return ["The interest is unknown, because the license records no Treasury rate."]
        return []

    @property
    def cautions(self) -> list[str]:
        cautions, backed = list(self.gaps), self.backed.repayment
        if backed.principal_usd != self.repayment.principal_usd:
            cautions.append(
                f"The buyer's credit of {percent(self.given_credit_percent)} is only assumed. Until its revenues or "
                f"signed statement back that, the exhibit to file takes {percent(backed.buyer_credit_percent)} and "
                f"repays {dollars(backed.total_usd)}."
            )
        if self.repayment.principal_usd != 0:
            if self.buyer_credit_percent is None:
                cautions.append("No bidding credit is shown for the buyer, so it is taken as 0%.")
            if any("built in" in source for source in self.population_sources):
                cautions.append(
                    "The shares rest on built-in population figures. Import the latest Census before filing."
                )
            if len({source.partition(" ")[0] for source in self.population_sources}) > 1:
                cautions.append("The counties' populations are not all from one year.")
        return cautions

    def sides(self, user: Any) -> list[Side]:
        sides = [Side("Counties", len(self.kept), len(self.sold))]
        for label, values in county_figures(self.division, user).items():
            whole = self.division.whole
            sold = sum(value for code, value in values.items() if whole or code in self.division.counties)
            sides.append(Side(label, sum(values.values()) - sold, sold, 0 if whole else values.get(None, 0)))
        return sides


def division_of(partition: Partition, on: date | None = None) -> Division:
    """A consummated partition divides the area that the license had then."""
    codes = frozenset(partition.county_codes)
    held = frozenset(partition.license.county_codes(partition.consummated_on))
    held |= codes if partition.consummated_on else set()
    return Division(
        partition.license, on or partition.effective_on, held if partition.whole else codes, held, partition.whole
    )


def preview_of(partition: Partition, on: date | None = None) -> Preview:
    credit = partition.assignee_credit_percent, bool(partition.credit_statement), partition.assignor_credit_percent
    return Preview(division_of(partition, on), partition.assignee, *credit)
