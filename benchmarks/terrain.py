"""Coverage beside gdal_viewshed, and shielded EPFD beside SPLAT!'s path-loss map.

    python -m benchmarks.terrain [--hgt N44W072.hgt] [--repeats 5]

The site is at the middle of a one-degree, 3-second tile. Without --hgt, the tile is the demo's Tennessee grid, mirrored
until it fills the degree. Needs gdal-bin from apt, and splat for the last part.
"""

import argparse
import math
import resource
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import rasterio
from matplotlib.cbook import get_sample_data
from pyproj import Transformer

from mvdds_ops.core.tables.reader import read_table
from mvdds_ops.core.tables.writers import csv_bytes
from mvdds_ops.radio.coverage import Beam, coverage_map
from mvdds_ops.radio.geometry import destination, geodesic
from mvdds_ops.radio.lattice import Box
from mvdds_ops.radio.link_budget import LinkBudget
from mvdds_ops.radio.service import Answers, Server
from mvdds_ops.radio.surfaces import SurfaceFile, Surfaces
from mvdds_ops.radio.terrain import Terrain
from mvdds_ops.radio.tiles import Tile
from mvdds_ops.radio.transmit import Antenna, Omni, Sector
from stations.engine.columns import DBS_COLUMNS
from stations.engine.dish_levels import dish_levels
from stations.engine.inputs import SiteSpec
from stations.engine.qualify import answer_rows, labels_of
from stations.engine.receivers import DbsReceivers
from stations.engine.scene import Scene

RADIUS_M, MAST_M, DISH_M = 20_000, 30, 5


def cpu_s() -> float:
    return sum(sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))


def compare(works: dict[str, Callable[[], object]], repeats: int) -> None:
    """Print each work's median time, and its ratio to that of the first. They take turns, after one run to warm up."""
    times: dict[str, list[tuple[float, float]]] = {name: [] for name in works}
    for _ in range(repeats + 1):
        for name, work in works.items():
            wall, cpu = time.perf_counter(), cpu_s()
            work()
            times[name].append((time.perf_counter() - wall, cpu_s() - cpu))
    medians = {name: [statistics.median(each) for each in zip(*runs[1:], strict=True)] for name, runs in times.items()}
    peer_wall, peer_cpu = next(iter(medians.values()))
    for name, (wall, cpu) in medians.items():
        print(f"  {name:<58} {wall:6.3f} s ({wall / peer_wall:.2f}x)   CPU {cpu:6.3f} s ({cpu / peer_cpu:.2f}x)")


def run(folder: Path, command: str) -> None:
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)


def coverage(folder: Path, hgt: Path, latitude: float, longitude: float, repeats: int) -> None:
    utm = f"EPSG:{26900 + int((longitude + 180) // 6) + 1}"
    to_utm = Transformer.from_crs("EPSG:4269", utm, always_xy=True)
    x, y = (round(each) for each in to_utm.transform(longitude, latitude))
    edge = 30 * 700.5  # puts the site at the center of a cell, where gdal_viewshed would move it
    warp = f"gdalwarp -r cubic -ot Float32 {hgt.name}"
    run(folder, f"{warp} utm.tif -t_srs {utm} -tr 30 30 -te {x - edge} {y - edge} {x + edge} {y + edge}")
    run(folder, f"{warp} degrees.tif -tr {1 / 3600} {1 / 3600}")
    longitude, latitude = to_utm.transform(x, y, direction="INVERSE")

    terrain = Terrain.open(folder / "utm.tif")
    ground_m = float(terrain.elevations_m(latitude, longitude))
    # So strong that the link closes everywhere, since the peer knows only line of sight.
    antenna = Antenna(MAST_M, 60, Omni(12))
    beams = [Beam.of(antenna)]
    budget = LinkBudget(dish_height_agl_m=DISH_M, max_range_km=RADIUS_M / 1000)

    def ours(on: Terrain):
        return coverage_map(on, latitude, longitude, ground_m, beams, budget)

    viewshed = f"gdal_viewshed -ox {x} -oy {y} -oz {MAST_M} -tz {DISH_M} -md {RADIUS_M} -cc 0.75 utm.tif seen.tif"
    print("Coverage to 20 km on 30 m terrain (target: 1.00x or less, warm)")
    compare(
        {
            "gdal_viewshed": lambda: run(folder, viewshed),
            "served cells, warm": lambda: ours(terrain),
            "served cells and their polygon, warm": lambda: ours(terrain).shape,
            "the same, reading a 1-second file in degrees each time": lambda: (
                ours(Terrain.open(folder / "degrees.tif")).shape
            ),
            "the same, reading and reprojecting the UTM file each time": lambda: (
                ours(Terrain.open(folder / "utm.tif")).shape
            ),
        },
        repeats,
    )

    with rasterio.open(folder / "seen.tif") as file:
        theirs = file.read(1) > 0
        east, north = file.transform @ tuple(np.meshgrid(np.arange(file.width) + 0.5, np.arange(file.height) + 0.5))
    inside = np.hypot(east - x, north - y) <= RADIUS_M - 30
    lon, lat = to_utm.transform(east[inside], north[inside], direction="INVERSE")
    result = ours(terrain)
    served = result.served[
        np.rint(result.grid.row_of(lat)).astype(int), np.rint(result.grid.column_of(lon)).astype(int)
    ]
    theirs = theirs[inside]
    print(f"  Agreement on {inside.sum():,} cells (target: 97%): {(served == theirs).mean():.2%}")
    print(f"  In sight: {served.mean():.1%} here and {theirs.mean():.1%} by gdal_viewshed")


def on_a_surface(folder: Path, latitude: float, longitude: float, repeats: int) -> None:
    """The 30 m ground at 1 m, with a fiftieth of it under trees and roofs of up to 12 m."""
    with rasterio.open(folder / "utm.tif") as file:
        x, y = file.xy(file.height // 2, file.width // 2)
        longitude, latitude = Transformer.from_crs(file.crs, "EPSG:4269", always_xy=True).transform(x, y)
    run(folder, f"gdalwarp -r bilinear -tr 1 1 -te {x - 2000.5} {y - 2000.5} {x + 2000.5} {y + 2000.5} utm.tif top.tif")
    with rasterio.open(folder / "top.tif", "r+") as file:
        draw = np.random.default_rng(1)
        clutter = np.kron(draw.uniform(0, 12, (401, 401)) * (draw.random((401, 401)) < 0.02), np.ones((10, 10)))
        file.write(file.read(1) + clutter[: file.height, : file.width].astype("float32"), 1)
    beams, budget = [Beam.of(Antenna(MAST_M, 60, Omni(12)))], LinkBudget(max_range_km=2)

    def ours():
        terrain = Terrain.open(folder / "utm.tif")
        surfaces = Surfaces([SurfaceFile(Tile.open(folder / "top.tif"))], terrain)
        ground_m = float(terrain.elevations_m(latitude, longitude))
        return coverage_map(terrain, latitude, longitude, ground_m, beams, budget, surfaces).shape

    viewshed = f"gdal_viewshed -ox {x} -oy {y} -oz {MAST_M} -tz {DISH_M} -md 2000 -cc 0.75 top.tif seen.tif"
    print("Coverage to 2 km on a 1 m surface (target: 1.00x or less). The peer answers for every meter, and we for 30.")
    compare({"gdal_viewshed": lambda: run(folder, viewshed), "served area, reading the files": ours}, repeats)


def qualify(folder: Path, latitude: float, longitude: float, repeats: int) -> None:
    terrain, draw, budget = Terrain.open(folder / "degrees.tif"), np.random.default_rng(1), LinkBudget()
    sites = [
        Server(f"S{n}", *place, float(terrain.elevations_m(*place)), (Antenna(MAST_M, 14, Omni(12)),))
        for n, place in enumerate(draw.uniform(-0.25, 0.25, (20, 2)) + np.array([latitude, longitude]))
    ]
    terrain.read(terrain.grid_over(Box(latitude - 0.41, longitude - 0.41, latitude + 0.41, longitude + 0.41)))
    places = (draw.uniform(-0.4, 0.4, (100_000, 2)) + np.array([latitude, longitude])).round(6)
    (folder / "points.csv").write_bytes(csv_bytes(["latitude", "longitude"], places.tolist()))

    def peer():
        read_table(folder / "points.csv", DBS_COLUMNS)
        for site in sites:
            _ = coverage_map(
                terrain, site.latitude, site.longitude, site.ground_m, [Beam.of(site.antennas[0])], budget
            ).shape

    def ours():
        table = read_table(folder / "points.csv", DBS_COLUMNS)
        found = Answers(sites, budget, terrain, None, table["latitude"], table["longitude"])
        return list(answer_rows(found, labels_of(table)))

    print("Qualifying 100,000 points from 20 sites (target: 2.00x or less)")
    compare({"reading the points, and each site's coverage": peer, "reading and qualifying the points": ours}, repeats)


def shielded_epfd(folder: Path, hgt: Path, latitude: float, longitude: float, repeats: int) -> None:
    run(folder, f"srtm2sdf {hgt.name}")
    (folder / "site.qth").write_text(f"Site\n{latitude}\n{-longitude}\n{MAST_M}m\n")
    # Average ground, a temperate climate, horizontal polarization, and the median over places and time.
    (folder / "site.lrp").write_text("15\n0.005\n301\n12450\n5\n0\n0.5\n0.5\n")
    splat = f"splat -t site.qth -L {DISH_M} -R {RADIUS_M / 1000} -metric -olditm -o loss.ppm"

    terrain = Terrain.open(hgt)
    scene = Scene(SiteSpec("Site", latitude, longitude, (Antenna(MAST_M, 10, Sector(90, 12), 180, 1),)), terrain)
    grid = terrain.grid_over(Box.around(latitude, longitude, RADIUS_M))
    cells = np.meshgrid(grid.latitude_of(range(grid.rows)), grid.longitude_of(range(grid.columns)), indexing="ij")
    inside = geodesic(latitude, longitude, *cells)[1] <= RADIUS_M
    to = cells[0][inside], cells[1][inside]

    def ours():
        return dish_levels(scene, DbsReceivers.of(*to))

    print(f"Shielded EPFD, 7 satellites, at the {inside.sum():,} cells within 20 km (target: 0.50x or less)")
    compare({"splat -L -olditm": lambda: run(folder, splat), "ground, shielding and EPFD, warm": ours}, repeats)

    (loss_db,) = ours().terrain_db.values()
    antenna_m = scene.station.ground_m + MAST_M
    sample = np.random.default_rng(1).choice(len(loss_db), 5000, replace=False)
    plain_db = [plain_shielding_db(terrain, (latitude, longitude, antenna_m), to[0][i], to[1][i]) for i in sample]
    error_db = np.abs(loss_db[sample] - plain_db)
    print(f"  Largest difference from the plain calculation on 5,000 paths (target: 0.05 dB): {error_db.max():.4f} dB")


def plain_shielding_db(terrain: Terrain, start: tuple[float, float, float], latitude: float, longitude: float) -> float:
    """One path, step by step, along pyproj's geodesic."""
    azimuth, d = geodesic(*start[:2], latitude, longitude)
    steps = max(math.ceil(math.hypot(latitude - start[0], longitude - start[1]) * 1200 - 1e-6), 2)
    x = np.linspace(0, d, steps + 1)[1:-1]
    h = terrain.elevations_m(*destination(*start[:2], azimuth, x)) - 5 + x * (d - x) / (2 * 4 / 3 * 6_371_000)
    near, far = start[2], terrain.elevations_m(latitude, longitude) + DISH_M

    def v(h, x):
        return (h - near - (far - near) * x / d) * np.sqrt(2 * d / (0.299792458 / 12.45 * x * (d - x)))

    edge = v(h, x).max()
    if edge > 0:
        out, back = ((h - near) / x).max(), ((h - far) / (d - x)).max()
        crossing = (far - near + back * d) / (out + back)
        edge = v(near + out * crossing, crossing)
    return min(6.9 + 20 * math.log10(math.hypot(edge - 0.1, 1) + edge - 0.1), 20) if edge > -0.78 else 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--hgt", type=Path, help="a 3-second SRTM tile in the United States")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    if not shutil.which("gdal_viewshed"):
        parser.error("gdal_viewshed is missing: sudo apt-get install gdal-bin splat")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if options.hgt:
            hgt = Path(shutil.copy(options.hgt, folder))
        else:
            heights = get_sample_data("jacksboro_fault_dem.npz")["elevation"]
            margins = [((1201 - size) // 2, (1202 - size) // 2) for size in heights.shape]
            np.pad(heights, margins, "reflect").astype(">i2").tofile(hgt := folder / "N36W085.hgt")
        box = Terrain.open(hgt).tiles[0].grid.box
        site = round((box.south + box.north) / 2, 1), round((box.west + box.east) / 2, 1)
        coverage(folder, hgt, *site, options.repeats)
        on_a_surface(folder, *site, options.repeats)
        qualify(folder, *site, options.repeats)
        if shutil.which("splat"):
            shielded_epfd(folder, hgt, *site, options.repeats)


if __name__ == "__main__":
    main()
