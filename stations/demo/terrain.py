"""The demo's terrain: real USGS elevations around Campbell County, Tennessee, which matplotlib ships as a sample."""

from pathlib import Path

from mvdds_ops.radio.tile_copies import create_geotiff
from stations.actions.terrain import add_terrain, scratch_folder

# The sample's own latitudes are wrong. These edges put its 1,076 m peak on Cross Mountain.
NORTH_DEG, WEST_DEG, STEP_DEG = 36.44625, -84.41375, 1 / 1200


def write_demo_terrain(path: Path) -> Path:
    from matplotlib.cbook import get_sample_data
    from rasterio.transform import Affine

    heights = get_sample_data("jacksboro_fault_dem.npz")["elevation"].astype("float32")  # type: ignore[index]
    transform = Affine(STEP_DEG, 0, WEST_DEG, 0, -STEP_DEG, NORTH_DEG)
    with create_geotiff(path, heights.shape[0], heights.shape[1], "EPSG:4269", transform) as file:
        file.write(heights, 1)
    return path


def add_demo_terrain() -> None:
    with scratch_folder() as folder:
        path = write_demo_terrain(Path(folder) / "Jacksboro-Tennessee.tif")
        add_terrain([path], source="USGS, 3 arc-second, from matplotlib's sample data")
