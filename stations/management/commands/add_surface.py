from pathlib import Path
from typing import Any

from stations.actions.surfaces import add_surface
from stations.management.commands import add_terrain


class Command(add_terrain.Command):
    help = "Store trees and buildings from surface models (GeoTIFF), lidar (LAS, LAZ) or footprints (GeoJSON)."

    def handle(self, *args: Any, paths: list[Path], source: str, height_unit: str, **options: Any) -> None:
        self.stdout.write(str(add_surface(paths, source=source, height_unit=height_unit)))
