from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from mvdds_ops.core.backup.restore import restore_backup
from mvdds_ops.core.install import commands


class Command(commands.Command):
    help = "Check a backup and load it into an empty installation, on either database."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *, file: Path, **options: Any) -> None:
        restore_backup(file)
        self.stdout.write(f"Restored {file}.")
