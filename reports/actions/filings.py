"""Approving, filing and amending, for annual reports and packages alike."""

from datetime import date
from typing import Any, TypeVar

from django.core.files import File
from django.db import transaction
from django.utils import timezone
from django.utils.text import slugify

from mvdds_ops import __version__
from mvdds_ops.core.documents import check_documents, new_file
from mvdds_ops.errors import Refused
from mvdds_ops.rules.dates import local_date
from reports.models.filings import Filing
from reports.procedures import PROCEDURES, review
from reports.queries.differences import Difference, changes_since_approval

F = TypeVar("F", bound=Filing)


def file_name(filing: Filing, suffix: str) -> str:
    return f"{slugify(str(filing))}.{suffix}"


@transaction.atomic
def approve_filing(filing: F, *, user: Any = None, accept_warnings: bool = False, **statements: str) -> F:
    """Freeze the figures and the PDF. `statements` may give the `signer_name`, `signer_title` and `explanation`."""
    if not filing.lock().is_draft:
        raise Refused(f"The {filing} is already approved.")
    for name in statements.keys() & {"signer_name", "signer_title", "explanation"}:
        setattr(filing, name, statements[name].strip() or getattr(filing, name))
    found = review(filing)
    reasons = list(found.blockers)
    if filing.filed_before() and not filing.amendment_reason.strip():
        reasons.append("Give the reason for the amendment. It is printed for the FCC.")
    if not accept_warnings:
        reasons += [f"Correct or accept this warning: {warning}" for warning in found.warnings]
    if reasons:
        raise Refused(*reasons)
    filing.figures = {**found.figures, "warnings": found.warnings}
    filing.document = new_file(file_name(filing, "pdf"), found.pdf(False))
    filing.status, filing.product_version = Filing.Status.APPROVED, __version__
    filing.approved_at, filing.approved_by = timezone.now(), user
    filing.credit(user, "Approved").save()
    if filing.amends and filing.amends.lock().status == Filing.Status.APPROVED:
        filing.amends.status = Filing.Status.REPLACED
        filing.amends.credit(user, f"Replaced by version {filing.version}").save()
    return filing


@transaction.atomic
def file_filing(
    filing: F, *, user: Any = None, filed_on: date, proof: File, file_number: str = "", signed_copy: File | None = None
) -> F:
    """Record that the approved PDF went to the FCC."""
    if filing.lock().status != Filing.Status.APPROVED:
        raise Refused(f"Only an approved version can be filed. The {filing} is {filing.get_status_display().lower()}.")
    if filed_on > filing.license.today():
        raise Refused(f"The filing date, {filed_on}, is in the future.")
    if filing.approved_at and filed_on < (approved_on := local_date(filing.approved_at, filing.license.time_zone)):
        raise Refused(
            f"This was approved on {approved_on}, so it cannot have been filed on {filed_on}. For what was filed then, "
            "use “Record a filing made elsewhere” on the license."
        )
    if (earlier := filing.filed_before()) and earlier.filed_on and filed_on < earlier.filed_on:
        raise Refused(f"The version that this amends was not filed until {earlier.filed_on}.")
    if not proof:
        raise Refused("Attach the proof of filing.")
    filing.proof, filing.signed_copy = proof, signed_copy or ""
    check_documents(filing)
    PROCEDURES[type(filing)].on_filing(filing, filed_on, user)
    filing.status, filing.filed_on, filing.file_number = Filing.Status.FILED, filed_on, file_number
    filing.credit(user, "Filed").save()
    return filing


def _require_latest_frozen(filing: Filing) -> None:
    if filing.lock().is_draft:
        raise Refused("This is still a draft, and follows the records by itself.")
    if later := filing.later_version():
        raise Refused(f"There is already a later version, the {later}.")


@transaction.atomic
def amend_filing(filing: F, *, user: Any = None, reason: str = "") -> F:
    """Start the next version as a draft. This one stays as it is."""
    _require_latest_frozen(filing)
    statements = {name: getattr(filing, name) for name in filing.STATEMENTS} | {"amendment_reason": reason}
    draft = type(filing)(**filing.subject(), **statements, amends=filing, version=filing.version + 1)
    draft.credit(user, "Drafted").save()
    draft.copy_details_from(filing)
    return draft


def _changes(filing: Filing) -> list[Difference]:
    return changes_since_approval(filing, review(filing).figures, PROCEDURES[type(filing)].lines)


@transaction.atomic
def dismiss_changes(filing: Filing, *, user: Any = None, reason: str) -> None:
    """Decide that the present differences need no amendment. Any further one is reported again."""
    _require_latest_frozen(filing)
    if not (changes := _changes(filing)) and not filing.outdated:
        raise Refused("The records still give what was approved.")
    filing.dismissed_changes, filing.outdated = [*filing.dismissed_changes, *changes], False
    filing.credit(user, f"No amendment needed: {reason}").save()


def recheck_filing(filing: Filing) -> None:
    """Note for the dashboard whether the records still give what was approved."""
    outdated = bool(_changes(filing))
    if outdated != filing.outdated:
        type(filing)._default_manager.filter(pk=filing.pk).update(outdated=outdated)
