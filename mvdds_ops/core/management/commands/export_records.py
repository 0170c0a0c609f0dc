from argparse import ArgumentParser
from typing import Any

from mvdds_ops.core.install import commands
from mvdds_ops.core.records.actions import export_rows
from mvdds_ops.core.records.kinds import all_kinds, get_kind
from mvdds_ops.core.tables.writers import write_csv


class Command(commands.Command):
    help = "Print all records of a kind as CSV, which imports again unchanged."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", metavar="KIND", help=", ".join(kind.name for kind in all_kinds() if kind.dump))

    def handle(self, *args: Any, **options: Any) -> None:
        kind = get_kind(options["kind"])
        # Whatever the terminal's locale, a name such as Nguyễn must come out whole.
        if reconfigure := getattr(self.stdout, "reconfigure", None):
            reconfigure(encoding="utf-8")
        write_csv(self.stdout, kind.header, export_rows(kind))
