from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError
from django.db import connection

from mvdds_ops.core.backup.write import write_backup
from mvdds_ops.core.install import commands


class Command(commands.Command):
    help = "Write the database and every stored file to one new file. The product may keep running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *, file: Path, **options: Any) -> None:
        missing = write_backup(file)
        database = connection.settings_dict["NAME"]
        self.stdout.write(f"Wrote {file} ({file.stat().st_size / 1e6:,.1f} MB) from the database {database}.")
        if missing:
            raise CommandError(
                f"The backup lacks {len(missing):,} of the records' files, such as {missing[0]}, because the file "
                "storage does not have them. Check MVDDS_STORAGE and MVDDS_FILES_DIR."
            )
