"""Running management commands, and the base of the product's own."""

import gc
import json
import os
import tempfile
from pathlib import Path
from typing import Any

import django
from django.core.management import BaseCommand, execute_from_command_line
from django.core.serializers.json import DjangoJSONEncoder

from mvdds_ops.errors import InputError

STOCK_COMMANDS_WITH_DATABASE = {
    "changepassword",
    "createsuperuser",
    "dumpdata",
    "loaddata",
    "runserver",
    "shell",
}


def run(argv: list[str]) -> None:
    # What Django builds at start lives for good, and collecting among it only slows the start.
    gc.disable()
    django.setup()
    gc.freeze()
    gc.enable()
    if len(argv) > 1 and argv[1] in STOCK_COMMANDS_WITH_DATABASE:
        from mvdds_ops.core.installation import prepare_installation

        prepare_installation()
    execute_from_command_line(["mvdds-ops", *argv[1:]])


def write_file(path: str | Path, content: bytes) -> None:
    """Write all of a file or none of it."""
    path = Path(path)
    try:
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            (draft := Path(folder) / "draft").write_bytes(content)
            draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {os.strerror(error.errno or 0)}.") from None


class Command(BaseCommand):
    """Sets up an empty data folder first. Raise InputError or Refused to exit 2 with the message."""

    needs_database = True
    requires_system_checks: Any = []
    suppressed_base_arguments = {
        "--version",
        "--verbosity",
        "--settings",
        "--pythonpath",
        "--traceback",
        "--no-color",
        "--force-color",
    }

    def execute(self, *args: Any, **options: Any) -> Any:
        if self.needs_database and self._called_from_command_line:  # type: ignore[attr-defined]
            from mvdds_ops.core.installation import prepare_installation

            prepare_installation()
        return super().execute(*args, **options)

    def write_json(self, value: Any) -> None:
        self.stdout.write(json.dumps(value, indent=2, cls=DjangoJSONEncoder, allow_nan=False))
