from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.text import slugify

from licenses.admin.filings import answer_action
from licenses.models.licensees import Licensee
from licenses.models.licenses import License
from mvdds_ops.core.offers import Action, Download, Export, Panel, never, offer
from mvdds_ops.core.tables.writers import XLSX_TYPE
from reports.actions.annual import approve_annual_reports, draft_annual_report, file_annual_reports
from reports.actions.filings import file_name
from reports.admin.filings import FILING_OFFERS, FilingAdmin, status_context
from reports.forms.filings import ApproveYearForm, FileYearForm, YearForm
from reports.models.annual import AnnualReport, year_fault
from reports.procedures import review_report
from reports.queries.airtime import read_station
from reports.queries.annual import latest_report, reporting_licenses
from reports.queries.identity import Figures
from reports.timeline import timeline
from reports.workbook import annual_workbook


@admin.register(AnnualReport)
class AnnualReportAdmin(FilingAdmin):
    menu_order = 10
    empty_help = "Last year's reports are drafted for you in January. You can add one for any year."
    list_display = ["name", "license", "year", "standing", "filed_on"]
    list_filter = ["status", "year", "license__licensee"]

    def get_fields(self, request: HttpRequest, obj: AnnualReport | None = None) -> Any:
        return ["remarks", *self.signer_fields(obj)] if obj else ["license", "year"]


def _page(request: HttpRequest, report: AnnualReport) -> dict[str, Any] | None:
    if year_fault(report.license, report.year):
        return None
    station = read_station(report.license)
    found = review_report(report, station)
    return {
        **status_context(report, found, report.due_on),
        "license": report.license,
        "timeline": timeline(station, found.figures),
    }


def _entry(report: AnnualReport) -> tuple[AnnualReport, Figures]:
    return report, report.figures or review_report(report).figures


def _workbook(report: AnnualReport, *, user: Any = None) -> Download:
    return Download(file_name(report, "xlsx"), annual_workbook([_entry(report)]), XLSX_TYPE)


def _entries(licensee: Licensee, year: int) -> list[tuple[AnnualReport, Figures]]:
    return [_entry(latest_report(license, year)) for license in reporting_licenses(licensee, year)]


def _licensee_pdf(licensee: Licensee, *, user: Any = None, year: int) -> Download:
    """Approved reports give their frozen figures. While any is not approved, the whole is stamped as a draft."""
    from reports.pdfs.annual import annual_pdf

    entries = _entries(licensee, year)
    content = annual_pdf(entries, draft=any(report.is_draft for report, _ in entries))
    return Download(f"{slugify(licensee.name)}-annual-report-{year}.pdf", content)


def _licensee_workbook(licensee: Licensee, *, user: Any = None, year: int) -> Download:
    content = annual_workbook(_entries(licensee, year))
    return Download(f"{slugify(licensee.name)}-annual-report-{year}.xlsx", content, XLSX_TYPE)


offer(
    AnnualReport,
    *FILING_OFFERS,
    answer_action(lambda report: bool(report.filed_on)),
    Export("xlsx", "Download xlsx", _workbook),
    Panel("reports/annual_report.html", _page),
)
offer(
    License,
    Action(
        "draft-annual-report",
        "Draft an annual report",
        draft_annual_report,
        YearForm,
        help="If the year already has a report, it is opened. For a year that was filed before you used this "
        "product, use “Record a filing made elsewhere” or “Tracked from” on the license instead.",
        offered=never,
        permission="reports.add_annualreport",
    ),
)
offer(
    Licensee,
    *(
        Export(name, label, build, YearForm, never, "reports.view_annualreport")
        for name, label, build in [
            ("annual-reports-pdf", "Download annual reports as one PDF", _licensee_pdf),
            ("annual-reports-xlsx", "Download annual reports as xlsx", _licensee_workbook),
        ]
    ),
    Action(
        "approve-annual-reports",
        "Approve all annual reports",
        approve_annual_reports,
        ApproveYearForm,
        help="Freezes the year's report of each license, or none of them. Without the tick, it lists their warnings.",
        done="Approved.",
        offered=never,
        permission="reports.change_annualreport",
    ),
    Action(
        "file-annual-reports",
        "Mark all annual reports as filed",
        file_annual_reports,
        FileYearForm,
        help="Records one filing for the year's approved reports. It sends nothing to the FCC.",
        done="Recorded as filed.",
        offered=never,
        permission="reports.change_annualreport",
    ),
    Panel(
        "reports/licensee_reports.html",
        lambda request, licensee: {} if licensee.licenses.exists() else None,
        order=30,
        permission="reports.view_annualreport",
    ),
)
