"""Drafting annual reports, and taking all of a licensee's through a step together."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

from django.core.files import File
from django.db import transaction

from licenses.models.licensees import Licensee
from licenses.models.licenses import License
from mvdds_ops.errors import Refused
from reports.actions.filings import approve_filing, file_filing
from reports.models.annual import AnnualReport, year_fault
from reports.queries.annual import latest_report, reporting_licenses


@transaction.atomic
def draft_annual_report(license: License, *, user: Any = None, year: int) -> AnnualReport:
    """The year's report: the one that exists, or a new draft with the last signer."""
    if fault := year_fault(license.lock(), year):
        raise Refused(fault)
    report = latest_report(license, year)
    if report.pk is None:
        signed = AnnualReport.objects.filter(license__licensee=license.licensee_id).exclude(signer_name="")
        if last := signed.defer("figures").order_by("pk").last():
            report.signer_name, report.signer_title = last.signer_name, last.signer_title
        report.credit(user, "Drafted").save()
    return report


def _all_or_none(reports: list[AnnualReport], step: Callable[[AnnualReport], object]) -> None:
    reasons = []
    for report in reports:
        try:
            step(report)
        except Refused as refusal:
            reasons += [f"{report.license.call_sign}: {reason}" for reason in refusal.reasons]
    if reasons:
        raise Refused(*reasons)


@transaction.atomic
def approve_annual_reports(
    licensee: Licensee, *, user: Any = None, year: int, accept_warnings: bool = False, **signer: str
) -> None:
    reports = [draft_annual_report(license, user=user, year=year) for license in reporting_licenses(licensee, year)]
    if not (drafts := [report for report in reports if report.is_draft]):
        raise Refused(f"Every report for {year} is already approved.")
    _all_or_none(drafts, lambda report: approve_filing(report, user=user, accept_warnings=accept_warnings, **signer))


@transaction.atomic
def file_annual_reports(
    licensee: Licensee,
    *,
    user: Any = None,
    year: int,
    filed_on: date,
    proof: File,
    file_number: str = "",
    signed_copy: File | None = None,
) -> None:
    reports = [latest_report(license, year) for license in reporting_licenses(licensee, year)]
    if not (unfiled := [report for report in reports if not report.filed_on]):
        raise Refused(f"Every report for {year} is already filed.")
    if drafts := [report.license.call_sign for report in unfiled if report.is_draft]:
        raise Refused(f"These reports are not approved: {', '.join(drafts)}.")
    _all_or_none(
        unfiled,
        partial(
            file_filing, user=user, filed_on=filed_on, proof=proof, file_number=file_number, signed_copy=signed_copy
        ),
    )
