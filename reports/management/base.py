"""What the commands that draft a filing share."""

from argparse import ArgumentParser
from typing import Any

from licenses.models.licenses import License
from mvdds_ops.core.commands import Command
from mvdds_ops.errors import InputError
from mvdds_ops.files import write_file
from reports.procedures import Review
from reports.queries.differences import NOTHING, Lines


class FilingCommand(Command):
    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("call_sign")
        parser.add_argument("--json", action="store_true", help="Print the figures as JSON.")
        parser.add_argument("--pdf", metavar="FILE", help="Write the draft as a PDF.")

    def find_license(self, call_sign: str) -> License:
        if license := License.objects.filter(call_sign__iexact=call_sign.strip()).first():
            return license
        raise InputError(f"There is no license {call_sign}. Add or import it first.")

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
