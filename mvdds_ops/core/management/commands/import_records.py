import sys
from argparse import ArgumentParser, ArgumentTypeError
from dataclasses import asdict
from typing import Any

from mvdds_ops.core.install import commands
from mvdds_ops.core.records.actions import import_file
from mvdds_ops.core.records.kinds import all_kinds, get_kind
from mvdds_ops.core.records.mappings import check_mapping_name, save_mapping, saved_mapping


def _option(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"{text!r} is not NAME=VALUE")
    return name, value


class Command(commands.Command):
    help = "Import a file of records: all its rows or none. The same file twice changes nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", metavar="KIND", help=", ".join(kind.name for kind in all_kinds()))
        parser.add_argument("file", metavar="FILE", help="CSV, xlsx, KML, KMZ or GeoJSON; - for standard input")
        parser.add_argument(
            "--set", type=_option, action="append", metavar="NAME=VALUE", help="an option of the kind, as in survey=3"
        )
        parser.add_argument("--mapping", metavar="NAME", help="a saved mapping of columns to fields")
        parser.add_argument(
            "--map", type=_option, action="append", metavar="HEADING=FIELD", help="one column's field, or none if empty"
        )
        parser.add_argument("--save-mapping", metavar="NAME", help="keep the mapping, if the file is imported")
        parser.add_argument("--dry-run", action="store_true", help="check every row and store nothing")
        parser.add_argument("--json", action="store_true", help="print the counts and notes as JSON")

    def handle(self, *args: Any, **options: Any) -> None:
        kind, kind_options = options["kind"], dict(options["set"] or [])
        file, name = (sys.stdin.buffer, "standard input") if options["file"] == "-" else (options["file"], None)
        mapping = saved_mapping(get_kind(kind), options["mapping"], None) if options["mapping"] else {}
        mapping |= dict(options["map"] or [])
        if options["save_mapping"] is not None:
            check_mapping_name(options["save_mapping"])
        outcome = import_file(kind, file, name=name, options=kind_options, dry_run=options["dry_run"], mapping=mapping)
        if options["save_mapping"] and not options["dry_run"]:
            save_mapping(get_kind(kind), options["save_mapping"], mapping, None)
        for note in (*outcome.notes, *outcome.odd):
            self.stderr.write(note, style_func=str)
        if options["json"]:
            self.write_json({"kind": kind, "dry_run": options["dry_run"], **asdict(outcome)})
        else:
            self.stdout.write(f"{kind}: {outcome}.{' This was a dry run: nothing was stored.' * options['dry_run']}")
