import sys
from argparse import ArgumentParser
from datetime import date
from typing import Any

from mvdds_ops.arguments import iso_date
from mvdds_ops.core.calendar.agenda import Scope, open_findings
from mvdds_ops.core.calendar.audit import audit_pdf, refresh_audit
from mvdds_ops.core.install import commands
from mvdds_ops.files import write_file


class Command(commands.Command):
    help = "List what endangers a license. It first studies stale sites again, and exits 1 if anything is urgent."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--as-of", type=iso_date, metavar="DATE", help="default: each license's today")
        parser.add_argument("--json", action="store_true", help="print one JSON list")
        parser.add_argument("--pdf", metavar="FILE", help="write the audit as a PDF")

    def handle(self, *, as_of: date | None, json: bool, pdf: str | None, **options: Any) -> None:
        refresh_audit()
        findings = open_findings(Scope(as_of=as_of))
        if pdf:
            write_file(pdf, audit_pdf(findings, as_of=as_of))
        if json:
            self.write_json([each.as_json() for each in findings])
        else:
            lines = (f"{'URGENT' * each.urgent:6}  {each.subject}: {each.title} ({each.rule})" for each in findings)
            # Names come from other people's files, and must not be able to steer the terminal.
            plain = ("".join(char if char.isprintable() else " " for char in line) for line in lines)
            self.stdout.write("\n".join(plain) or "The audit has no findings.")
        if any(each.urgent for each in findings):
            sys.exit(1)
