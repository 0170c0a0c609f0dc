"""What a study says about its terrain: the HAAT, and where the ground is unknown."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from mvdds_ops.radio.geometry import radial_points
from mvdds_ops.words import counted
from stations.engine.contour import AZIMUTHS_DEG
from stations.engine.pfd import NEAREST_M
from stations.engine.receiver_results import ReceiverResults
from stations.engine.scene import ASSUMED, Scene

_COMPASS = ("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest")


def haat_report(scene: Scene) -> dict[str, Any]:
    """The highest antenna's height above average terrain: the terrain's figure, or else the engineer's."""
    site, station = scene.site, scene.station
    report: dict[str, Any] = {"haat_m": None, "source": "", "radials": [], "gaps": []}
    if scene.terrain:
        from mvdds_ops.radio.haat import haat

        found = haat(scene.terrain, site.latitude, site.longitude, station.ground_m + station.heights_agl_m[-1])
        report |= {"radials": [asdict(radial) for radial in found.radials], "gaps": found.gaps}
        if found.haat_m is not None:
            return report | {"haat_m": round(found.haat_m, 2), "source": "calculated from the terrain (§24.53)"}
    if site.haat_m is not None:
        report |= {"haat_m": site.haat_m, "source": f"entered by hand from {site.haat_source or 'no stated source'}"}
    return report


def _missing_ground(scene: Scene, contour_m: Sequence[float]) -> list[str]:
    farthest_m = max(*contour_m, 1.5 * NEAREST_M)
    distance_m = np.linspace(0, farthest_m, 60)
    points = radial_points(scene.site.latitude, scene.site.longitude, AZIMUTHS_DEG[:, None], distance_m)
    nearest_m = np.where(np.isnan(scene.mapped_ground_m(*points)), distance_m, np.inf).min(axis=1)
    octants = np.roll(nearest_m, 22).reshape(len(_COMPASS), -1).min(axis=1)
    where = [f"{name} from {m / 1000:.1f} km" for name, m in zip(_COMPASS, octants, strict=True) if m < np.inf]
    if not where:
        return []
    return [f"Terrain is missing to the {', '.join(where)}. The contour takes that ground as level and unshielded."]


def terrain_notes(
    scene: Scene, haat: dict[str, Any], results: ReceiverResults, contour_m: Sequence[float]
) -> list[str]:
    if scene.terrain is None:
        level = "at sea level" if scene.ground_source == ASSUMED else "with the site's"
        bound = "A check passes only if it would also pass with unknown ground at its worst height."
        return [
            f"No terrain was used. The ground is taken as level {level} and gives no shielding. "
            + ("Real hills can rise into the beam and raise the PFD and EPFD." if scene.assume_level else bound)
        ]
    from mvdds_ops.radio.terrain import SEA

    notes = [*_missing_ground(scene, contour_m), *haat["gaps"]]
    notes += [
        f"{tile.name.removesuffix('.tif')}. Gaps in the terrain there are level water."
        for tile in scene.terrain.tiles
        if tile.name.startswith(SEA)
    ]
    if unknown := int(np.count_nonzero(np.isnan(results.terrain_db).any(axis=0))):
        notes.append(
            f"Terrain is missing on the path to {counted(unknown, 'dish', 'dishes')}, so no shielding counts there."
        )
    if haat["haat_m"] is None:
        notes.append("The height above average terrain is unknown. Add terrain, or enter it by hand with its source.")
    elif scene.site.haat_m is not None and not haat["gaps"]:
        notes.append(
            f"The terrain gives the height above average terrain, so the {scene.site.haat_m:g} m entered is unused."
        )
    return notes
