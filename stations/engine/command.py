"""The `study` command, which needs no database and stores nothing."""

import atexit
import gc
import json
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from mvdds_ops.arguments import iso_date
from mvdds_ops.atlas.borders import Borders
from mvdds_ops.core.tables.oddities import placed_rows
from mvdds_ops.core.tables.reader import read_table
from mvdds_ops.core.tables.table import Table
from mvdds_ops.core.tables.writers import write_csv
from mvdds_ops.errors import InputError
from mvdds_ops.files import draft_of
from mvdds_ops.rules.notices import spacing_test_date
from stations.engine.address_points import ADDRESS_POINT_COLUMNS, fetch_from
from stations.engine.checks import FAIL, INCOMPLETE, PASS
from stations.engine.columns import DBS_COLUMNS, NGSO_COLUMNS
from stations.engine.inputs import OperatorDates, StudyInputs
from stations.engine.plain_text import study_text
from stations.engine.positions import Positions
from stations.engine.receivers import DbsReceivers, NgsoReceivers
from stations.engine.site_file import read_site_file
from stations.engine.study import run_study

DESCRIPTION = "Study a site from files, and store nothing. Exits 0 for pass, 1 fail, 2 bad input and 3 incomplete."
EXIT_STATUS = {PASS: 0, FAIL: 1, INCOMPLETE: 3}


def _edges(text: str) -> list[float]:
    try:
        south, west, north, east = map(float, text.split(","))
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not four numbers, such as 32.5,-118,33.5,-117.2") from None
    return [south, west, north, east]


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("site", metavar="SITE.toml", help="the site and its antennas")
    add("--dbs", metavar="FILE", action="append", help="the DBS dishes (CSV, xlsx, KML, KMZ or GeoJSON)")
    add("--ngso", metavar="FILE", action="append", help="the NGSO receivers, in the same formats")
    add("--addresses", metavar="FILE", action="append", help="address points, to locate dishes; may be repeated")
    add("--terrain", metavar="PATH", action="append", help="a .hgt, GeoTIFF or VRT file, or a folder; may be repeated")
    add("--sea", metavar="S,W,N,E", type=_edges, action="append", help="take gaps in the terrain in this box as sea")
    add("--assume-level-ground", action="store_true", help="a what-if that takes unknown ground as level")
    add("--borders", metavar="FILE", action="append", help="an official boundary line (KML, KMZ or zipped shapefile)")
    add("--as-of", metavar="DATE", type=iso_date, help="the day for which to study (default: today)")
    add("--json", action="store_true", help="print the study as JSON")
    add("--receivers-out", metavar="FILE.csv", type=Path, help="write a row for each DBS receiver")
    add("--pdf", metavar="FILE", type=Path, help="write the study as a PDF")
    add("--withhold-ngso", action="store_true", help="leave NGSO subscribers' locations out of the PDF")


def _check_paths(options: Namespace) -> None:
    for flag, paths in (("--dbs", options.dbs), ("--ngso", options.ngso)):
        if paths and len(paths) > 1:
            raise InputError(f"{flag} takes one file. Join the lists, so that none of them is left out.")
    taken = [
        options.site,
        *(options.dbs or ()),
        *(options.ngso or ()),
        *(options.addresses or ()),
        *(options.terrain or ()),
        *(options.borders or ()),
    ]
    for path in filter(None, (options.receivers_out, options.pdf)):
        if path.resolve() in (Path(other).resolve() for other in taken):
            raise InputError(f"Cannot write {path}: the study uses that file for something else.")
        taken.append(path)


def _terrain(options: Namespace, scratch: ExitStack) -> Any:
    if not (options.terrain or options.sea):
        return None
    from mvdds_ops.radio.terrain import Terrain

    seas = []
    if options.sea:
        from mvdds_ops.atlas.sea import write_sea
        from mvdds_ops.radio.lattice import Box

        folder = Path(scratch.enter_context(TemporaryDirectory()))
        seas = [write_sea(folder, Box(*edges)) for edges in options.sea]
    return Terrain.open(*options.terrain or (), *seas)


def _dishes(table: Table | None, options: Namespace) -> tuple[DbsReceivers | None, int]:
    """Those that have a position, and how many have none."""
    if table is None:
        return None, 0
    positions = Positions(table)
    if positions.why_not and options.addresses:
        positions.locate(fetch_from([read_table(path, ADDRESS_POINT_COLUMNS) for path in options.addresses]))
    positions.note_the_rest()
    return DbsReceivers.from_table(table, placed_rows(table) if positions.why_not else None), len(positions.why_not)


def _inputs(options: Namespace, scratch: ExitStack) -> StudyInputs:
    file, as_of = read_site_file(options.site), options.as_of or datetime.now(UTC).astimezone().date()
    dbs = read_table(options.dbs[0], DBS_COLUMNS) if options.dbs else None
    ngso = read_table(options.ngso[0], NGSO_COLUMNS) if options.ngso else None
    dishes, unlocated = _dishes(dbs, options)
    notes = [
        *file.notes,
        *(f"{table.name}: {note}" for table in (dbs, ngso) if table is not None for note in table.notes),
    ]
    test_on = file.ngso_notified_on and spacing_test_date(file.ngso_notified_on, min(as_of, file.commenced_on or as_of))
    if test_on != file.ngso_notified_on:
        notes.append(f"The site was not operating a year after its NGSO notice, so spacing is judged for {test_on}.")
    return StudyInputs(
        file.site,
        as_of,
        dbs=dishes,
        unlocated_dishes=unlocated,
        ngso=None if ngso is None else NgsoReceivers.from_table(ngso),
        dbs_notified_on=OperatorDates(file.dbs_notified_on),
        ngso_test_on=OperatorDates(test_on),
        orders=file.orders,
        terrain=_terrain(options, scratch),
        borders=Borders.with_files(options.borders) if options.borders else None,
        sources=file.sources,
        notes=tuple(notes),
        assume_level_ground=options.assume_level_ground,
    )


def _show_progress(fraction: float, text: str) -> None:
    print(f"\r\033[K{fraction:4.0%} {text}" if fraction < 1 else "\r\033[K", end="", file=sys.stderr, flush=True)


def run(options: Namespace) -> int:
    options = Namespace(**{"sea": None, "addresses": None, "assume_level_ground": False, **vars(options)})
    _check_paths(options)
    with ExitStack() as drafts:
        inputs = _inputs(options, drafts)
        table, pdf = (path and drafts.enter_context(draft_of(path)) for path in (options.receivers_out, options.pdf))
        result = run_study(inputs, _show_progress if sys.stderr.isatty() else None)
        if table:
            with table.open("w", encoding="utf-8", newline="") as stream:
                write_csv(stream, result.receivers.csv_header, result.receivers.csv_rows())
        if pdf:
            from stations.engine.pdf import study_pdf

            shown = not options.withhold_ngso
            pdf.write_bytes(study_pdf(result.summary, result.receivers, with_ngso=shown, terrain=inputs.terrain))
    if options.json:
        for note in inputs.notes:
            print(note, file=sys.stderr)
        print(json.dumps(result.summary, indent=2, allow_nan=False))
    else:
        encoding = sys.stdout.encoding or "utf-8"
        print(study_text(result.summary).encode(encoding, "replace").decode(encoding))
    return EXIT_STATUS[result.verdict]


def main(arguments: list[str]) -> int:
    atexit.register(gc.freeze)  # spares the exit from tracing every object that the libraries made
    parser = ArgumentParser(prog="mvdds-ops study", description=DESCRIPTION)
    add_arguments(parser)
    return run(parser.parse_args(arguments))
