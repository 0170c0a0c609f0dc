"""Copying a tile into plain GeoTIFFs: one band, meters, NaN for voids, and nothing that refers to another file."""

from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from mvdds_ops.radio.tiles import Tile, open_raster, read_meters

# A mosaic of a whole state is cut into pieces. One degree at 1/3 arc-second stays whole.
PIECE_CELLS = 11_000
_STRIP_ROWS = 512


def plain_copies(tile: Tile, folder: Path, voids: Sequence[float] = ()) -> Iterator[tuple[Path, float]]:
    """Each piece that holds any ground, with the share of its cells that are void. `voids` are more void markers."""
    from rasterio.windows import Window

    with open_raster(tile.locate(), tile.name) as source:
        corners = list(product(range(0, source.height, PIECE_CELLS), range(0, source.width, PIECE_CELLS)))
        for number, (top, left) in enumerate(corners, 1):
            piece = Window(left, top, min(PIECE_CELLS, source.width - left), min(PIECE_CELLS, source.height - top))
            path = folder / (Path(tile.name).stem + (f"-{number}.tif" if len(corners) > 1 else ".tif"))
            void_share = _copy(source, tile.unit_m, piece, path, [void * tile.unit_m for void in voids])
            if void_share < 1:
                yield path, void_share


def create_geotiff(path: Path, rows: int, columns: int, crs: Any, transform: Any) -> Any:
    """An open GeoTIFF, to which heights in meters can be written."""
    import rasterio

    layout = {"height": rows, "width": columns, "count": 1, "dtype": "float32", "nodata": np.nan}
    packing = {"tiled": True, "compress": "deflate", "zlevel": 1, "predictor": 3}
    target = rasterio.open(path, "w", driver="GTiff", crs=crs, transform=transform, **layout, **packing)
    target.units = ["m"]
    return target


def _copy(source: Any, unit_m: float, piece: Any, path: Path, voids_m: list[float]) -> float:
    from pyproj import CRS
    from rasterio.transform import Affine
    from rasterio.windows import Window

    crs = CRS.from_user_input(source.crs).to_2d().to_wkt()
    transform = source.transform @ Affine.translation(piece.col_off, piece.row_off)
    voids = 0
    with create_geotiff(path, piece.height, piece.width, crs, transform) as target:
        for top in range(0, piece.height, _STRIP_ROWS):
            rows = min(_STRIP_ROWS, piece.height - top)
            heights = read_meters(source, unit_m, Window(piece.col_off, piece.row_off + top, piece.width, rows))
            for void_m in voids_m:
                heights[np.isclose(heights, void_m)] = np.nan
            voids += int(np.count_nonzero(np.isnan(heights)))
            target.write(heights, 1, window=Window(0, top, piece.width, rows))
    return voids / (piece.width * piece.height)
