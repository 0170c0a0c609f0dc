from argparse import ArgumentParser
from typing import Any

from licenses.queries.licenses import find_license
from mvdds_ops.files import write_file
from reports.management.base import FilingCommand
from reports.models.annual import AnnualReport
from reports.procedures import review_report
from reports.queries.annual import latest_report, report_lines
from reports.workbook import annual_workbook


class Command(FilingCommand):
    help = "Draft a license's §101.1417 report for a year from the records as they are now. Stores nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("year", type=int)
        parser.add_argument("--xlsx", metavar="FILE", help="Write the figures as a workbook.")

    def handle(self, *, call_sign: str, year: int, xlsx: str | None, **options: Any) -> None:
        license = find_license(call_sign)
        report = latest_report(license, year)
        if not report.is_draft:
            report = AnnualReport(license=license, year=year)
        found = review_report(report)
        if xlsx:
            write_file(xlsx, annual_workbook([(report, found.figures)]))
        self.write_review_sheet(report, found, options)
        self.show(str(report), found, report_lines, options)
