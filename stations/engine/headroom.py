"""The highest lawful EIRP, with all of a site's antennas moved together, and how far that power can matter."""

from collections.abc import Iterable
from dataclasses import dataclass

from mvdds_ops.radio.flux import Station, distance_of_level_m
from stations.engine.checks import Check, floored
from stations.engine.epfd import Findings
from stations.engine.inputs import SiteSpec
from stations.engine.limits import Limits
from stations.engine.pfd import PfdPeak
from stations.engine.scene import Scene

# The EPFD must be below its limit, not at it.
_STRICTLY_DB = 1e-5


@dataclass(frozen=True)
class Ceiling:
    """The strongest antenna's EIRP at which a limit binds, rounded down to 0.01 dB."""

    limit: str
    eirp_dbm_per_24mhz: float
    text: str


def ceilings(
    site: SiteSpec, limits: Limits, peak: PfdPeak, findings: Findings | None, extra_checks: Iterable[Check]
) -> list[Ceiling]:
    """Lowest first, with unknown ground taken as level. An extra check's margin in dB shrinks as the power grows."""
    eirp = site.strongest.eirp_dbm_per_24mhz
    pfd_text = f"the PFD limit, {peak.place}"
    found = [
        Ceiling("eirp", limits.value("eirp"), "the EIRP limit"),
        Ceiling("pfd", floored(eirp + limits.value("pfd") - peak.pfd_dbw_m2_4khz - _STRICTLY_DB), pfd_text),
    ]
    if findings and (tightest := findings.tightest()):
        row = findings.results.row(tightest[0])
        text = f"the EPFD limit at dish {row['id']}, {row['distance_m']:,.0f} m away"
        found.append(Ceiling("epfd", floored(eirp + tightest[1] - _STRICTLY_DB), text))
    for check in extra_checks:
        if check.margin is not None and check.margin_unit == "dB":
            found.append(Ceiling(check.name, floored(eirp + check.margin - _STRICTLY_DB), f"the check “{check.title}”"))
    return sorted(found, key=lambda ceiling: ceiling.eirp_dbm_per_24mhz)


def highest_on_any_ground(scene: Scene, limits: Limits, peak: PfdPeak, findings: Findings) -> float:
    """The highest EIRP, up to the scene's own, at which unknown ground cannot break the PFD or EPFD limit."""
    rooms_db = [limits.value("pfd") - peak.bound_dbw_m2_4khz, *(doubt.room_db for doubt in findings.in_doubt(scene))]
    return floored(scene.site.strongest.eirp_dbm_per_24mhz + min(min(rooms_db) - _STRICTLY_DB, 0))


def epfd_reach_m(site: SiteSpec, limits: Limits) -> float:
    """Beyond this no dish can be over any EPFD limit, at the site's own power or at any lawful one.

    It puts every antenna's peak into a dish's main beam through free space.
    """
    spare_db = max(limits.value("eirp") - site.strongest.eirp_dbm_per_24mhz, 0)
    antennas = tuple(antenna for each in (site, *site.same_tower) for antenna in each.antennas)
    density_dbw = Station(site.latitude, site.longitude, 0, antennas).peak_density_dbw_4khz
    raised_dbw = density_dbw + spare_db + site.assumptions.interference_factor_db
    return float(distance_of_level_m(raised_dbw, limits.epfd_by_region.min()))
