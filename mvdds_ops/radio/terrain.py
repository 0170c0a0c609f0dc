"""Ground elevations in meters above sea level, from any number of tiles. Unknown ground is NaN, never 0 m."""

import hashlib
import math
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import product
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from mvdds_ops.radio.geometry import Floats
from mvdds_ops.radio.lattice import Box, Grid, unwrap_deg
from mvdds_ops.radio.tiles import ArrayTile, Heights, Tile, find_tiles
from mvdds_ops.words import first_few

# The side of the largest window that is read at once for points and paths: 36 MB.
WINDOW_CELLS = 3000
# How the name of a tile of open water starts. It is someone's word and no measurement, so every other tile comes first.
SEA = "Recorded as sea"


class Terrain:
    """Tiles seen as one surface. Where they overlap the finer one counts, and a coarser one fills its voids."""

    def __init__(self, tiles: Iterable[Tile | ArrayTile]) -> None:
        self.tiles = sorted(tiles, key=lambda tile: (tile.name.startswith(SEA), round(tile.grid.row_step_deg, 9)))
        self._boxes = [tile.grid.box for tile in self.tiles]
        self._windows: deque[tuple[Grid, Heights]] = deque(maxlen=3)
        # Kept apart, so that they push out no large one.
        self._small_windows: deque[tuple[Grid, Heights]] = deque(maxlen=8)

    @classmethod
    def open(cls, *paths: str | PathLike[str]) -> "Terrain":
        """From .hgt, GeoTIFF and VRT files, and folders of them. Only their headers are read now."""
        return cls(tile for path in paths for tile in find_tiles(Path(path)))

    @classmethod
    def from_array(
        cls, elevations_m: ArrayLike, *, north_deg: float, west_deg: float, step_deg: float, name: str = "array"
    ) -> "Terrain":
        """Row 0 is the northernmost. `north_deg` and `west_deg` are the outer edges."""
        heights = np.array(elevations_m, dtype=np.float32)
        grid = Grid(north_deg - step_deg / 2, west_deg + step_deg / 2, step_deg, step_deg, *heights.shape)
        return cls([ArrayTile(name, grid, heights)])

    def within(self, box: Box) -> "Terrain | None":
        """The tiles that touch the box."""
        tiles = self._touching(box)
        return Terrain(tiles) if tiles else None

    @property
    def cell_m(self) -> float:
        """The north-south size of the finest cell."""
        return self.tiles[0].grid.cell_m

    @property
    def coarsest_cell_m(self) -> float:
        return max((tile.grid.cell_m for tile in self.tiles if not tile.name.startswith(SEA)), default=self.cell_m)

    @property
    def description(self) -> str:
        sizes = " to ".join(dict.fromkeys(f"{size:.0f}" for size in (self.cell_m, self.coarsest_cell_m)))
        return f"{first_few([tile.name for tile in self.tiles], 6)} ({sizes} m cells)"

    def fingerprint(self) -> str:
        """SHA-256 over the content of the tiles."""
        return combined_digest(tile.digest() for tile in self.tiles)

    def _touching(self, box: Box) -> list[Tile | ArrayTile]:
        return [tile for tile, extent in zip(self.tiles, self._boxes, strict=True) if box.overlap(extent)]

    def grid_over(self, box: Box) -> Grid | None:
        """Cells over the whole box, on the lattice of the finest tile that touches it. None if none does."""
        tiles = self._touching(box)
        if not tiles:
            return None
        lattice = tiles[0].grid
        turn = lattice.box.turned_toward(box).west - lattice.box.west
        return lattice._replace(longitude_deg=lattice.longitude_deg + turn).covering(box)

    def touches(self, box: Box) -> bool:
        return bool(self._touching(box))

    def read(self, grid: Grid) -> Heights:
        """Heights at the centers of the grid's cells. The array may be shared: do not write to it."""
        for held, heights in (*self._windows, *self._small_windows):
            if offset := held.offset_of(grid):
                row, column = offset
                if 0 <= row <= held.rows - grid.rows and 0 <= column <= held.columns - grid.columns:
                    return np.ascontiguousarray(heights[row : row + grid.rows, column : column + grid.columns])
        heights = self._mosaic(grid)
        if heights.size <= (WINDOW_CELLS + 1) ** 2:
            (self._windows if heights.size > 10_000 else self._small_windows).append((grid, heights))
        return heights

    def windows(self, grid: Grid) -> Iterator[tuple[Heights, int, int]]:
        """Each part of the grid that a tile touches, with its top row and left column. Neighbors share an edge."""
        for top, left in product(range(0, grid.rows - 1, WINDOW_CELLS), range(0, grid.columns - 1, WINDOW_CELLS)):
            rows, columns = min(WINDOW_CELLS + 1, grid.rows - top), min(WINDOW_CELLS + 1, grid.columns - left)
            if self.touches((window := grid.part(top, left, rows, columns)).box):
                yield self.read(window), top, left

    def _mosaic(self, grid: Grid) -> Heights:
        heights = np.full((grid.rows, grid.columns), np.nan, dtype=np.float32)
        for tile in self._touching(grid.box):
            extent = tile.grid.box.turned_toward(grid.box)
            top = max(math.ceil(grid.row_of(extent.north)), 0)
            left = max(math.ceil(grid.column_of(extent.west)), 0)
            bottom = min(math.floor(grid.row_of(extent.south)) + 1, grid.rows)
            right = min(math.floor(grid.column_of(extent.east)) + 1, grid.columns)
            if bottom <= top or right <= left:
                continue
            target = heights[top:bottom, left:right]
            unknown = np.isnan(target)
            if unknown.any():
                np.copyto(target, tile.read(grid.part(top, left, bottom - top, right - left)), where=unknown)
        return heights

    def elevations_m(self, latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> Floats:
        """Bilinear elevations. NaN where any cell that counts toward the value is void or missing."""
        latitude, longitude = np.broadcast_arrays(np.asarray(latitude_deg, float), np.asarray(longitude_deg, float))
        result = np.full(latitude.shape, np.nan)
        placed = np.isfinite(latitude) & np.isfinite(longitude)
        if placed.any():
            longitude = longitude[placed]
            result[placed] = self._elevations_m(latitude[placed], unwrap_deg(longitude, longitude[0]))
        return result

    def _elevations_m(self, latitude: Floats, longitude: Floats) -> Floats:
        box = Box(latitude.min(), longitude.min(), latitude.max(), longitude.max())
        grid = self.grid_over(box)
        if grid is None:
            return np.full(latitude.shape, np.nan)
        if max(grid.rows, grid.columns) <= WINDOW_CELLS:
            return bilinear(self.read(grid), grid.row_of(latitude), grid.column_of(longitude))
        along = latitude if grid.rows > grid.columns else longitude
        first = along <= (along.min() + along.max()) / 2
        result = np.empty(latitude.shape)
        for half in (first, ~first):
            result[half] = self._elevations_m(latitude[half], longitude[half])
        return result


def combined_digest(digests: Iterable[str]) -> str:
    return hashlib.sha256(" ".join(sorted(digests)).encode()).hexdigest()


def bilinear(heights: Heights, row: Floats, column: Floats) -> Floats:
    """A point on a line of cell centers does not read the next line, which may be past the edge of the data."""
    on_line = 1e-6
    top, left = (row + on_line).astype(np.intp), (column + on_line).astype(np.intp)
    down, across = row - top, column - left
    bottom, right = top + (down > on_line), left + (across > on_line)
    upper = heights[top, left] * (1 - across) + heights[top, right] * across
    lower = heights[bottom, left] * (1 - across) + heights[bottom, right] * across
    return upper + (lower - upper) * down


def unknown_spans_km(distance_m: Floats, ground_m: Floats) -> list[tuple[float, float]]:
    """The stretches of a profile, from and to, on which the ground is unknown."""
    edges = np.flatnonzero(np.diff(np.isnan(ground_m), prepend=False, append=False))
    return [(float(distance_m[start]) / 1000, float(distance_m[end - 1]) / 1000) for start, end in edges.reshape(-1, 2)]
