from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from mvdds_ops.core.install import commands
from stations.actions.terrain import add_terrain


class Command(commands.Command):
    help = "Store terrain from SRTM .hgt, GeoTIFF and VRT files, or folders of them: all of it, or none."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("paths", nargs="+", type=Path, metavar="PATH")
        parser.add_argument("--source", default="", help="who made the data, such as 'USGS 3DEP'")
        parser.add_argument("--height-unit", choices=["m", "ft"], default="", help="for files that do not state it")

    def handle(self, *args: Any, paths: list[Path], source: str, height_unit: str, **options: Any) -> None:
        self.stdout.write(str(add_terrain(paths, source=source, height_unit=height_unit)))
