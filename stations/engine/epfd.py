"""Holding the EPFD at each DBS customer of record to its limit (§101.105(a)(4)(ii), §101.1440(a))."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mvdds_ops.radio.geometry import Floats
from mvdds_ops.rules.levels import EPFD_RULE, FLUX_UNIT, ON_THE_DIVIDE, REGIONS, UNLISTED
from mvdds_ops.rules.notices import record_cutoff
from mvdds_ops.words import counted
from stations.engine.checks import ATTENTION, FAIL, INCOMPLETE, PASS, Check
from stations.engine.dish_levels import DishLevels, dish_levels, summed_epfd_db
from stations.engine.elevations import likely_cause
from stations.engine.inputs import StudyInputs
from stations.engine.limits import Limits
from stations.engine.receiver_results import EXCEEDS, NOT_OF_RECORD, OK, WAIVED, ReceiverResults
from stations.engine.receivers import DbsReceivers
from stations.engine.regions import regions_at
from stations.engine.scene import ASSUMED, ELEVATION_TOLERANCE_M, Scene
from stations.engine.unknown_ground import Doubt, doubts
from stations.engine.worst_places import at_worst_places, moved, spots_to_try, uncertain_rows

# An agreed level is copied from a study that prints it to 0.01 dB.
_AGREED_ROUNDING_DB = 0.005
_SUSPICIOUSLY_FAR_M = 100_000


@dataclass(frozen=True, eq=False)
class Findings:
    """`allowed` is the most EPFD that each dish may get: infinite if it is waived outright or not of record.

    `results` has a dish whose position has an error at its worst place, and `listed` has it as it was given.
    """

    levels: DishLevels
    results: ReceiverResults
    allowed_dbw_m2_4khz: Floats
    listed: DbsReceivers | None = None

    def tightest(self) -> tuple[int, float] | None:
        """The index of the dish with the least room, and that room in dB. None if no dish limits the site."""
        room_db = self.allowed_dbw_m2_4khz - self.levels.epfd_dbw_m2_4khz
        if not len(room_db) or room_db[index := int(room_db.argmin())] == np.inf:
            return None
        return index, float(room_db[index])

    def in_doubt(self, scene: Scene, *, only_worst: bool = True) -> list[Doubt]:
        """The dishes on unknown ground that some height would put over their limit."""
        unknown, allowed = self.levels.placement.unknown, self.allowed_dbw_m2_4khz
        found = doubts(scene, self.results.receivers, unknown, allowed, only_worst=only_worst)
        if self.listed is None or not len(among := uncertain_rows(self.listed)):
            return found
        for rows, offsets, _ in spots_to_try(scene, self.listed, among[unknown[among]]):
            spots, dish_of = moved(self.listed.take(rows), offsets), np.repeat(rows, offsets.shape[1])
            more = doubts(scene, spots, unknown[dish_of], allowed[dish_of], only_worst=only_worst)
            found += [replace(doubt, index=int(dish_of[doubt.index])) for doubt in more]
        worst = {doubt.index: doubt for doubt in sorted(found, key=lambda doubt: -doubt.room_db)}
        return sorted(worst.values(), key=lambda doubt: doubt.room_db)[: 1 if only_worst else None]


def judge(inputs: StudyInputs, scene: Scene, receivers: DbsReceivers, levels: DishLevels) -> Findings:
    region, region_limits = regions_at(receivers.latitude, receivers.longitude), Limits(inputs.orders).epfd_by_region
    allowed = region_limits[region]
    # Unknown levels must not pass, so each test asks whether a dish is within its limit.
    over = ~(levels.epfd_dbw_m2_4khz < allowed)
    status = np.where(over, np.uint8(EXCEEDS), np.uint8(OK))

    signed = np.flatnonzero(receivers.waiver_signed_on <= np.datetime64(inputs.as_of))
    agreed = receivers.agreed_epfd_dbw_m2_4khz[signed] + _AGREED_ROUNDING_DB
    allowed[signed] = np.where(np.isnan(agreed), np.inf, np.maximum(agreed, allowed[signed]))
    status[signed[over[signed] & (levels.epfd_dbw_m2_4khz[signed] < allowed[signed])]] = WAIVED

    notices = [inputs.dbs_notified_on.of(name) for name in receivers.operator.values]
    if any(notices):
        cutoffs = np.array([day and record_cutoff(day) for day in notices], dtype="datetime64[D]")
        late = receivers.installed_on > cutoffs[receivers.operator.codes]
        late &= receivers.installed_on <= np.datetime64(inputs.as_of)
        allowed[late], status[late] = np.inf, NOT_OF_RECORD

    results = ReceiverResults(
        receivers,
        site_latitude=scene.site.latitude,
        site_longitude=scene.site.longitude,
        heights_agl_m=list(scene.station.heights_agl_m),
        region_names=[each.name for each in REGIONS],
        region_limits=region_limits.tolist(),
        amsl_m=levels.placement.amsl_m,
        epfd_dbw_m2_4khz=levels.epfd_dbw_m2_4khz,
        region=region,
        status=status,
        terrain_db=np.array(list(levels.terrain_db.values())).reshape(len(levels.terrain_db), len(receivers)),
        site_ground_m=levels.site_ground_m,
        ground_unknown=levels.placement.unknown,
    )
    return Findings(levels, results, allowed)


def findings_at(
    inputs: StudyInputs, scene: Scene, listed: DbsReceivers, progress: Callable[[float], None] = lambda fraction: None
) -> Findings:
    worst = at_worst_places(scene, listed)
    return replace(judge(inputs, scene, worst, dish_levels(scene, worst, progress)), listed=listed)


def _details(inputs: StudyInputs, findings: Findings) -> tuple[str, ...]:
    results, listed = findings.results, findings.results.receivers
    signed = listed.waiver_signed_on <= np.datetime64(inputs.as_of)
    claimed = np.isnan(listed.agreed_epfd_dbw_m2_4khz)
    groups = {
        "Over the limit with a signed waiver": (results.status == WAIVED) & ~claimed,
        "Over the limit with a waiver that is only a date in the list": (results.status == WAIVED) & claimed,
        "Over the level agreed in their waiver": signed & (results.status == EXCEEDS),
        f"With a waiver dated after {inputs.as_of}, which does not count yet": (
            listed.waiver_signed_on > np.datetime64(inputs.as_of)
        ),
        "Installed after the cut-off, so not of record": results.status == NOT_OF_RECORD,
        f"With an install date after {inputs.as_of}, so counted as of record": (
            listed.installed_on > np.datetime64(inputs.as_of)
        ),
        "Located from an address or a map, so judged at the worst place within the error": listed.position_error_m > 0,
        "Given credit for surveyed building shielding": listed.shielding_db > 0,
        "With no known ground elevation, so printed for level ground": findings.levels.placement.unknown,
        "Counted as an earlier record had them, until someone says why they changed or went": listed.key < 0,
        "With unknown ground on the path, so given no terrain shielding": np.isnan(results.terrain_db).any(axis=0),
        "With no satellite above the horizon, so taken to point at the site": findings.levels.sees_no_satellite,
    }
    if not Limits(inputs.orders).order("epfd"):
        groups[f"In {ON_THE_DIVIDE.name}"] = results.region == REGIONS.index(ON_THE_DIVIDE)
        groups[f"Located {UNLISTED.name}"] = results.region == REGIONS.index(UNLISTED)
    numbers = {text: int(np.count_nonzero(members)) for text, members in groups.items()}
    return tuple(f"{text}: {counted(number, 'dish', 'dishes')}." for text, number in numbers.items() if number)


def _disputes(scene: Scene, findings: Findings) -> tuple[str, ...]:
    """It names no dish, since an operator may read it."""
    found, listed = [scene.dispute], findings.results.receivers
    if len(rows := np.flatnonzero(findings.levels.placement.disputed)):
        row = rows[[findings.results.margin_db[rows].argmin()]]
        given_m = float(listed.ground_elevation_m[row][0])
        mapped_m = float(scene.mapped_ground_m(listed.latitude[row], listed.longitude[row])[0])
        found.append(
            f"The terrain contradicts the elevation of {counted(len(rows), 'dish', 'dishes')}, so each has the "
            f"worse of the two levels. One is given as {given_m:,.1f} m where the terrain has {mapped_m:,.1f} m. "
            + likely_cause(given_m, mapped_m, float(np.nan_to_num(listed.height_agl_m[row][0])))
        )
    return tuple(filter(None, [*found, scene.tower_note]))


def _known_above_sea_level(scene: Scene, receivers: DbsReceivers) -> bool:
    """Whether the list or the terrain puts any dish away from the 0 m that is assumed for the site."""
    known_m = [receivers.ground_elevation_m]
    if scene.given_terrain:
        known_m.append(scene.given_terrain.elevations_m(receivers.latitude, receivers.longitude))
    return any((np.abs(ground_m) > ELEVATION_TOLERANCE_M).any() for ground_m in known_m)


def epfd_check(inputs: StudyInputs, scene: Scene, findings: Findings) -> Check:
    check = _check_located(inputs, scene, findings)
    if not inputs.unlocated_dishes:
        return check
    summary = f"{counted(inputs.unlocated_dishes, 'dish has', 'dishes have')} an address and no position."
    if check.status != PASS and len(findings.results):
        return replace(check, details=(summary, *check.details))
    remedy = (
        "Import address points for the area, or place each under Unlocated dishes, or give its position in the list."
    )
    return replace(check, status=INCOMPLETE, summary=summary, remedy=remedy)


def _check_located(inputs: StudyInputs, scene: Scene, findings: Findings) -> Check:
    limits, results = Limits(inputs.orders), findings.results
    rule = limits.cite("epfd", f"{EPFD_RULE}, §101.1440(a)")
    check = partial(Check, "epfd", "EPFD at DBS dishes", rule=rule, unit=FLUX_UNIT, margin_unit="dB")
    here = float(limits.epfd_at(np.array([scene.site.latitude]), np.array([scene.site.longitude]))[0])
    if inputs.dbs is None:
        remedy = "Supply the dish survey. A list with a header and no rows says that there are no dishes."
        return check(INCOMPLETE, summary="There is no list of DBS receivers.", limit=here, remedy=remedy)
    if not len(results):
        return check(PASS, summary="The list says that there are no DBS receivers.", limit=here)
    check = partial(check, details=(*_disputes(scene, findings), *_details(inputs, findings)))
    if (tightest := findings.tightest()) is None:
        return check(PASS, summary="Every listed dish is waived or is not of record.", limit=here)

    index, room_db = tightest
    worst, counts = results.row(index), results.counts
    limit = round(float(findings.allowed_dbw_m2_4khz[index]), 6)
    basis = results.region_names[results.region[index]]
    if limit != worst["limit_dbw_m2_4khz"]:
        limit, basis = float(results.receivers.agreed_epfd_dbw_m2_4khz[index]), "held to the level in its waiver"
    check = partial(check, value=float(results.epfd_dbw_m2_4khz[index]), limit=limit, margin=room_db)
    customers = counted(counts["total"] - counts["not_of_record"], "customer") + " of record"
    which = f"{worst['id']}, {worst['distance_m']:,.0f} m away ({basis})"
    exceeding = results.status == EXCEEDS
    if (exceeding & ~findings.levels.sees_no_satellite).any():
        summary = f"The limit is exceeded at {counts['exceeds']:,} of {customers}. The worst is {which}."
        remedy = (
            f"Lower the EIRP by {np.ceil(-room_db * 100) / 100:.2f} dB, change the antennas' aim or height, move the "
            "site, or get a signed waiver from each of these customers (§101.1440(a), (c))."
        )
        return check(FAIL, summary=summary, remedy=remedy)
    if exceeding.any():
        summary = (
            f"No satellite is above the horizon for {counts['exceeds']:,} of {customers}, so their aim is unknown."
        )
        return check(INCOMPLETE, summary=summary, remedy="State the satellites that these dishes use.")
    if scene.ground_source == ASSUMED and _known_above_sea_level(scene, results.receivers):
        summary = "The dishes have ground elevations and the site has none, so the angles between them are unknown."
        return check(INCOMPLETE, summary=summary, remedy="Give the site's ground elevation, or terrain that covers it.")
    for doubt in findings.in_doubt(scene):
        dish, side = results.row(doubt.index), "above" if doubt.rise_m > 0 else "below"
        summary = (
            f"The limit is met on level ground, but the real ground is unknown. Dish {dish['id']}, "
            f"{dish['distance_m']:,.0f} m away, would get {doubt.epfd_dbw_m2_4khz:.2f} if its ground were "
            f"{abs(doubt.rise_m):,.0f} m {side} the site's."
        )
        remedy = (
            "Add terrain, give the dishes' ground elevations, or lower the EIRP by "
            f"{np.ceil(-doubt.room_db * 100) / 100:.2f} dB."
        )
        return check(INCOMPLETE, summary=summary, remedy=remedy)
    summary = f"Checked at {customers}. The closest to its limit is {which}."
    if worst["distance_m"] > _SUSPICIOUSLY_FAR_M:
        summary += " That is far from the site: check that this is the right list."
    return check(PASS, summary=summary)


def epfd_sum_check(inputs: StudyInputs, scene: Scene, findings: Findings) -> Check:
    """The rule limits each transmitting antenna site alone, so the sum can warn but not fail."""
    results, others = findings.results, inputs.other_sites or ()
    title, rule = "EPFD with the licensee's other sites", f"{EPFD_RULE}, §101.1440(g)"
    check = partial(Check, "epfd_sum", title, rule=rule, unit=FLUX_UNIT, margin_unit="dB")
    names = [other.name for other in (*scene.site.same_tower, *others)]
    if not names:
        return check(PASS, summary="The licensee has no other site nearby.")
    if inputs.dbs is None:
        return check(INCOMPLETE, summary="There is no list of DBS receivers.", remedy="Supply the dish survey.")
    if findings.tightest() is None:
        return check(PASS, summary="There is no customer of record without a waiver.")
    scenes = [Scene(other, inputs.terrain) for other in others]
    total = summed_epfd_db(scene, scenes, results.receivers, findings.levels)
    # A dish that this site barely reaches is the other site's concern: under 1% of the limit is left out.
    reached = findings.allowed_dbw_m2_4khz - results.epfd_dbw_m2_4khz < 20
    room_db = np.where(reached, findings.allowed_dbw_m2_4khz - total, np.inf)
    details = ("Summed with " + ", ".join(names) + ".",)
    if not reached.any():
        return check(PASS, summary="This site is 20 dB or more below the limit at every dish.", details=details)
    index, over = int(room_db.argmin()), int(np.count_nonzero(room_db <= 0))
    limit, margin = float(findings.allowed_dbw_m2_4khz[index]), float(room_db[index])
    check = partial(check, value=float(total[index]), limit=limit, margin=margin, details=details)
    together = f"Together with {counted(len(names), 'other site')}, the level is"
    if not over:
        return check(PASS, summary=f"{together} within the limit at every dish that this site reaches.")
    summary = (
        f"{together} over the limit at {counted(over, 'dish', 'dishes')}. The worst is {results.row(index)['id']}."
    )
    remedy = (
        "The limit applies to each site alone, but a dish gets the sum. Lower the power, or expect complaints there."
    )
    return check(ATTENTION, summary=summary, remedy=remedy)
