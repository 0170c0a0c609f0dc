"""Made-up ground whose answers can be worked out by hand."""

import tempfile
from pathlib import Path

import numpy as np
import rasterio
from pyproj import Geod
from rasterio.transform import Affine

from mvdds_ops.radio.terrain import Terrain

GEOD = Geod(ellps="GRS80")
THREE_SECONDS = 1 / 1200


def point_at(latitude, longitude, azimuth_deg, distance_m):
    longitude, latitude, _ = GEOD.fwd(longitude, latitude, azimuth_deg, distance_m)
    return latitude, longitude


def heights(height_of, latitude=36.0, longitude=-84.0, half_deg=0.25, step_deg=THREE_SECONDS):
    """Heights from `height_of(north_m, east_m)`, with a cell centered on the point, and the grid's north and west."""
    cells = round(half_deg / step_deg)
    offsets = np.arange(-cells, cells + 1) * step_deg
    north_m = GEOD.inv(longitude, latitude - 0.005, longitude, latitude + 0.005)[2] * 100
    east_m = GEOD.inv(longitude - 0.005, latitude, longitude + 0.005, latitude)[2] * 100
    east, north = np.meshgrid(offsets * east_m, -offsets * north_m)
    edge = (cells + 0.5) * step_deg
    return np.broadcast_to(height_of(north, east), north.shape).astype("float32"), latitude + edge, longitude - edge


def ground(height_of, latitude=36.0, longitude=-84.0, half_deg=0.25, step_deg=THREE_SECONDS):
    values, north, west = heights(height_of, latitude, longitude, half_deg, step_deg)
    return Terrain.from_array(values, north_deg=north, west_deg=west, step_deg=step_deg)


def write_geotiff(path, values, north, west, step=THREE_SECONDS, crs="EPSG:4269", units=None, **options):
    values = np.asarray(values)
    shape = {"height": values.shape[0], "width": values.shape[1], "count": 1, "dtype": values.dtype}
    transform = Affine(step, 0, west, 0, -step, north)
    with rasterio.open(path, "w", driver="GTiff", crs=crs, transform=transform, **shape, **options) as file:
        file.write(values, 1)
        if units:
            file.units = [units]
    return path


def store_ground(height_of, latitude=36.0, longitude=-84.0, half_deg=0.25, step_deg=THREE_SECONDS):
    """The same ground as a stored tile."""
    from stations.actions.terrain import add_terrain

    values, north, west = heights(height_of, latitude, longitude, half_deg, step_deg)
    with tempfile.TemporaryDirectory() as folder:
        return add_terrain([write_geotiff(Path(folder) / "ground.tif", values, north, west, step_deg)]).new[0]


def write_hgt(path, values):
    np.broadcast_to(values, (1201, 1201)).astype(">i2").tofile(path)
    return path


def write_vrt(path, source, size, north, west, step=THREE_SECONDS, extra=""):
    path.write_text(
        f'<VRTDataset rasterXSize="{size}" rasterYSize="{size}"><SRS>EPSG:4269</SRS>'
        f"<GeoTransform>{west}, {step}, 0, {north}, 0, {-step}</GeoTransform>"
        f'<VRTRasterBand dataType="Float32" band="1">{extra}<SimpleSource>'
        f'<SourceFilename relativeToVRT="1">{source}</SourceFilename><SourceBand>1</SourceBand>'
        '<SrcRect xOff="0" yOff="0" xSize="10" ySize="10"/><DstRect xOff="0" yOff="0" xSize="10" ySize="10"/>'
        "</SimpleSource></VRTRasterBand></VRTDataset>"
    )
    return path
