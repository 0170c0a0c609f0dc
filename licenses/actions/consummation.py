"""Closing a partition: the new license, and all that goes with its counties, in one transaction."""

from collections.abc import Iterable
from datetime import date
from fractions import Fraction
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from licenses.actions.partitions import date_faults, lock_in_status
from licenses.models.counties import CountyHolding
from licenses.models.filings import LicenseFiling
from licenses.models.licenses import License
from licenses.models.orders import LIMITS, TERM_DATES
from licenses.models.partitions import Partition
from licenses.queries.division import Preview, division_faults, preview_of
from licenses.queries.partition_dates import closing_date
from licenses.queries.partition_parts import Move, parts_of
from mvdds_ops.errors import Refused
from mvdds_ops.rules.partitions import BLOCK_MHZ, cents


def copy_to(new_license: License, rows: Iterable[Any], user: Any) -> None:
    for row in rows:
        row.pk, row._state.adding, row.license = None, True, new_license
        row.credit(user, "Conveyed by a partition").save()


def _new_license(partition: Partition, preview: Preview, call_sign: str) -> License:
    """It keeps the grant date and expiry (§101.1415(e)), its share of the bid, and the credit not yet repaid."""
    old, repayment, on = partition.license, preview.repayment, preview.division.on
    kept_credit = min(repayment.seller_credit_percent, repayment.buyer_credit_percent)
    return License(
        call_sign=call_sign.strip().upper(),
        licensee=partition.assignee,
        market_code=old.market_code,
        market_name=old.market_name,
        time_zone=old.time_zone,
        regulatory_status=old.regulatory_status,
        granted_on=old.granted_on,
        expires_on=old.expires_on,
        tracked_from=max(on, old.tracked_from),
        gross_bid_usd=None if old.gross_bid_usd is None else cents(Fraction(old.gross_bid_usd) * repayment.share),
        bidding_credit_percent=None if old.bidding_credit_percent is None else kept_credit,
        treasury_rate_percent=old.treasury_rate_percent,
        parent=old,
        partitioned_on=on,
    )


def _move_counties(partition: Partition, new: License, user: Any) -> None:
    reason = f"Partitioned to {new.call_sign}"
    for holding in partition.license.holdings.filter(county__in=partition.county_codes):
        holding.ends_on = new.partitioned_on
        holding.credit(user, reason).save()
        taken = CountyHolding(license=new, county_id=holding.county_id, starts_on=new.partitioned_on)
        taken.credit(user, reason).save()


def _convey_term(partition: Partition, new: License, user: Any) -> list[str]:
    old = partition.license
    filings = old.term_filings.all()
    if partition.construction == Partition.Construction.EACH:
        filings = filings.filter(kind=LicenseFiling.Kind.RENEWAL)
    copy_to(new, filings, user)
    copy_to(new, old.orders.filter(subject__in=TERM_DATES), user)
    if old.orders.filter(subject__in=LIMITS).exists():
        return ["No FCC order that relaxes a limit. Record it on the new license if it conveys"]
    return []


@transaction.atomic
def consummate_partition(partition: Partition, *, user: Any = None, consummated_on: date, call_sign: str) -> Partition:
    license = lock_in_status(partition, Partition.Status.APPROVED)
    preview = preview_of(partition, consummated_on)
    faults = date_faults(license, "closing", consummated_on, partition.approved_on) or license.why_not_in_force(
        consummated_on
    )
    faults += division_faults(preview.division, BLOCK_MHZ.value, partition.assignee_credit_percent)
    due_on, rule = closing_date(partition, partition.approved_on or consummated_on)
    if consummated_on > due_on:
        faults.append(f"The approval lapsed on {due_on} ({rule}). Record an FCC extension, or file again.")
    new = _new_license(partition, preview, call_sign)
    try:
        new.full_clean()
    except ValidationError as error:
        faults += error.messages
    if faults:
        raise Refused(*faults)
    new.credit(user, f"Partitioned from {license.call_sign}").save()
    _move_counties(partition, new, user)
    left_behind = _convey_term(partition, new, user)
    moved = [line for move in parts_of(Move) for line in move.run(preview.division, new, user) or []]
    partition.status, partition.consummated_on = Partition.Status.CONSUMMATED, consummated_on
    partition.new_license, partition.moved = new, "\n".join([*moved, *left_behind])
    partition.credit(user, "Consummated").save()
    return partition
