"""The page and the buttons that both kinds of filing have."""

import json
from datetime import date
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from licenses.admin.filings import papers_action
from mvdds_ops.core.admin.base import RecordAdmin
from mvdds_ops.core.offers import Action, Download, Export
from mvdds_ops.core.templatetags.ui import badge
from mvdds_ops.rules.dates import filing_date
from reports.actions.filings import amend_filing, approve_filing, dismiss_changes, file_filing, file_name
from reports.forms.filings import AmendForm, ApproveFilingForm, DismissForm, FileForm, SignedCopyForm
from reports.models.annual import AnnualReport
from reports.models.filings import Filing
from reports.models.packages import Package
from reports.procedures import PROCEDURES, Review, review
from reports.queries.differences import changes_since_approval, differences


class FilingAdmin(RecordAdmin):
    section = "Filings"
    list_select_related = ["license"]
    search_fields = ["license__call_sign", "file_number"]

    class Media:
        css = {"all": ["reports/filings.css"]}

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return super().get_queryset(request).defer("figures")

    def has_change_permission(self, request: HttpRequest, obj: Filing | None = None) -> bool:
        return super().has_change_permission(request, obj) and (obj is None or obj.is_draft)

    def has_delete_permission(self, request: HttpRequest, obj: Filing | None = None) -> bool:
        return super().has_delete_permission(request, obj) and (obj is None or obj.is_draft)

    def signer_fields(self, filing: Filing) -> list[str]:
        return ["explanation", "signer_name", "signer_title", *(["amendment_reason"] if filing.version > 1 else [])]

    @admin.display(description="Filing")
    def name(self, filing: Filing) -> str:
        return str(filing)

    @admin.display(description="Status", ordering="status")
    def standing(self, filing: Filing) -> str:
        if filing.outdated:
            return badge("attention", f"{filing.get_status_display()}, records changed")
        return badge(filing.tone, filing.get_status_display())


def status_context(filing: AnnualReport | Package, found: Review, due_on: date | None) -> dict[str, Any]:
    """For reports/filing_status.html. `figures` are the frozen ones once there are any."""
    lines, later = PROCEDURES[type(filing)].lines, filing.later_version()
    figures = filing.figures or found.figures
    return {
        "figures": figures,
        "due_on": due_on,
        "file_by": due_on and filing_date(due_on),
        "blockers": found.blockers if filing.is_draft else [],
        "warnings": figures.get("warnings", found.warnings),
        "later": later,
        "sent": filing.at_the_fcc,
        "changes": [] if filing.is_draft or later else changes_since_approval(filing, found.figures, lines),
        "amended": differences(filing.amends, figures, lines) if filing.amends else [],
    }


def _pdf(filing: Filing, *, user: Any = None) -> Download:
    if filing.is_draft:
        return Download(f"draft-{file_name(filing, 'pdf')}", review(filing).pdf(True))
    return Download(filing.document.filename, filing.document.read_bytes())


def _figures(filing: Filing, *, user: Any = None) -> Download:
    figures = filing.figures or {**(found := review(filing)).figures, "warnings": found.warnings}
    return Download(file_name(filing, "json"), json.dumps(figures).encode(), "application/json", inline=True)


def _review_sheet(filing: Filing, *, user: Any = None) -> Download:
    from reports.pdfs.review_sheet import review_sheet_pdf

    found = review(filing) if filing.is_draft else None
    lists = (found.blockers, found.warnings) if found else ([], (filing.figures or {}).get("warnings", []))
    return Download(f"review-{file_name(filing, 'pdf')}", review_sheet_pdf(filing, *lists))


def _can_be_amended(filing: Filing) -> bool:
    return not filing.is_draft and not filing.later_version()


FILING_OFFERS: list[Action | Export] = [
    Action(
        "approve",
        "Approve",
        approve_filing,
        ApproveFilingForm,
        help="Approval freezes the figures and the PDF. A later change needs an amendment.",
        done="Approved. Download the PDF, sign it, file it with the FCC, and then mark it as filed here.",
        offered=lambda filing: filing.is_draft,
        primary=True,
    ),
    Action(
        "file",
        "Mark as filed",
        file_filing,
        FileForm,
        help="This records a filing that you have made. It sends nothing to the FCC.",
        done="Recorded as filed.",
        offered=lambda filing: filing.status == Filing.Status.APPROVED,
        primary=True,
    ),
    Action(
        "amend",
        "Draft an amendment",
        amend_filing,
        AmendForm,
        help="The amendment is a new draft that shows the differences. This version stays as it is.",
        offered=_can_be_amended,
    ),
    Action(
        "dismiss-changes",
        "Keep without amending",
        dismiss_changes,
        DismissForm,
        help="The present differences are no longer reported. Any further one is.",
        offered=lambda filing: filing.outdated and _can_be_amended(filing),
    ),
    papers_action(SignedCopyForm),
    Export("pdf", "Download PDF", _pdf),
    Export("review-sheet", "Review sheet", _review_sheet),
    Export("figures", "", _figures),
]
