"""Whether a buyer may hold what it is buying (§101.1411(c), §101.1415(b)(2))."""

from dataclasses import dataclass
from datetime import date

from licenses.models.partitions import Partition
from licenses.queries.division import division_of
from licenses.queries.eligibility import Verdict, buyer_eligibility
from licenses.queries.foreign import foreign_ownership
from licenses.queries.ownership import ownership_table

CABLE, FOREIGN = "the cable restriction (§101.1412)", "the foreign-ownership limits (§101.7)"


@dataclass(frozen=True)
class BuyerTest:
    """`reason` names the buyer's owners, so it is only for those who may see its ownership table."""

    rule: str
    verdict: Verdict
    reason: str


def buyer_tests(partition: Partition, on: date | None = None) -> list[BuyerTest]:
    division = division_of(partition, on)
    cable = buyer_eligibility(partition, division.counties, division.on)
    reasons = [f"{each.operator}: {each.reason}" for each in cable.findings] or ["Its table lists no cable operator."]
    reasons += [] if cable.confirmed else ["Its ownership table is not confirmed."]
    foreign = foreign_ownership(ownership_table(partition.assignee), partition.license, division.on)
    return [BuyerTest(CABLE, cable.verdict, " ".join(reasons)), BuyerTest(FOREIGN, foreign.verdict, foreign.reason)]


def buyer_faults(partition: Partition, on: date | None = None) -> list[str]:
    return [
        f"The records show that the buyer is not eligible under {each.rule}. See its Eligibility page."
        for each in buyer_tests(partition, on)
        if each.verdict is Verdict.INELIGIBLE
    ]
