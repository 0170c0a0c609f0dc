from argparse import ArgumentParser
from typing import Any

from mvdds_ops.core.install import commands
from mvdds_ops.core.tables.coordinates import parse_point
from stations.actions.terrain_download import DEFAULT_RADIUS_KM, download_terrain


class Command(commands.Command):
    help = "Download and store the USGS 3DEP terrain tiles (1 arc-second, about 50 MB each) around a point."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("latitude")
        parser.add_argument("longitude", help="west is negative")
        parser.add_argument("--radius-km", type=float, default=DEFAULT_RADIUS_KM, help="default: %(default)s")

    def handle(self, *args: Any, latitude: str, longitude: str, radius_km: float, **options: Any) -> None:
        fetched = download_terrain(
            *parse_point(latitude, longitude),
            radius_km,
            progress=lambda fraction, message: self.stderr.write(message, style_func=str),
        )
        for label, names in [
            ("Added", fetched.added),
            ("Already stored", fetched.already_stored),
            ("Not published, so still unknown", fetched.not_published),
        ]:
            if names:
                self.stdout.write(f"{label}: {', '.join(names)}")
