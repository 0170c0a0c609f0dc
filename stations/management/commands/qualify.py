from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from licenses.models.licenses import License
from mvdds_ops.core.install import commands
from mvdds_ops.core.tables.reader import read_table
from mvdds_ops.core.tables.writers import write_csv
from mvdds_ops.errors import InputError
from mvdds_ops.files import draft_of
from mvdds_ops.radio.link_budget import DEFAULT_BUDGET
from mvdds_ops.radio.service import Answers
from mvdds_ops.radio.surface_files import open_surfaces
from mvdds_ops.radio.surfaces import Surfaces
from mvdds_ops.radio.terrain import Terrain
from stations.engine.address_points import ADDRESS_POINT_COLUMNS, fetch_from
from stations.engine.columns import DBS_COLUMNS
from stations.engine.positions import Positions
from stations.engine.qualify import HEADER, answer_rows, labels_of, servers_of, summary_of
from stations.engine.site_file import read_site_file
from stations.queries.addresses import stored_points
from stations.queries.service import Network


class Command(commands.Command):
    help = "Say which addresses or points can be served. It exits 0 whatever it finds."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add, source = parser.add_argument, parser.add_mutually_exclusive_group(required=True)
        add("points", metavar="POINTS", type=Path, help="a list with the columns of dbs_receivers")
        source.add_argument("--site", metavar="SITE.toml", help="one site from a file; this needs no database")
        source.add_argument("--license", metavar="CALL_SIGN", help="the license's operating sites")
        add("--planned", action="store_true", help="with --license, also the sites that are not on the air")
        add("--terrain", metavar="PATH", action="append", help="in place of the stored terrain; may be repeated")
        add("--surface", metavar="PATH", type=Path, action="append", help="GeoTIFF, LAS, LAZ or GeoJSON; the same")
        add("--addresses", metavar="FILE", action="append", help="address points, in place of the stored ones")
        add("--rain-rate", metavar="MM_H", type=float, help="the rate exceeded for 0.01%% of the year")
        add("--availability", metavar="PCT", type=float, help="from 99 to 99.999 (default: 99.9)")
        add("--out", metavar="F.csv", type=Path, required=True)

    def execute(self, *args: Any, **options: Any) -> Any:
        self.needs_database = bool(options["license"])
        return super().execute(*args, **options)

    def _network(self, options: dict[str, Any]) -> Network:
        terrain = Terrain.open(*options["terrain"]) if options["terrain"] else None
        if options["site"]:
            return Network(servers_of(read_site_file(options["site"]).site, terrain), DEFAULT_BUDGET, terrain, None)
        if not (license := License.objects.filter(call_sign__iexact=options["license"]).first()):
            raise InputError(f"There is no license {options['license']}.")
        return Network.of(license, planned=options["planned"], terrain=terrain)

    def handle(self, *args: Any, points: Path, out: Path, **options: Any) -> None:
        if out.resolve() in (
            Path(each).resolve() for each in (points, options["site"], *(options["addresses"] or ())) if each
        ):
            raise InputError(f"Cannot write {out}: it is one of the inputs.")
        network, positions = self._network(options), Positions(table := read_table(points, DBS_COLUMNS))
        chosen = {"rain_rate_mm_h": options["rain_rate"], "availability_percent": options["availability"]}
        budget = replace(network.budget, **{name: value for name, value in chosen.items() if value is not None})
        if options["availability"] is not None and budget.rain_rate_mm_h is None:
            raise InputError("An availability needs a rain rate. Give --rain-rate too.")
        if options["addresses"]:
            positions.locate(fetch_from([read_table(path, ADDRESS_POINT_COLUMNS) for path in options["addresses"]]))
        elif options["license"]:
            positions.locate(stored_points)
        notes, surfaces = [*table.notes, *network.notes], network.surfaces
        with TemporaryDirectory() as scratch, draft_of(out) as draft:
            files = [
                each for path in options["surface"] or () for each in open_surfaces(path, Path(scratch), None, notes)
            ]
            if files and network.terrain and (misfits := (surfaces := Surfaces(files, network.terrain)).misfits()):
                raise InputError("\n".join(misfits))
            places = table["latitude"], table["longitude"], table["height_agl_m"]
            answers = Answers(network.servers, budget, network.terrain, surfaces, *places)
            with draft.open("w", encoding="utf-8", newline="") as stream:
                write_csv(stream, HEADER, answer_rows(answers, labels_of(table)))
        for note in notes:
            self.stderr.write(note, style_func=str)
        self.stdout.write("\n".join(summary_of(answers)))
