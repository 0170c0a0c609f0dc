"""Shaded relief, to lay under a map."""

import io

import numpy as np

from mvdds_ops.radio.lattice import Box, Grid, meters_per_degree
from mvdds_ops.radio.terrain import Terrain
from mvdds_ops.radio.tiles import Tile, open_raster, read_meters


def _shadow(ground_m: np.ndarray, box: Box) -> np.ndarray:
    (rows, columns), (north_m, east_m) = ground_m.shape, meters_per_degree((box.north + box.south) / 2)
    steps_m = (box.north - box.south) * north_m / rows, (box.east - box.west) * east_m / columns
    southward, eastward = np.gradient(ground_m, *steps_m)
    # The cosine between the ground's normal and a sun 45° up in the northwest. Level ground gives 0.707.
    light = ((eastward + southward) / 2 + np.sqrt(0.5)) / np.sqrt(1 + eastward**2 + southward**2)
    return np.nan_to_num(np.clip(0.85 - light, 0, 0.6) * 255).astype(np.uint8)


def overview_m(tile: Tile, pixels: int = 600) -> np.ndarray:
    """The whole tile, at most this many cells high and wide, in its true proportions."""
    from rasterio.windows import Window

    box = tile.grid.box
    north_m, east_m = meters_per_degree((box.north + box.south) / 2)
    sides = np.array([(box.north - box.south) * north_m, (box.east - box.west) * east_m])
    rows, columns = np.maximum(sides / sides.max() * min(pixels, max(tile.grid.rows, tile.grid.columns)), 2).astype(int)
    with open_raster(tile.locate(), tile.name) as dataset:
        return read_meters(dataset, tile.unit_m, Window(0, 0, dataset.width, dataset.height), (rows, columns))


def relief_png(tile: Tile) -> bytes:
    """Gray relief, with voids in magenta."""
    from PIL import Image

    ground_m = overview_m(tile)
    colors = np.dstack([255 - _shadow(ground_m, tile.grid.box)] * 3)
    colors[np.isnan(ground_m)] = 200, 0, 160
    scale = 600 / max(ground_m.shape)
    picture = Image.fromarray(colors)
    picture.resize([max(round(side * scale), 1) for side in picture.size]).save(image := io.BytesIO(), format="png")
    return image.getvalue()


def hillshade_png(terrain: Terrain, box: Box, pixels: int = 900) -> bytes:
    """Shadow in black on a clear ground, lit from the northwest, and clear where the terrain is unknown.

    Rows are evenly spaced in latitude. Over a site's surroundings that is within a few pixels of a web map's spacing.
    """
    from PIL import Image

    row_step, column_step = (box.north - box.south) / pixels, (box.east - box.west) / pixels
    grid = Grid(box.north - row_step / 2, box.west + column_step / 2, row_step, column_step, pixels, pixels)
    ground_m = terrain.elevations_m(grid.latitude_of(np.arange(pixels))[:, None], grid.longitude_of(np.arange(pixels)))
    opacity = _shadow(ground_m, box)
    image = io.BytesIO()
    Image.fromarray(np.dstack([np.zeros_like(opacity), opacity])).save(image, format="png")
    return image.getvalue()
