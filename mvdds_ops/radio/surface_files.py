"""Surface models, lidar and building footprints, each opened or rewritten as a GeoTIFF."""

import json
import math
import re
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from mvdds_ops.errors import InputError
from mvdds_ops.radio.surfaces import SurfaceFile
from mvdds_ops.radio.tile_copies import create_geotiff
from mvdds_ops.radio.tiles import FOOT_M, Tile, find_tiles

LIDAR, FOOTPRINTS = (".las", ".laz"), (".geojson", ".json")
SUFFIXES = (".tif", ".tiff", ".vrt", *LIDAR, *FOOTPRINTS)
POINTS_AT_ONCE = 1_000_000
MOST_LIDAR_CELLS = 500_000_000
MOST_FOOTPRINTS_MB = 50
_NOISE_CLASSES = (7, 18)
_STRIP_ROWS = 512
_VERTICAL_UNITS_KEY, _UNIT_CODES_M = 4099, {9001: 1.0, 9002: FOOT_M, 9003: 1200 / 3937}
_PIECE_CELLS, _FOOTPRINT_STEP_DEG = 2048, 1 / 108_000
_HEIGHT = re.compile(r"(?:building|bldg|max|roof)?(?:height|hgt)(?:roof|agl|max)?(m|meters|ft|feet)?")


def _lidar_unit_m(header: Any, crs: Any, unstated_unit_m: float | None) -> float:
    """Lidar that does not say gives its heights in the unit of its map."""
    keys = [key for record in header.vlrs.get("GeoKeyDirectoryVlr") for key in record.geo_keys]
    stated = [axis.unit_conversion_factor for axis in crs.axis_info if axis.direction == "up"]
    stated += [_UNIT_CODES_M.get(key.value_offset) for key in keys if key.id == _VERTICAL_UNITS_KEY]
    return next(filter(None, [*stated, unstated_unit_m, crs.axis_info[0].unit_conversion_factor]))


def _without_holes(heights: np.ndarray) -> np.ndarray:
    """A cell that no pulse hit takes its highest neighbor, or a ray could slip through a roof."""
    padded, (rows, columns) = np.pad(heights, 1, constant_values=np.nan), heights.shape
    around = np.fmax.reduce([padded[i : i + rows, j : j + columns] for i, j in product(range(3), repeat=2)])
    return np.where(np.isnan(heights), around, heights)


def _grid_lidar(path: Path, folder: Path, unstated_unit_m: float | None) -> Path:
    """The highest return in each cell. The grid is kept on disk while the points go by."""
    import laspy
    from rasterio.transform import Affine
    from rasterio.windows import Window

    with laspy.open(path) as reader:
        header, crs = reader.header, reader.header.parse_crs()
        if crs is None or not crs.is_projected or not header.point_count:
            raise InputError(f"{path.name}: it has no points, or no projected coordinate system to place them by.")
        (west, south, _), (east, north, _), map_unit_m = (
            header.mins,
            header.maxs,
            crs.axis_info[0].unit_conversion_factor,
        )
        spacing_m = map_unit_m * math.sqrt((east - west) * (north - south) / header.point_count)
        cell = min(max(math.ceil(spacing_m), 1), 5) / map_unit_m
        rows, columns = int((north - south) / cell) + 1, int((east - west) / cell) + 1
        if rows * columns > MOST_LIDAR_CELLS:
            raise InputError(f"{path.name}: it spans more than {MOST_LIDAR_CELLS:,} cells. Split it into tiles.")
        grid, count = np.memmap(folder / "grid", np.float32, "w+", shape=(rows, columns)), 0
        grid[:], unit_m = np.nan, _lidar_unit_m(header, crs, unstated_unit_m)
        for points in reader.chunk_iterator(POINTS_AT_ONCE):
            kept = ~(np.isin(points.classification, _NOISE_CLASSES) | np.asarray(points.withheld, dtype=bool))
            i, j = (north - np.asarray(points.y)[kept]) // cell, (np.asarray(points.x)[kept] - west) // cell
            cells = np.clip(i, 0, rows - 1).astype(int) * columns + np.clip(j, 0, columns - 1).astype(int)
            np.fmax.at(grid.reshape(-1), cells, (np.asarray(points.z)[kept] * unit_m).astype(np.float32))
            count += len(points)
    if count < header.point_count:
        raise InputError(f"{path.name}: it is cut short, with {count:,} of its {header.point_count:,} points.")
    target, transform = folder / f"{path.stem}.tif", Affine(cell, 0, west, 0, -cell, north)
    with create_geotiff(target, rows, columns, crs.to_2d().to_wkt(), transform) as file:
        for top in range(0, rows, _STRIP_ROWS):
            strip = _without_holes(grid[max(top - 1, 0) : top + _STRIP_ROWS + 1])[min(top, 1) :][:_STRIP_ROWS]
            file.write(strip, 1, window=Window(0, top, columns, len(strip)))
    (folder / "grid").unlink()
    return target


def _height_m(properties: Any, unstated_unit_m: float | None) -> float:
    for key, value in properties.items() if isinstance(properties, dict) else ():
        named = _HEIGHT.fullmatch(re.sub("[^a-z]", "", key.lower()))
        if named and (given := re.fullmatch(r"([0-9]+(?:\.[0-9]*)?) ?(m|ft|')?", str(value).strip())):
            unit = given[2] or named[1]
            height_m = float(given[1]) * ((1 if unit[0] == "m" else FOOT_M) if unit else unstated_unit_m or 1)
            if 0 < height_m < 700:
                return height_m
    return np.nan


def _footprints(path: Path, unstated_unit_m: float | None, notes: list[str]) -> tuple[np.ndarray, np.ndarray]:
    import shapely
    from shapely.geometry import shape

    if path.stat().st_size > MOST_FOOTPRINTS_MB * 2**20:
        raise InputError(
            f"{path.name}: it is larger than the limit of {MOST_FOOTPRINTS_MB} MB for footprints. Split it."
        )
    try:
        features = [each for each in json.loads(path.read_bytes())["features"] if each["geometry"]]
        outlines = np.array([shape(each["geometry"]) for each in features], dtype=object)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, shapely.errors.ShapelyError):
        raise InputError(f"{path.name}: it is not a GeoJSON collection of building outlines.") from None
    heights_m = np.array([_height_m(each.get("properties"), unstated_unit_m) for each in features])
    if np.isnan(heights_m).all():
        raise InputError(f"{path.name}: no building in it has a property height, height_m or height_ft.")
    if not ((np.abs(shapely.bounds(outlines)) <= [180, 90, 180, 90]).all() and (shapely.area(outlines) < 0.01).all()):
        raise InputError(f"{path.name}: its outlines are not buildings in degrees. Export them as EPSG:4269.")
    if missing := int(np.isnan(heights_m).sum()):
        notes.append(
            f"{path.name}: buildings with no height took the median, {np.nanmedian(heights_m):.1f} m: {missing:,}."
        )
    order = np.argsort(heights_m := np.nan_to_num(heights_m, nan=np.nanmedian(heights_m)))
    return outlines[order], heights_m[order]


def _grid_footprints(path: Path, folder: Path, unstated_unit_m: float | None, notes: list[str]) -> Iterator[Path]:
    """A piece for each square of about 2 km that has a building. Where two overlap, the taller is drawn last."""
    import shapely
    from rasterio.features import rasterize
    from rasterio.transform import Affine

    outlines, heights_m = _footprints(path, unstated_unit_m, notes)
    step, side, tree = _FOOTPRINT_STEP_DEG, _FOOTPRINT_STEP_DEG * _PIECE_CELLS, shapely.STRtree(outlines)
    whole = np.add(shapely.total_bounds(outlines), [-50 * step, -50 * step, 50 * step, 50 * step])
    spans = ((shapely.bounds(outlines) - whole[[0, 1, 0, 1]]) // side).astype(int)
    pieces = sorted(
        {(x, y) for w, s, e, n in np.unique(spans, axis=0) for x in range(w, e + 1) for y in range(s, n + 1)}
    )
    for number, (x, y) in enumerate(pieces, 1):
        west, south = whole[0] + x * side, whole[1] + y * side
        columns, rows = (min(math.ceil(room / step), _PIECE_CELLS) for room in (whole[2] - west, whole[3] - south))
        near = np.sort(tree.query(shapely.box(west, south, west + side, south + side)))
        transform = Affine(step, 0, west, 0, -step, south + rows * step)
        drawn = np.full((rows, columns), np.nan, dtype=np.float32)
        if len(near):
            rasterize(zip(outlines[near], heights_m[near], strict=True), out=drawn, transform=transform)
        if not np.isnan(drawn).all():
            target = folder / (path.stem + f"-{number}" * (len(pieces) > 1) + ".tif")
            with create_geotiff(target, rows, columns, "EPSG:4269", transform) as file:
                file.write(drawn, 1)
            yield target


def open_surfaces(path: Path, scratch: Path, unstated_unit_m: float | None, notes: list[str]) -> list[SurfaceFile]:
    """A file, or those in a folder. What is not a raster yet is written as one under `scratch`."""
    from tempfile import mkdtemp

    if path.is_dir():
        if not (files := sorted(each for each in path.rglob("[!.]*") if each.suffix.lower() in SUFFIXES)):
            raise InputError(f"{path}: this folder holds no GeoTIFF, LAS, LAZ or GeoJSON file.")
        return [found for file in files for found in open_surfaces(file, scratch, unstated_unit_m, notes)]
    if not path.is_file() or path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: there is no such GeoTIFF, LAS, LAZ or GeoJSON file.")
    folder = Path(mkdtemp(dir=scratch))
    if path.suffix.lower() in FOOTPRINTS:
        return [SurfaceFile(Tile.open(each), True) for each in _grid_footprints(path, folder, unstated_unit_m, notes)]
    if path.suffix.lower() in LIDAR:
        from laspy import LaspyException
        from lazrs import LazrsError
        from pyproj.exceptions import CRSError

        try:
            path = _grid_lidar(path, folder, unstated_unit_m)
        except InputError:
            raise
        except (LaspyException, LazrsError, CRSError, ValueError, OverflowError, EOFError):
            raise InputError(f"{path.name}: it is damaged, cut short or not a LAS or LAZ file.") from None
    return [SurfaceFile(tile) for tile in find_tiles(path, unstated_unit_m=unstated_unit_m)]
