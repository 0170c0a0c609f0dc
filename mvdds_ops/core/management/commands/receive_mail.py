import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.db import Error

from mvdds_ops.core.background.inbox import arrival_of, receive_mail
from mvdds_ops.core.install import commands
from mvdds_ops.core.mime.message import MAX_MESSAGE_MB, Email, read_email
from mvdds_ops.errors import InputError

STANDARD_INPUT = "-"
# EX_TEMPFAIL, on which a mail server keeps the message and tries again.
TRY_LATER = 75


def _read(name: str) -> Email:
    most = MAX_MESSAGE_MB * 2**20 + 1
    if name == STANDARD_INPUT:
        return read_email(sys.stdin.buffer.read(most), "Standard input")
    if Path(name).suffix.lower() == ".mbox":
        raise InputError(f"{name}: an mbox file holds many messages. Save each as an .eml file.")
    try:
        with Path(name).open("rb") as file:
            return read_email(file.read(most), name)
    except OSError as error:
        raise InputError(f"{name}: {error.strerror}.") from None


class Command(commands.Command):
    help = "File incoming email. With no FILE it reads one message from standard input, as a mail server pipes it."
    has_begun = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", nargs="*", metavar="FILE", help="a message, as an .eml file")
        parser.add_argument("--dry-run", action="store_true", help="say what each is, and store nothing")
        parser.add_argument("--json", action="store_true", help="print one JSON list")

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except (Error, OSError, InputError) as error:
            if isinstance(error, BrokenPipeError) or (self.has_begun and isinstance(error, InputError)):
                raise
            self.stderr.write(f"The message cannot be stored now. Send it again later. {error}")
            sys.exit(TRY_LATER)

    def handle(self, *, files: list[str], dry_run: bool, json: bool, **options: Any) -> None:
        self.has_begun, results = True, []
        # All are read first, so that one bad file stores nothing. They are too large to keep.
        for name in files:
            if Path(name).is_file() or not (name == STANDARD_INPUT or Path(name).exists()):
                _read(name)
        for name in files or [STANDARD_INPUT]:
            arrival, outcome = arrival_of(_read(name)), "not stored"
            if not dry_run:
                row, is_new = receive_mail(arrival)
                outcome = ("filed" if row.filed_under else "in the inbox") if is_new else "already stored"
            results.append({"file": name, "kind": arrival.kind, "matched": bool(arrival.answers), "outcome": outcome})
        if json:
            self.write_json(results)
        else:
            self.stdout.write("\n".join("{file}: {kind}, {outcome}".format(**each) for each in results))
