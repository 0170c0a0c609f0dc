"""Lists `study` in the help. The `mvdds-ops` command runs it without starting Django."""

from argparse import ArgumentParser, Namespace
from typing import Any

from mvdds_ops.core.install import commands
from stations.engine import command


class Command(commands.Command):
    help = command.DESCRIPTION
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        command.add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        if status := command.run(Namespace(**options)):
            raise SystemExit(status)
