"""Shaded relief, to lay under a map."""

import io

import numpy as np

from mvdds_ops.radio.lattice import Box, Grid, meters_per_degree
from mvdds_ops.radio.terrain import Terrain


def hillshade_png(terrain: Terrain, box: Box, pixels: int = 900) -> bytes:
    """Shadow in black on a clear ground, lit from the northwest, and clear where the terrain is unknown.

    Rows are evenly spaced in latitude. Over a site's surroundings that is within a few pixels of a web map's spacing.
    """
    from PIL import Image

    row_step, column_step = (box.north - box.south) / pixels, (box.east - box.west) / pixels
    grid = Grid(box.north - row_step / 2, box.west + column_step / 2, row_step, column_step, pixels, pixels)
    ground_m = terrain.elevations_m(grid.latitude_of(np.arange(pixels))[:, None], grid.longitude_of(np.arange(pixels)))
    north_m, east_m = meters_per_degree((box.north + box.south) / 2)
    southward, eastward = np.gradient(ground_m, row_step * north_m, column_step * east_m)
    # The cosine between the ground's normal and a sun 45° up in the northwest. Level ground gives 0.707.
    light = ((eastward + southward) / 2 + np.sqrt(0.5)) / np.sqrt(1 + eastward**2 + southward**2)
    opacity = np.nan_to_num(np.clip(0.85 - light, 0, 0.6) * 255).astype(np.uint8)
    image = io.BytesIO()
    Image.fromarray(np.dstack([np.zeros_like(opacity), opacity])).save(image, format="png")
    return image.getvalue()
