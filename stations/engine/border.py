"""The distance from Canada and Mexico (§101.1423, §1.928(f))."""

from functools import partial
from typing import Any

import numpy as np

from mvdds_ops.atlas.borders import Borders
from mvdds_ops.radio.geometry import Floats, destination, wrap_deg
from mvdds_ops.radio.transmit import Antenna
from mvdds_ops.rules.siting import BORDER_COORDINATION, BORDER_EXCLUSION, BORDER_SECTOR
from stations.engine.checks import ATTENTION, FAIL, INCOMPLETE, PASS, Check
from stations.engine.inputs import SiteSpec
from stations.engine.limits import Limits
from stations.engine.regions import states_near

# The atlas names the nearest states for a point abroad too, up to about this far out.
_STATES_REACH_KM = 200


def looks_toward(antenna: Antenna, bearings_deg: Floats, slack_deg: float = 0.0) -> bool:
    """Whether the azimuth is within 100° of any bearing. So is a pattern that has half its power there, at any aim."""
    if not len(bearings_deg):
        return False
    off_deg = wrap_deg(np.asarray(bearings_deg) - antenna.azimuth_deg)
    if not antenna.pattern.has_azimuth or np.abs(off_deg).min() <= BORDER_SECTOR.value / 2 + slack_deg:
        return True
    return bool(antenna.pattern.gain_db(np.unique(off_deg.round())[:, None], np.arange(-20, 21)).max() >= -3)


def _coordination(site: SiteSpec, view: Any) -> tuple[bool, str]:
    """Whether the site must be coordinated with a country, and why or why not."""
    zone_km = BORDER_COORDINATION.value
    if view.least_km > zone_km:
        return False, ""
    certain, possible = view.bearings_within(zone_km)
    if any(looks_toward(antenna, certain, -view.bearing_error_deg) for antenna in site.antennas):
        return True, f"It is within 35 miles ({zone_km} km) of {view.country}, and an antenna looks toward the border."
    if any(looks_toward(antenna, possible, view.bearing_error_deg) for antenna in site.antennas):
        return True, (
            f"Whether an antenna looks toward {view.country} from within 35 miles ({zone_km} km) is too close to call "
            f"on a line that may be {view.error_km:.2g} km off."
        )
    return False, (
        f"Every antenna points away from {view.country}, so no coordination is needed. Within 35 miles ({zone_km} km) "
        "the license is conditional, and the site may not interfere with stations across the border."
    )


def _is_abroad(site: SiteSpec, border_km: float) -> bool:
    if not states_near(site.latitude, site.longitude):
        return True
    if border_km > _STATES_REACH_KM:
        return False
    from mvdds_ops.atlas.counties import county_at

    # The outlines are generalized, so a site on a shore may be just off them.
    around = destination(site.latitude, site.longitude, np.arange(0, 360, 30)[:, None], [0, 500, 1500])
    return not any(county_at(*map(np.ravel, around)))


def border_check(site: SiteSpec, limits: Limits, borders: Borders | None = None) -> Check:
    views = (borders or Borders.built_in()).seen_from(site.latitude, site.longitude)
    nearest, limit_km = views[0], limits.value("border")
    check = partial(
        Check,
        "border",
        "Distance from Canada and Mexico",
        rule=limits.cite("border", BORDER_COORDINATION.citation),
        value=float(nearest.distance_km),
        limit=limit_km,
        unit="km",
        margin=float(nearest.distance_km) - limit_km,
        margin_unit="km",
    )
    summary = f"The site is {nearest.distance_km:,.1f} km from the border with {nearest.country}."
    if nearest.least_km <= 2 * BORDER_COORDINATION.value:
        check = partial(check, details=(f"Line: {nearest.source}, good to {nearest.error_km:.2g} km there.",))
    barred = "5 miles" if limit_km == BORDER_EXCLUSION.value else f"{limit_km:g} km"
    move = f"Move the site more than {barred} from the border"
    if nearest.most_km <= limit_km:
        return check(FAIL, summary=f"{summary} No station is allowed within {barred}.", remedy=f"{move}.")
    if min(view.least_km for view in views) <= limit_km:
        summary += f" That is too close to call: the line may be {nearest.error_km:.2g} km off."
        return check(INCOMPLETE, summary=summary, remedy=f"{move} beyond doubt, or import the official boundary lines.")
    if _is_abroad(site, nearest.distance_km):
        summary += " It is not on the land of any state or territory of the United States."
        return check(INCOMPLETE, summary=summary, remedy="Check the site's coordinates.")
    duties = [_coordination(site, view) for view in views]
    summary = " ".join(filter(None, [summary, *(reason for _, reason in duties)]))
    if any(needed for needed, _ in duties):
        remedy = "Coordinate through the FCC before operating, or aim every antenna more than 100° from the border."
        return check(ATTENTION, summary=summary, remedy=remedy)
    return check(PASS, summary=summary)
