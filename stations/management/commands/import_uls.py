from argparse import ArgumentParser
from dataclasses import asdict
from typing import Any

from mvdds_ops.core.install import commands
from mvdds_ops.core.records.actions import import_together


class Command(commands.Command):
    help = "Import MVDDS licenses, their licensees and point-to-point incumbents from an FCC ULS public-access zip."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="ZIP", help="a complete or daily file of licenses, such as l_micro.zip")
        parser.add_argument("--only", nargs="+", default=[], metavar="FRN_OR_CALL_SIGN", help="these MVDDS licenses")
        parser.add_argument(
            "--band", nargs=2, type=float, metavar=("FROM_MHZ", "TO_MHZ"), help="for incumbents; default: 12200 12700"
        )
        parser.add_argument("--dry-run", action="store_true", help="check everything and store nothing")
        parser.add_argument("--json", action="store_true", help="print the counts and notes as JSON")

    def handle(self, *args: Any, **options: Any) -> None:
        kinds: dict[str, dict[str, Any]] = {
            "licenses": {"only": " ".join(options["only"])},
            "incumbents": dict(zip(("from_mhz", "to_mhz"), options["band"] or (), strict=False)),
        }
        outcomes = import_together(
            {f"uls_{kind}": chosen for kind, chosen in kinds.items()}, options["file"], dry_run=options["dry_run"]
        )
        for outcome in outcomes:
            for note in outcome.notes:
                self.stderr.write(note, style_func=str)
        if options["json"]:
            self.write_json({"dry_run": options["dry_run"], **dict(zip(kinds, map(asdict, outcomes), strict=True))})
            return
        for kind, outcome in zip(kinds, outcomes, strict=True):
            self.stdout.write(f"{kind}: {outcome}.")
        if options["dry_run"]:
            self.stdout.write("This was a dry run: nothing was stored.")
