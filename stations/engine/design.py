"""Finding the lawful designs that serve the most people. Each option offered has been through a full study."""

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mvdds_ops.radio.audience import Audience
from mvdds_ops.radio.link_budget import DEFAULT_BUDGET, LinkBudget
from mvdds_ops.radio.surfaces import Surfaces
from mvdds_ops.radio.transmit import Antenna
from mvdds_ops.words import counted
from stations.engine.checks import FAIL, INCOMPLETE, PASS, Check, floored
from stations.engine.design_search import PoseSearch, spans
from stations.engine.design_space import Bounds, Estimate, Pose, posed, present_pose
from stations.engine.epfd import Findings, findings_at
from stations.engine.headroom import ceilings, highest_on_any_ground
from stations.engine.inputs import SiteSpec, StudyInputs
from stations.engine.limits import Limits
from stations.engine.pfd import PfdSearch
from stations.engine.receiver_results import EXCEEDS
from stations.engine.receivers import DbsReceivers
from stations.engine.result import StudyResult
from stations.engine.scene import Scene
from stations.engine.study import Progress, run_study

__all__ = ["Bounds", "Option", "People", "Search", "find_designs"]

MOST_WAIVERS_LISTED = 200
_ANTENNA_FIELDS = ("name", "height_agl_m", "azimuth_deg", "downtilt_deg", "eirp_dbm_per_24mhz")
Recheck = Callable[[SiteSpec], Iterable[Check]]


@dataclass(frozen=True, eq=False)
class People:
    latitude: ArrayLike = ()
    longitude: ArrayLike = ()
    people: ArrayLike = ()


@dataclass(frozen=True)
class Option:
    """`verdict` and `open_checks` are those of the design's own study, once its `waivers_needed` are signed."""

    key: str
    title: str
    text: str
    antennas: list[dict[str, Any]]
    people: int
    area_km2: float
    verdict: str
    open_checks: list[str]
    waivers_needed: int
    waivers: list[dict[str, Any]]

    def as_json(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True)
class Search:
    current: Option
    options: list[Option]
    notes: list[str]

    def as_json(self) -> dict[str, Any]:
        return asdict(self)


def _changes(site: SiteSpec, pose: Pose, eirp: float) -> str:
    lead, now = site.strongest, present_pose(site)
    steps = []
    if turn_deg := (pose.turn_deg + 180) % 360 - 180:
        side = "clockwise" if turn_deg > 0 else "counterclockwise"
        steps.append(f"turn {abs(turn_deg):g}° {side} to azimuth {(lead.azimuth_deg + turn_deg) % 360:g}°")
    if pose.downtilt_deg != now.downtilt_deg:
        steps.append(f"change the downtilt from {now.downtilt_deg:g}° to {pose.downtilt_deg:g}°")
    if pose.height_agl_m != now.height_agl_m:
        steps.append(f"change the height from {now.height_agl_m:g} m to {pose.height_agl_m:g} m")
    verb = "keep the EIRP at" if eirp == lead.eirp_dbm_per_24mhz else "raise the EIRP to"
    steps.append(f"{'lower the EIRP to' if eirp < lead.eirp_dbm_per_24mhz else verb} {eirp:g} dBm per 24 MHz")
    text = steps[0] if len(steps) == 1 else f"{', '.join(steps[:-1])} and {steps[-1]}"
    return f"{text[0].upper()}{text[1:]}." + (" The other antennas move with it." if len(site.antennas) > 1 else "")


class _Designer:
    def __init__(
        self,
        inputs: StudyInputs,
        bounds: Bounds,
        people: People,
        budget: LinkBudget,
        recheck: Recheck | None,
        surfaces: Surfaces | None,
        safety_margin_db: float,
    ):
        self.inputs, self.site, self.recheck = inputs, inputs.site, recheck
        self.limits, self.scene = Limits(inputs.orders), Scene.of(inputs)
        self.dishes = DbsReceivers.of([], []) if inputs.dbs is None else inputs.dbs
        self.search_pfd, self.safety_margin_db = PfdSearch(), safety_margin_db
        self.lowest_eirp = bounds.eirp_dbm_per_24mhz[0]
        self.top_eirp = min(bounds.eirp_dbm_per_24mhz[1], self.limits.value("eirp"))
        place = self.scene.terrain, self.site.latitude, self.site.longitude, self.scene.station.ground_m
        strongest = max(self.top_eirp, self.site.strongest.eirp_dbm_per_24mhz)
        self.audience = Audience(*place, people.latitude, people.longitude, people.people, budget, strongest, surfaces)

    def findings(self, scene: Scene) -> Findings:
        return findings_at(self.inputs, scene, self.dishes)

    def study(self, site: SiteSpec, dbs: DbsReceivers | None) -> StudyResult:
        extra = tuple(self.recheck(site)) if self.recheck else self.inputs.extra_checks
        return run_study(replace(self.inputs, site=site, dbs=dbs, extra_checks=extra), search_pfd=self.search_pfd)

    def served(self, antennas: tuple[Antenna, ...]) -> tuple[int, float]:
        view = self.audience.view(max(antennas, key=lambda antenna: antenna.eirp_dbm_per_24mhz).height_agl_m)
        offered = [
            each.eirp_dbm_per_24mhz + each.gain_toward_db(view.azimuth_deg, view.elevation_deg) for each in antennas
        ]
        people, area_km2 = view.served(np.max(offered, axis=0))
        return round(float(people)), round(float(area_km2), 1)

    def option(self, key: str, title: str, text: str, site: SiteSpec, result: StudyResult) -> Option:
        antennas = [{name: getattr(antenna, name) for name in _ANTENNA_FIELDS} for antenna in site.antennas]
        unmet = [
            f"{each.title}: {each.summary}" for each in result.checks.values() if each.status in (FAIL, INCOMPLETE)
        ]
        return Option(key, title, text, antennas, *self.served(site.antennas), result.verdict, unmet, 0, [])

    def highest_eirp(self, pose: Pose) -> float:
        site = replace(self.site, antennas=posed(self.site, pose, self.top_eirp))
        scene = Scene.of(self.inputs, site)
        extra = self.recheck(site) if self.recheck else ()
        found = self.limits, self.search_pfd(scene), self.findings(scene)
        # The cap on EIRP is a setting and no prediction, so it needs no margin.
        margins = [(each, self.safety_margin_db * (each.limit != "eirp")) for each in ceilings(site, *found, extra)]
        # The search of unknown ground starts from the design, so it is made with the margin added.
        louder = Scene.of(
            self.inputs, replace(site, antennas=posed(self.site, pose, self.top_eirp + self.safety_margin_db))
        )
        if self.safety_margin_db:
            found = self.limits, self.search_pfd(louder), self.findings(louder)
        on_any_ground = highest_on_any_ground(louder, *found) - self.safety_margin_db
        return min(on_any_ground, *(each.eirp_dbm_per_24mhz - margin_db for each, margin_db in margins))

    def at_highest_power(self, key: str, title: str, pose: Pose) -> Option | None:
        if (eirp := min(floored(self.highest_eirp(pose), 1), self.top_eirp)) < self.lowest_eirp:
            return None
        site = replace(self.site, antennas=posed(self.site, pose, eirp))
        return self.option(key, title, _changes(self.site, pose, eirp), site, self.study(site, self.inputs.dbs))

    def with_waivers(self, current: StudyResult) -> Option | None:
        """The present design, with no more power than the limits that no customer can waive."""
        pose, eirp_now = present_pose(self.site), self.site.strongest.eirp_dbm_per_24mhz
        ceiling = min(self.top_eirp, *(eirp for limit, eirp in current.summary["ceilings"].items() if limit != "epfd"))
        eirp = eirp_now if eirp_now <= ceiling else floored(ceiling, 1)
        site = replace(self.site, antennas=posed(self.site, pose, eirp))
        results = current.receivers if eirp == eirp_now else self.findings(Scene.of(self.inputs, site)).results
        needed = results.status == EXCEEDS
        if eirp < self.lowest_eirp or not (count := int(needed.sum())):
            return None
        signed = replace(
            self.dishes,
            waiver_signed_on=np.where(needed, np.datetime64(self.inputs.as_of), self.dishes.waiver_signed_on),
            agreed_epfd_dbw_m2_4khz=np.where(needed, np.nan, self.dishes.agreed_epfd_dbw_m2_4khz),
        )
        power = "Keep the power" if eirp == eirp_now else "Keep the most power that waivers can allow"
        title = f"{power} and get waivers from {counted(count, 'customer')}"
        text = f"{_changes(self.site, pose, eirp)} The site fails until every one of them has signed (§101.1440(a))."
        listed = results.rows(results.worst(MOST_WAIVERS_LISTED, ["exceeds"]))
        option = self.option("waivers", title, text, site, self.study(site, signed))
        return replace(option, waivers_needed=count, waivers=listed)


def _notes(designer: _Designer, people: People, options: list[Option]) -> list[str]:
    notes = {
        "There is no dish list, so these designs have not been held to the EPFD limit.": designer.inputs.dbs is None,
        "No terrain was used, so the people and land served are those of level ground. "
        "The power is held to what any ground allows, so terrain may allow more.": not designer.scene.terrain,
        "No population is on record near the site, so designs are ranked by the land served.": not np.size(
            people.people
        ),
        f"Each option that needs no waiver stays {designer.safety_margin_db:g} dB under the predicted limits.": bool(
            designer.safety_margin_db
        ),
        "No design within these bounds meets every limit on its power. Widen them, or move the site.": not options,
        "No option passes every check. What is still open is listed with each.": (
            bool(options) and all(option.verdict != PASS for option in options)
        ),
    }
    return [text for text, applies in notes.items() if applies]


def find_designs(
    inputs: StudyInputs,
    bounds: Bounds,
    people: People | None = None,
    *,
    budget: LinkBudget = DEFAULT_BUDGET,
    recheck: Recheck | None = None,
    progress: Progress | None = None,
    surfaces: Surfaces | None = None,
    safety_margin_db: float = 0.0,
) -> Search:
    """Options that need no waivers come first, best first. `recheck` makes a design's extra checks afresh."""
    report, people, site = progress or (lambda fraction, text: None), people or People(), inputs.site
    now, allowed = present_pose(site), spans(site, bounds)
    report(0.0, "Studying the present design")
    designer = _Designer(inputs, bounds, people, budget, recheck, surfaces, safety_margin_db)
    studied = run_study(inputs, search_pfd=designer.search_pfd)
    current = designer.option("current", "The present design", studied.summary["headline"], site, studied)

    estimate = Estimate(designer.scene, designer.limits, studied.findings, designer.audience, designer.top_eirp)
    best, level = PoseSearch(site, bounds, estimate).run(lambda done: report(0.1 + 0.4 * done, "Trying designs"))
    may_stay = all(low <= part <= high for part, (low, high) in zip(now, allowed, strict=True))
    # From the least change to the most. A bigger change is offered only if it serves more, or passes where they do not.
    candidates = {now: ("power", "Change only the power")} if may_stay else {}
    if level.height_agl_m == now.height_agl_m:
        candidates.setdefault(level, ("aim", "Aim the antennas differently"))
    candidates.setdefault(best, ("best", "Change the height and aim" if best[1:] != now[1:] else "Change the height"))
    options: list[Option] = []
    for done, (pose, (key, title)) in enumerate(candidates.items()):
        report(0.5 + 0.13 * done, "Confirming each option with a full study")
        option = designer.at_highest_power(key, title, pose)
        if option and all(
            (option.people, option.area_km2) > (other.people, other.area_km2) or option.verdict == PASS != other.verdict
            for other in options
        ):
            options.append(option)
    options.sort(key=lambda option: (option.verdict != FAIL, option.people, option.area_km2), reverse=True)
    if may_stay and (waived := designer.with_waivers(studied)):
        options.append(waived)
    report(1.0, "Done")
    return Search(current, options, _notes(designer, people, options))
