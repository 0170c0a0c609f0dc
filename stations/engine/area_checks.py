"""The checks against areas: the license, the surveys and the radio quiet zones."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from mvdds_ops.radio.geometry import geodesic, radial_points
from mvdds_ops.rules.siting import QUIET_ZONE_LATITUDES, in_national_quiet_zone
from mvdds_ops.words import counted
from stations.engine.checks import ATTENTION, FAIL, INCOMPLETE, PASS, Check
from stations.engine.contour import AZIMUTHS_DEG, contour_polygon, farthest_over_m
from stations.engine.inputs import SURVEY_LIFE_YEARS, SiteSpec, StudyInputs
from stations.engine.limits import Limits
from stations.engine.receivers import DbsReceivers
from stations.engine.regions import states_near
from stations.engine.scene import Scene
from stations.engine.unknown_ground import doubts


def licensed_area_check(site: SiteSpec, area: Any) -> Check:
    import shapely

    check = partial(Check, "licensed_area", "Inside the licensed area", rule="§101.1401")
    if area.is_empty:
        return check(INCOMPLETE, summary="The license has no area on record.", remedy="Pick the license's counties.")
    point = shapely.Point(site.longitude, site.latitude)
    if area.covers(point):
        return check(PASS, summary="The site is inside the license's counties.")
    longitude, latitude = shapely.shortest_line(point, area).coords[1]
    outside_km = float(geodesic(site.latitude, site.longitude, latitude, longitude)[1]) / 1000
    summary = f"The site is about {outside_km:,.1f} km outside the license's counties."
    if outside_km < 0.5:
        summary += " The county outlines are generalized, so a surveyed line may differ."
    remedy = "Move the site into the licensed area, or correct its coordinates or the license's counties."
    return check(FAIL, summary=summary, remedy=remedy)


def _uncovered_percent(needed: Any, area: Any) -> float:
    import shapely
    from shapely.affinity import translate

    if area is None or area.is_empty:
        return 100.0
    area = shapely.make_valid(area)
    left = needed.difference(area)
    # What lies past the 180th meridian is a turn of the globe away from the areas that cover it.
    for turn_deg in (-360, 360) if max(map(abs, needed.bounds)) > 180 else ():
        left = left.difference(translate(area, turn_deg))
    return 100 * left.area / needed.area


def survey_gaps(needed: Any, what: str, kind: str, areas: Mapping[str, Any]) -> list[str]:
    """A sentence for each labeled area that does not cover `needed`."""
    if not areas:
        return [f"No {kind} with a stated area is on record."]
    percents = {label: _uncovered_percent(needed, area) for label, area in areas.items()}
    return [
        f"{label}: {f'{percent:.0f}%' if percent >= 1 else 'under 1%'} of {what} is outside the {kind}."
        for label, percent in percents.items()
        if percent > 1e-6
    ]


def _unsurveyed_in_doubt_m(inputs: StudyInputs) -> float | None:
    """How far out a dish that no survey looked for could be over the limit, on ground that is unknown."""
    import shapely

    scene, limits, site = Scene.of(inputs), Limits(inputs.orders), inputs.site
    reach_m = farthest_over_m(scene, limits.epfd_by_region.min(), site.assumptions.satellites_deg_west, any_ground=True)
    areas = inputs.dbs_surveyed or {}
    if not survey_gaps(contour_polygon(site.latitude, site.longitude, [reach_m] * 360), "", "", areas):
        return None
    for outer_m in np.geomspace(reach_m, 10, 1 + int(np.log(max(reach_m, 10) / 10) / 0.24)):
        distance_m = np.repeat(outer_m / 1.03 ** np.arange(9), len(AZIMUTHS_DEG))
        latitude, longitude = radial_points(site.latitude, site.longitude, np.tile(AZIMUTHS_DEG, 9), distance_m)
        surveyed = np.all([shapely.intersects_xy(area, longitude, latitude) for area in areas.values()], axis=0)
        unknown = ~surveyed & np.isnan(scene.mapped_ground_m(latitude, longitude))
        if found := doubts(scene, DbsReceivers.of(latitude, longitude), unknown, limits.epfd_at(latitude, longitude)):
            return 1.03 * max(float(distance_m[doubt.index]) for doubt in found)
    return None


def survey_check(inputs: StudyInputs, contour_m: Sequence[float]) -> Check:
    """An area that was not surveyed may hold a customer, so a gap leaves the study incomplete."""
    check = partial(Check, "survey", "The survey covers the EPFD contour", rule="§101.1440(b)")
    place, farthest_km = (inputs.site.latitude, inputs.site.longitude), float(np.max(contour_m)) / 1000
    gaps_in = partial(survey_gaps, contour_polygon(*place, contour_m), "the contour", "DBS survey")
    reach = f"The contour reaches {farthest_km:,.2f} km."
    if gaps := gaps_in(inputs.dbs_surveyed or {}):
        remedy = "Survey the rest and record the area that was covered, or lower the power to shrink the contour."
        return check(INCOMPLETE, summary=f"{reach} {' '.join(gaps)}", remedy=remedy)
    if needed_m := _unsurveyed_in_doubt_m(inputs):
        summary = (
            f"{reach} All of it was surveyed, but it takes unknown ground as level. On a slope, a dish outside the "
            f"survey could be over the limit as far as {needed_m / 1000:,.1f} km away."
        )
        return check(INCOMPLETE, summary=summary, remedy="Add terrain, or survey out to that distance.")
    if inputs.dbs_surveyed_recently is not None and gaps_in(inputs.dbs_surveyed_recently):
        summary = (
            f"{reach} All of it was surveyed, but some or all of it more than {counted(SURVEY_LIFE_YEARS, 'year')} "
            "before the DBS notice, or before today if there is none. Dishes installed since may count too."
        )
        remedy = "Survey the area again, or record the report that shows that the survey is still complete."
        return check(ATTENTION, summary=summary, remedy=remedy)
    return check(PASS, summary=f"{reach} All of it was surveyed.")


def quiet_zone_check(site: SiteSpec) -> Check:
    check = partial(Check, "quiet_zone", "Radio quiet zones", rule=QUIET_ZONE_LATITUDES.citation)
    if in_national_quiet_zone(site.latitude, site.longitude):
        remedy = "Notify the National Radio Astronomy Observatory at Green Bank and get its consent before operating."
        return check(ATTENTION, summary="The site is inside the National Radio Quiet Zone.", remedy=remedy)
    if "PR" in states_near(site.latitude, site.longitude):
        remedy = "Notify the Arecibo Observatory and get its consent before operating."
        return check(ATTENTION, summary="The site is in Puerto Rico, the Arecibo coordination zone.", remedy=remedy)
    return check(PASS, summary="The site is outside the National Radio Quiet Zone and Puerto Rico.")
