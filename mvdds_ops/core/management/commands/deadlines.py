from argparse import ArgumentParser
from datetime import date
from typing import Any

from mvdds_ops.arguments import iso_date
from mvdds_ops.core.calendar.agenda import Scope, open_deadlines
from mvdds_ops.core.install import commands


class Command(commands.Command):
    help = "List every open duty, overdue ones included."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--as-of", type=iso_date, metavar="DATE", help="default: each license's today")
        parser.add_argument("--json", action="store_true", help="print one JSON list")

    def handle(self, *, as_of: date | None, json: bool, **options: Any) -> None:
        deadlines = open_deadlines(Scope(as_of=as_of))
        if json:
            self.write_json([deadline.as_json() for deadline in deadlines])
            return
        if not deadlines:
            self.stdout.write("There are no open duties.")
        for deadline in deadlines:
            moved = f"; file by {deadline.file_by}" if deadline.file_by != deadline.due_on else ""
            self.stdout.write(
                f"{deadline.due_on}  {'OVERDUE' if deadline.overdue else '':7}  {deadline.subject}: "
                f"{deadline.title} ({deadline.rule}{moved})"
            )
