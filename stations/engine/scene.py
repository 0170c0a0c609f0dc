"""A site set on its ground."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from mvdds_ops.errors import InputError
from mvdds_ops.radio.flux import Station
from mvdds_ops.radio.geometry import Floats, satellite_look_angles
from stations.engine.inputs import SiteSpec

if TYPE_CHECKING:
    from mvdds_ops.radio.terrain import Terrain

GIVEN, FROM_TERRAIN, ASSUMED = "given", "terrain", "assumed"
# Elevation models are rarely further than this from a surveyed height.
ELEVATION_TOLERANCE_M = 15.0


class Scene:
    """`terrain` is None where the ground is taken as level with the site's.

    `given_terrain` stays even then: without the site's own elevation it cannot be used, but it may show hills.
    """

    def __init__(self, site: SiteSpec, terrain: "Terrain | None" = None) -> None:
        if not site.antennas:
            raise InputError(f"{site.name} has no antenna to study.")
        self.site, self.terrain, self.given_terrain = site, terrain, terrain
        self.notes: list[str] = []
        mapped_m = float(terrain.elevations_m(site.latitude, site.longitude)) if terrain else np.nan
        if site.ground_elevation_m is not None:
            ground_m, self.ground_source = float(site.ground_elevation_m), GIVEN
        elif np.isfinite(mapped_m):
            ground_m, self.ground_source = mapped_m, FROM_TERRAIN
        else:
            ground_m, self.ground_source, self.terrain = 0.0, ASSUMED, None
        if terrain and np.isnan(mapped_m):
            unused = "" if self.terrain else " No ground elevation was given either, so the terrain was not used."
            self.notes.append(f"The terrain does not cover the site.{unused}")
        if abs(ground_m - mapped_m) > ELEVATION_TOLERANCE_M:
            self.notes.append(
                f"The site's ground elevation is given as {ground_m:,.1f} m, but the terrain has {mapped_m:,.1f} m "
                "there. Check the figure, its unit and the coordinates."
            )
        sky = (
            satellite_look_angles(site.latitude, site.longitude, 0, west)
            for west in site.assumptions.satellites_deg_west
        )
        if all(elevation_deg <= 0 for _, elevation_deg in sky):
            self.notes.append(
                "None of the assumed satellites is above the horizon here, so each dish is taken to point at the site. "
                "Name the satellites that serve this area."
            )
        self.station = Station(site.latitude, site.longitude, ground_m, site.antennas)
        # An elevation given too low would bury the antenna and earn shielding in every direction.
        self.path_ground_m = float(np.fmax(ground_m, mapped_m))

    def mapped_ground_m(self, latitude: Floats, longitude: Floats) -> Floats:
        """The terrain's elevations, NaN where it has none."""
        if self.terrain is None:
            return np.broadcast_to(np.nan, latitude.shape)
        return self.terrain.elevations_m(latitude, longitude)

    def or_level(self, ground_m: Floats) -> Floats:
        return np.where(np.isnan(ground_m), self.station.ground_m, ground_m)

    def shielding_db(
        self, latitude: Floats, longitude: Floats, amsl_m: Floats, heights_agl_m: Sequence[float] = ()
    ) -> dict[float, Floats]:
        """The terrain's loss from each antenna height, NaN on a path with unknown ground. Empty with no terrain."""
        if self.terrain is None:
            return {}
        from mvdds_ops.radio.shielding import shielding_db

        start = self.terrain, self.site.latitude, self.site.longitude
        return {
            height_m: shielding_db(*start, self.path_ground_m + height_m, latitude, longitude, amsl_m)
            for height_m in heights_agl_m or self.station.heights_agl_m
        }


def credited(shielding_db: dict[float, Floats], rows: slice | np.ndarray) -> dict[float, Floats]:
    """Some rows' shielding, with none where it is unknown."""
    return {height_m: np.nan_to_num(loss_db[rows]) for height_m, loss_db in shielding_db.items()}
