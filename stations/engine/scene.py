"""A site set on its ground."""

from collections.abc import Sequence
from copy import copy
from typing import TYPE_CHECKING, Any

import numpy as np

from mvdds_ops.errors import InputError
from mvdds_ops.radio.flux import Station
from mvdds_ops.radio.geometry import Floats, satellite_look_angles
from stations.engine.elevations import ELEVATION_TOLERANCE_M as ELEVATION_TOLERANCE_M
from stations.engine.elevations import disagree, likely_cause
from stations.engine.inputs import SiteSpec, StudyInputs

if TYPE_CHECKING:
    from mvdds_ops.radio.terrain import Terrain

GIVEN, FROM_TERRAIN, ASSUMED = "given", "terrain", "assumed"


class Scene:
    """`terrain` is None where the ground is taken as level with the site's.

    `given_terrain` stays even then: without the site's own elevation it cannot be used, but it may show hills.
    `assume_level` takes unknown ground as level for a what-if. `certified` holds the keys of the dishes whose
    elevation a surveyor has settled.
    """

    def __init__(
        self,
        site: SiteSpec,
        terrain: "Terrain | None" = None,
        *,
        assume_level: bool = False,
        certified: Sequence[int] = (),
    ) -> None:
        if not site.antennas:
            raise InputError(f"{site.name} has no antenna to study.")
        self.site, self.terrain, self.given_terrain = site, terrain, terrain
        self.assume_level, self.certified = assume_level, certified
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
        self.mapped_m = mapped_m
        self.other_grounds_m, self.dispute = self._dispute(ground_m)
        self.notes += filter(None, [self.dispute])
        sky = (
            satellite_look_angles(site.latitude, site.longitude, 0, west)
            for west in site.assumptions.satellites_deg_west
        )
        if all(elevation_deg <= 0 for _, elevation_deg in sky):
            self.notes.append(
                "None of the assumed satellites is above the horizon here, so each dish is taken to point at the site. "
                "Name the satellites that serve this area."
            )
        self._stand_on(ground_m)

    @classmethod
    def of(cls, inputs: StudyInputs, site: SiteSpec | None = None) -> "Scene":
        certified = [key for kind, key in inputs.papers if kind == "dish_elevation" and key]
        return cls(site or inputs.site, inputs.terrain, assume_level=inputs.assume_level_ground, certified=certified)

    def _dispute(self, ground_m: float) -> tuple[list[float], str]:
        """The other elevations that the site may have, and the words for that."""
        site, given = self.site, f"The site's ground elevation is given as {ground_m:,.1f} m"
        if self.ground_source != GIVEN:
            return [], ""
        if site.elevation_certificate:
            if disagree(ground_m, self.mapped_m):
                self.notes.append(f"{given}, on {site.elevation_certificate}. The terrain has {self.mapped_m:,.1f} m.")
            return [], ""
        both = "Each level is the worse of the two, until one is corrected or a surveyor's certificate is on record."
        if disagree(ground_m, self.mapped_m):
            cause = likely_cause(ground_m, self.mapped_m, max(antenna.height_agl_m for antenna in site.antennas))
            return [self.mapped_m], f"{given}, but the terrain has {self.mapped_m:,.1f} m there. {cause} {both}"
        stated = [*site.other_elevations_m, *(other.ground_elevation_m for other in site.same_tower)]
        others = sorted({each for each in stated if each is not None and disagree(ground_m, each)})
        if others and np.isnan(self.mapped_m):
            return others, f"{given}, but another record of this place has {others[0]:,.1f} m. {both}"
        return [], ""

    def _stand_on(self, ground_m: float) -> None:
        def beside(other: SiteSpec) -> Station:
            mapped_m = self.mapped_ground_m(np.array([other.latitude]), np.array([other.longitude]))[0]
            step_m = float(np.nan_to_num(mapped_m - self.mapped_m))
            return Station(other.latitude, other.longitude, ground_m + step_m, other.antennas)

        site = self.site
        self.station = Station(
            site.latitude, site.longitude, ground_m, site.antennas, tuple(map(beside, site.same_tower))
        )
        # An elevation given too low would bury the antenna and earn shielding in every direction.
        self.path_ground_m = float(np.fmax(ground_m, self.mapped_m))

    @property
    def tower_note(self) -> str:
        names = ", ".join(other.name for other in self.site.same_tower)
        return names and f"The antennas of {names} are on the same tower, so their levels are added in."

    def on_ground(self, ground_m: float) -> "Scene":
        other = copy(self)
        other.other_grounds_m = []
        other._stand_on(ground_m)
        return other

    @property
    def readings(self) -> list["Scene"]:
        """This scene, then one for each other elevation that the site may have. A check must pass in them all."""
        return [self, *map(self.on_ground, self.other_grounds_m)]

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

        def losses(station: Station, heights_m: Sequence[float]) -> dict[Any, Floats]:
            assert self.terrain is not None
            start = self.terrain, station.latitude_deg, station.longitude_deg
            ground_m = station.ground_m + self.path_ground_m - self.station.ground_m
            return {each: shielding_db(*start, ground_m + each, latitude, longitude, amsl_m) for each in heights_m}

        found = losses(self.station, heights_agl_m or self.station.heights_agl_m)
        for index, other in enumerate(() if heights_agl_m else self.station.beside):
            found |= {(index, height_m): loss for height_m, loss in losses(other, other.heights_agl_m).items()}
        return found


def credited(shielding_db: dict[float, Floats], rows: slice | np.ndarray) -> dict[float, Floats]:
    """Some rows' shielding, with none where it is unknown."""
    return {height_m: np.nan_to_num(loss_db[rows]) for height_m, loss_db in shielding_db.items()}
