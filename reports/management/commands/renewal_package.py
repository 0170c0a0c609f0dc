from argparse import ArgumentParser
from datetime import date
from typing import Any

from licenses.queries.licenses import find_license
from mvdds_ops.arguments import iso_date
from reports.management.base import FilingCommand
from reports.models.packages import Package
from reports.procedures import review_package
from reports.queries.packages import latest_package, package_lines


class Command(FilingCommand):
    help = "Draft a license's §101.1413 showing, with any narrative that staff have written. Stores nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--as-of", type=iso_date, metavar="DATE", help="The day to show. Default: today.")
        parser.add_argument("--terrain", metavar="PATH", help="A terrain file or folder, in place of the stored tiles.")
        parser.add_argument("--kind", choices=Package.Kind.values, default=Package.Kind.RENEWAL.value)

    def handle(self, *, call_sign: str, as_of: date | None, terrain: str | None, kind: str, **options: Any) -> None:
        from mvdds_ops.radio.terrain import Terrain

        license = find_license(call_sign)
        as_of = as_of or license.today()
        package = latest_package(license, kind, as_of)
        package.as_of = as_of
        found = review_package(package, Terrain.open(terrain) if terrain else None)
        self.write_review_sheet(package, found, options)
        self.show(str(package), found, package_lines, options)
