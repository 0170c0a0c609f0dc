"""Recording the filings that keep a license in force."""

from datetime import date
from typing import Any

from django.db import transaction

from licenses.models.filings import LicenseFiling
from licenses.models.licenses import License
from licenses.queries.standing import Standing, standing
from mvdds_ops.errors import Refused
from mvdds_ops.rules.dates import add_days
from mvdds_ops.rules.terms import RENEWAL_WINDOW_DAYS, construction_notice_by, term_end

Kind = LicenseFiling.Kind


def _standing_when_filed(license: License, filed_on: date) -> Standing:
    if filed_on > license.today():
        raise Refused(f"The filing date, {filed_on}, is in the future.")
    if filed_on < license.granted_on:
        raise Refused(f"The filing date, {filed_on}, is before the grant on {license.granted_on}.")
    return standing(license, filed_on)


def _record(then: Standing, user: Any, kind: str, filed_on: date) -> LicenseFiling:
    if earlier := then.filing(kind):
        raise Refused(f"This term's {Kind(kind).label.lower()} is already recorded as filed on {earlier.filed_on}.")
    filing = LicenseFiling(license=then.license, kind=kind, renewals_before=then.renewals_before, filed_on=filed_on)
    filing.credit(user, "Filed").save()
    return filing


@transaction.atomic
def record_showing(license: License, *, user: Any = None, kind: str, filed_on: date) -> LicenseFiling:
    """§101.1413(b). A late showing is recorded too, but only an FCC extension makes it count."""
    if kind not in (Kind.FIVE_YEAR, Kind.TEN_YEAR):
        raise Refused("A showing is either the five-year or the ten-year one.")
    then = _standing_when_filed(license.lock(), filed_on)
    if then.renewals_before and filed_on <= construction_notice_by(then.term.starts_on):
        # A renewal can be granted before the last term's showing is due. That showing is not the new term's.
        renewal = next(row for row in then.filings if row.granted_on and row.ended_term_on == then.term.starts_on)
        then = standing(license, add_days(renewal.granted_on or filed_on, -1))
    elif filed_on < then.term.starts_on:
        raise Refused(f"The filing date, {filed_on}, is before the current term, which began on {then.term.starts_on}.")
    return _record(then, user, kind, filed_on)


@transaction.atomic
def record_renewal_filed(license: License, *, user: Any = None, filed_on: date) -> LicenseFiling:
    """§1.949. A late application is recorded too, but the license stays expired until it is granted."""
    then = _standing_when_filed(license.lock(), filed_on)
    if filed_on < then.term.renewal_opens_on:
        raise Refused(
            f"A renewal is filed in the last {RENEWAL_WINDOW_DAYS.value} days of the term, from "
            f"{then.term.renewal_opens_on} ({RENEWAL_WINDOW_DAYS.citation})."
        )
    return _record(then, user, Kind.RENEWAL, filed_on)


@transaction.atomic
def grant_renewal(license: License, *, user: Any = None, granted_on: date, expires_on: date | None = None) -> License:
    """Start the next term where the last one ends. It runs ten years unless the grant gives another expiry."""
    now = standing(license.lock())
    filing = now.filing(Kind.RENEWAL)
    if filing is None:
        raise Refused("No renewal application is recorded for this term. Record its filing first.")
    ended_on = now.term.expires_on
    expires_on = expires_on or term_end(ended_on)
    reasons = []
    if not filing.filed_on <= granted_on <= now.on:
        reasons.append(f"The grant date must be between the filing on {filing.filed_on} and today.")
    if not ended_on < expires_on <= term_end(max(ended_on, min(granted_on, now.on))):
        reasons.append(f"The new expiry must be after {ended_on}, by no more than one term (§101.1413(a)).")
    if reasons:
        raise Refused(*reasons)
    filing.granted_on, filing.ended_term_on = granted_on, ended_on
    filing.credit(user, "Granted").save()
    license.expires_on = expires_on
    license.credit(user, f"Renewed on {granted_on}").save()
    return license


def record_filing(license: License, *, user: Any = None, kind: str, filed_on: date) -> License:
    """A showing or a renewal that was prepared elsewhere."""
    if kind == Kind.RENEWAL:
        record_renewal_filed(license, user=user, filed_on=filed_on)
    else:
        record_showing(license, user=user, kind=kind, filed_on=filed_on)
    return license
