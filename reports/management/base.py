"""What the commands that draft a filing share."""

from argparse import ArgumentParser
from typing import Any

from mvdds_ops.core.install.commands import Command
from mvdds_ops.files import write_file
from reports.models.filings import Filing
from reports.procedures import Review
from reports.queries.differences import NOTHING, Lines


class FilingCommand(Command):
    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("call_sign")
        parser.add_argument("--json", action="store_true", help="Print the figures as JSON.")
        parser.add_argument("--pdf", metavar="FILE", help="Write the draft as a PDF.")
        parser.add_argument("--review-sheet", metavar="FILE", help="Write its warnings as a PDF for staff.")

    def write_review_sheet(self, filing: Filing, found: Review, options: dict[str, Any]) -> None:
        if path := options.get("review_sheet"):
            from reports.pdfs.review_sheet import review_sheet_pdf

            write_file(path, review_sheet_pdf(filing, found.blockers, found.warnings))

    def show(self, title: str, found: Review, lines: Lines, options: dict[str, Any]) -> None:
        if options["pdf"]:
            write_file(options["pdf"], found.pdf(True))
        for warning in found.warnings:
            self.stderr.write(f"Warning: {warning}")
        for blocker in found.blockers:
            self.stderr.write(f"Before approval: {blocker}")
        if options["json"]:
            self.write_json({**found.figures, "warnings": found.warnings})
        else:
            self.stdout.write(f"Draft of the {title}")
            for label, value in lines(found.figures).items():
                self.stdout.write(f"  {label}: {value or NOTHING}")
