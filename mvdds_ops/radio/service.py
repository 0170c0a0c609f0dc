"""Whether each of some places can be served, from which site, and how its dish must stand."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mvdds_ops.radio.geometry import Floats
from mvdds_ops.radio.lattice import Box, unwrap_deg
from mvdds_ops.radio.link_budget import LinkBudget
from mvdds_ops.radio.paths import Paths, over_terrain
from mvdds_ops.radio.surfaces import Surfaces
from mvdds_ops.radio.terrain import Terrain
from mvdds_ops.radio.transmit import Antenna

STATUSES = ("unknown", "weak", "blocked", "served")
UNKNOWN, WEAK, BLOCKED, SERVED = range(4)
_FIGURES = (
    "distance_m",
    "azimuth_deg",
    "elevation_deg",
    "rain_db",
    "margin_db",
    "lowest_height_agl_m",
    "surface_share",
)


@dataclass(frozen=True)
class Server:
    """The antennas of a site that are at one height. `ground_m` is NaN if it is not known."""

    name: str
    latitude: float
    longitude: float
    ground_m: float
    antennas: tuple[Antenna, ...]

    @property
    def start(self) -> tuple[float, float, float]:
        return self.latitude, self.longitude, float(np.nan_to_num(self.ground_m)) + self.antennas[0].height_agl_m

    def reach(self, budget: LinkBudget) -> Box:
        range_m = float(budget.range_m(max(antenna.eirp_dbm_per_24mhz for antenna in self.antennas)))
        return Box.around(self.latitude, self.longitude, range_m)


class Answers:
    """An array for each name in `_FIGURES`, with NaN for what is not known. The angles aim the dish at the server.

    `server` is -1 for a place with no position. `surface_share` is how much of the path had more than bare earth.
    """

    def __init__(
        self,
        servers: Sequence[Server],
        budget: LinkBudget,
        terrain: Terrain | None,
        surfaces: Surfaces | None,
        latitude: ArrayLike,
        longitude: ArrayLike,
        height_agl_m: ArrayLike = np.nan,
    ) -> None:
        self.servers, self.budget, self.terrain, self.surfaces = servers, budget, terrain, surfaces
        self.latitude, self.longitude = np.asarray(latitude, float), np.asarray(longitude, float)
        count = len(self.latitude)
        self.height_agl_m = np.nan_to_num(np.broadcast_to(height_agl_m, count), nan=budget.dish_height_agl_m)
        self.ground_m = terrain.elevations_m(self.latitude, self.longitude) if terrain else np.full(count, np.nan)
        self.server, self.status = np.full(count, -1), np.full(count, UNKNOWN)
        self.figures = {name: np.full(count, np.nan) for name in _FIGURES}
        self._rank = np.full(count, -np.inf)
        if servers:
            self._choose()

    def _link(self, server: Server, rows: np.ndarray) -> tuple[Paths, Floats, Floats]:
        """The paths, the dishes above sea level and their margins. Unknown ground is taken as level for these."""
        paths, ground_m = Paths.to(server.start, self.latitude[rows], self.longitude[rows]), self.ground_m[rows]
        ground_m = np.where(np.isnan(ground_m + server.ground_m), np.nan_to_num(server.ground_m), ground_m)
        dish_m = ground_m + self.height_agl_m[rows]
        way = paths.azimuth_deg(), paths.elevation_deg(dish_m)
        eirp = np.max([each.eirp_dbm_per_24mhz + each.gain_toward_db(*way) for each in server.antennas], axis=0)
        slant_m = np.sqrt(paths.distance_m**2 + (dish_m - paths.antenna_m) ** 2)
        return paths, dish_m, eirp - self.budget.needed_eirp_dbm_per_24mhz(slant_m)

    def _try(self, index: int, rows: np.ndarray, paths: Paths, dish_m: Floats, margin_db: Floats) -> None:
        """Keep this server where it is the best so far: served by margin, then unknown, then by the lowest mount."""
        lowest_m, whole, share = np.full(len(rows), np.nan), np.zeros(len(rows), dtype=bool), np.zeros(len(rows))
        placed = np.flatnonzero(~np.isnan(self.ground_m[rows] + self.servers[index].ground_m))
        if self.terrain and len(placed):
            some, ground_m = paths.take(placed), self.ground_m[rows[placed]]
            ends_m, whole[placed] = over_terrain(self.terrain, some, ground_m)
            if self.surfaces:
                ends_m, share[placed] = self.surfaces.over(some, ends_m)
            lowest_m[placed] = ends_m - ground_m
        blocked = lowest_m > self.height_agl_m[rows]
        closes = (margin_db >= 0) & (paths.distance_m <= self.budget.max_range_km * 1000)
        status = np.select([blocked, ~whole, closes], [BLOCKED, UNKNOWN, SERVED], WEAK)
        rank = np.select([status == SERVED, blocked], [margin_db, -2e3 - lowest_m], margin_db - 1e3)
        kept = np.flatnonzero(rank > self._rank[rows])
        rows, paths = rows[kept], paths.take(kept)
        self._rank[rows], self.server[rows], self.status[rows] = rank[kept], index, status[kept]
        aim = paths.azimuth_deg(back=True), paths.elevation_deg(dish_m[kept], back=True)
        rest = margin_db[kept], np.where(whole, lowest_m, np.nan)[kept], share[kept]
        for name, values in zip(
            _FIGURES, (paths.distance_m, *aim, self.budget.rain_db(paths.distance_m), *rest), strict=True
        ):
            self.figures[name][rows] = values

    def _choose(self) -> None:
        latitude, longitude = self.latitude, unwrap_deg(self.longitude, self.servers[0].longitude)
        strongest_db, fallback = np.full(len(latitude), -np.inf), np.full(len(latitude), -1)
        for index, server in enumerate(self.servers):
            rows = np.flatnonzero(server.reach(self.budget).holds(latitude, longitude))
            paths, dish_m, margin_db = self._link(server, rows)
            stronger = margin_db > strongest_db[rows]
            strongest_db[rows[stronger]], fallback[rows[stronger]] = margin_db[stronger], index
            in_range = paths.distance_m <= self.budget.max_range_km * 1000
            if len(worth := np.flatnonzero(in_range & (margin_db >= 0) & (margin_db > self._rank[rows]))):
                self._try(index, rows[worth], paths.take(worth), dish_m[worth], margin_db[worth])
        # A place that no link reaches is answered for the strongest site or the nearest, whichever is better placed.
        left = np.flatnonzero((self.server < 0) & ~np.isnan(latitude + longitude))
        nearest_m, nearest = np.full(len(left), np.inf), np.zeros(len(left), dtype=int)
        for index, server in enumerate(self.servers):
            distance_m = Paths.to(server.start, latitude[left], longitude[left]).distance_m
            nearest[distance_m < nearest_m], nearest_m = index, np.minimum(distance_m, nearest_m)
        for index, server in enumerate(self.servers):
            if len(rows := left[(nearest == index) | (fallback[left] == index)]):
                self._try(index, rows, *self._link(server, rows))
