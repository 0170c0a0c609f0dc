"""The stored terrain around a point."""

import hashlib
import shutil
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.db.models import Q, QuerySet

from mvdds_ops.errors import InputError
from mvdds_ops.files import draft_of
from mvdds_ops.radio.lattice import Box, Grid
from mvdds_ops.radio.surfaces import SurfaceFile, Surfaces
from mvdds_ops.radio.tiles import Tile
from stations.models.terrain import StoredTile, SurfaceTile, TerrainTile

if TYPE_CHECKING:
    from mvdds_ops.radio.terrain import Terrain

# As far as the search for line of sight into other areas can go.
STUDY_RADIUS_M = 200_000.0
HILLSHADE_RADIUS_M = 25_000.0


def tiles_around(latitude: float, longitude: float, radius_m: float = STUDY_RADIUS_M) -> QuerySet[TerrainTile]:
    """Newest first, so that of two tiles with equal cells the newer counts."""
    return tiles_over(Box.around(latitude, longitude, radius_m))


def tiles_over(box: Box, model: Any = TerrainTile) -> QuerySet:
    across = Q()
    for turn in (-360, 0, 360):
        across |= Q(west__lte=box.east + turn, east__gte=box.west + turn)
    return model.objects.filter(across, south__lte=box.north, north__gte=box.south).order_by("-pk")


def grid_of(tile: StoredTile) -> Grid:
    row_step, column_step = (tile.north - tile.south) / tile.rows, (tile.east - tile.west) / tile.columns
    return Grid(tile.north - row_step / 2, tile.west + column_step / 2, row_step, column_step, tile.rows, tile.columns)


def opened(tile: StoredTile) -> Tile:
    return Tile(tile.name, grid_of(tile), tile.in_degrees, partial(_local_path, tile), sha256=tile.sha256)


def terrain_around(latitude: float, longitude: float, radius_m: float = STUDY_RADIUS_M) -> "Terrain | None":
    """None if no tile is that near. A tile's file is not touched until it is read."""
    return terrain_over(Box.around(latitude, longitude, radius_m))


def terrain_over(box: Box) -> "Terrain | None":
    from mvdds_ops.radio.terrain import Terrain

    return Terrain(tiles) if (tiles := [*map(opened, tiles_over(box))]) else None


def surfaces_over(box: Box, terrain: "Terrain | None") -> Surfaces | None:
    files = [SurfaceFile(opened(tile), tile.above_ground) for tile in tiles_over(box, SurfaceTile)]
    return Surfaces(files, terrain) if files and terrain else None


def terrain_fingerprint(latitude: float, longitude: float, radius_m: float = STUDY_RADIUS_M) -> str:
    """The fingerprint of `terrain_around`, or "" if that is None."""
    from mvdds_ops.radio.terrain import combined_digest

    digests = list(tiles_around(latitude, longitude, radius_m).values_list("sha256", flat=True))
    return combined_digest(digests) if digests else ""


def hillshade_bounds(latitude: float, longitude: float) -> list[float] | None:
    """South, west, north and east edges of a site's `hillshade` export. None if there is no terrain to show."""
    around = latitude, longitude, HILLSHADE_RADIUS_M
    return list(Box.around(*around)) if tiles_around(*around).exists() else None


def hillshade_layer(latitude: float, longitude: float, radius_m: float) -> tuple[bytes, Box] | None:
    """A PNG of shaded relief and its edges."""
    from mvdds_ops.radio.hillshade import hillshade_png

    terrain, box = terrain_around(latitude, longitude, radius_m), Box.around(latitude, longitude, radius_m)
    return (hillshade_png(terrain, box), box) if terrain else None


def _local_path(tile: StoredTile) -> Path:
    storage, name = tile.file.storage, tile.file.name or ""
    try:
        if (path := Path(storage.path(name))).is_file():
            return path
    except NotImplementedError:
        pass
    cached = settings.MVDDS_HOME / "cache" / "terrain" / f"{tile.sha256}.tif"
    if cached.exists():
        return cached
    lost = InputError(
        f"The stored file of {tile._meta.verbose_name} {tile} is missing or damaged. Delete the tile and add it again."
    )
    if not storage.exists(name):
        raise lost
    cached.parent.mkdir(parents=True, exist_ok=True)
    with storage.open(name) as stored, draft_of(cached) as draft, draft.open("w+b") as copy:
        shutil.copyfileobj(stored, copy)
        copy.seek(0)
        if hashlib.file_digest(copy, "sha256").hexdigest() != tile.sha256:
            raise lost
    return cached
