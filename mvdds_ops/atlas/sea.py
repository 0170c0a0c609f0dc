"""Open water as terrain, for the voids and missing tiles off a coast."""

import math
from pathlib import Path

import numpy as np

from mvdds_ops.atlas.counties import counties_near
from mvdds_ops.errors import InputError
from mvdds_ops.radio.lattice import Box
from mvdds_ops.radio.terrain import SEA
from mvdds_ops.radio.tile_copies import create_geotiff

STEP_DEG = 0.002
# The county outlines are generalized, so the water is allowed this far inside them.
SHORE_DEG = 0.004
MOST_SPAN_DEG = 5


def write_sea(folder: Path, box: Box, level_m: float = 0.0) -> Path:
    """A GeoTIFF of level water over the box, with the land of US counties left void."""
    import shapely
    from rasterio.features import rasterize
    from rasterio.transform import Affine

    if not (-90 <= box.south < box.north <= 90 and -180 <= box.west < box.east <= 180):
        raise InputError(
            "The south edge must be below the north edge, and the west edge below the east. West is negative."
        )
    if max(box.north - box.south, box.east - box.west) > MOST_SPAN_DEG:
        raise InputError(f"An area of sea can span at most {MOST_SPAN_DEG}° each way. Record a larger one in parts.")
    rows, columns = (
        max(math.floor(round(span / STEP_DEG, 6)), 2) for span in (box.north - box.south, box.east - box.west)
    )
    heights = np.full((rows, columns), level_m, dtype=np.float32)
    transform = Affine(STEP_DEG, 0, box.west, 0, -STEP_DEG, box.north)
    near = counties_near(box.west - 0.1, box.south - 0.1, box.east + 0.1, box.north + 0.1)
    if not (land := shapely.union_all([county.outline for county in near]).buffer(-SHORE_DEG)).is_empty:
        heights[rasterize([land], (rows, columns), transform=transform) > 0] = np.nan
    if np.isnan(heights).all():
        raise InputError("That area is all land. Add terrain for it instead.")
    path = folder / f"{SEA} from {box.south:g}, {box.west:g} to {box.north:g}, {box.east:g}.tif"
    with create_geotiff(path, rows, columns, "EPSG:4269", transform) as file:
        file.write(heights, 1)
    return path
