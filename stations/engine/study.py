"""Studying a site: every check, the contour and the highest lawful EIRP."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np

from mvdds_ops import __version__
from stations.engine.area_checks import licensed_area_check, quiet_zone_check, survey_check
from stations.engine.border import border_check
from stations.engine.checks import Check, verdict_of
from stations.engine.contour import trace_contour_m
from stations.engine.epfd import epfd_check, epfd_sum_check, findings_at
from stations.engine.headroom import ceilings
from stations.engine.inputs import Source, StudyInputs, json_sha256
from stations.engine.limits import Limits
from stations.engine.ngso import ngso_check
from stations.engine.pfd import PfdPeak, pfd_check, worst_pfd
from stations.engine.receivers import DbsReceivers
from stations.engine.required import absent_check
from stations.engine.rests_on import changed_assumptions, rests_on
from stations.engine.result import StudyResult, headline
from stations.engine.scene import Scene
from stations.engine.terrain_report import haat_report, terrain_notes
from stations.engine.transmitter_checks import band_check, eirp_check, rf_safety_check

Progress = Callable[[float, str], None]
WORST_LISTED = 25
MOST_DISPUTED_LISTED = 200
WHAT_IF = "What-if: unknown ground is assumed to be level, so this study does not show compliance. "


def _sources(inputs: StudyInputs) -> list[Source]:
    sources = [Source("Site, antennas and assumptions", inputs.site.name, json_sha256(inputs.site.as_json()))]
    for label, listed in (("DBS receivers", inputs.dbs), ("NGSO receivers", inputs.ngso)):
        if listed is not None:
            sources.append(Source(label, listed.file_name or f"{len(listed):,} on record", listed.sha256()))
    if inputs.terrain:
        sources.append(Source("Terrain", inputs.terrain.description, inputs.terrain.fingerprint()))
    if inputs.borders:
        sources.append(Source("Border lines", "; ".join(inputs.borders.sources), inputs.borders.fingerprint))
    sources += [Source("Other site", site.name, json_sha256(site.as_json())) for site in inputs.other_sites or ()]
    return [*sources, *inputs.sources]


def _left_out(inputs: StudyInputs) -> list[str]:
    needs = {
        "whether the site is inside the licensed area": inputs.licensed_area,
        "whether the survey covers the EPFD contour": inputs.dbs_surveyed,
        "the EPFD summed with the licensee's other sites": inputs.other_sites,
    }
    return [text for text, given in needs.items() if given is None]


def run_study(
    inputs: StudyInputs, progress: Progress | None = None, *, search_pfd: Callable[[Scene], PfdPeak] = worst_pfd
) -> StudyResult:
    """`progress` is told the fraction done and what is being worked on."""
    report = progress or (lambda fraction, text: None)
    site, limits = inputs.site, Limits(inputs.orders)
    report(0.0, "Reading the ground")
    scene = Scene.of(inputs)
    haat = haat_report(scene)

    dishes = DbsReceivers.of([], []) if inputs.dbs is None else inputs.dbs
    report(0.1, step := "Calculating the EPFD at each dish")
    findings = findings_at(inputs, scene, dishes, lambda done: report(0.1 + 0.4 * done, step))
    report(0.5, "Searching the ground for the highest PFD")
    peak = search_pfd(scene)
    report(0.6, "Tracing the EPFD contour")
    contour_m = trace_contour_m(scene, limits)

    report(0.8, "Making the checks")
    spacing, ngso_receivers = ngso_check(inputs)
    made = [
        eirp_check(site, limits),
        band_check(site),
        epfd_check(inputs, scene, findings),
        None if inputs.other_sites is None else epfd_sum_check(inputs, scene, findings),
        pfd_check(scene, limits, peak),
        spacing,
        border_check(site, limits, inputs.borders),
        None if inputs.licensed_area is None else licensed_area_check(site, inputs.licensed_area),
        None if inputs.dbs_surveyed is None else survey_check(inputs, contour_m),
        quiet_zone_check(site),
        rf_safety_check(site),
    ]
    checks: dict[str, Check] = {}
    for check in filter(None, [*made, *inputs.extra_checks]):
        if checks.setdefault(check.name, check) is not check:
            raise ValueError(f"Two checks are named {check.name}.")
    checks |= {name: absent_check(name) for name in inputs.required_checks if name not in checks}

    highest = ceilings(site, limits, peak, findings, inputs.extra_checks)
    binding = asdict(highest[0])
    if inputs.dbs is None:
        binding["text"] += " (there is no dish list, so the EPFD limit may bind lower)"
    elif inputs.unlocated_dishes:
        binding["text"] += " (some dishes have no position, so the EPFD limit may bind lower)"
    results, placement = findings.results, findings.levels.placement
    if placement.unknown.any() or scene.terrain is None or peak.bound_dbw_m2_4khz > peak.pfd_dbw_m2_4khz:
        binding["text"] += ", with unknown ground taken as level"
    if site.same_tower:
        binding["text"] += ", with the tower's other antennas moved alike"
    disputed = np.flatnonzero(placement.disputed)
    disputed = disputed[np.argsort(results.margin_db[disputed])][:MOST_DISPUTED_LISTED]
    disputes = {
        "also_m": scene.other_grounds_m,
        "disputed_dishes": [{"key": row["key"], "id": row["id"]} for row in results.rows(disputed)],
    }
    ground = {"elevation_m": scene.station.ground_m, "source": scene.ground_source}
    ground |= {name: found for name, found in disputes.items() if found}
    changed = "; ".join(changed_assumptions(site.assumptions))
    notes = [*scene.notes, *terrain_notes(scene, haat, results, contour_m), *inputs.notes]
    notes += [f"Assumptions that differ from the defaults, and may relax the study: {changed}."] if changed else []
    summary: dict[str, Any] = {
        "verdict": verdict_of(checks.values()),
        "headline": WHAT_IF * inputs.assume_level_ground + headline(checks.values()),
        "assumes_level_ground": inputs.assume_level_ground,
        "rests_on": [fact.as_json() for fact in rests_on(inputs, checks)],
        "haat_m": haat["haat_m"],
        "max_eirp_dbm_per_24mhz": highest[0].eirp_dbm_per_24mhz,
        "binding": binding,
        "ceilings": {ceiling.limit: ceiling.eirp_dbm_per_24mhz for ceiling in highest},
        "checks": {name: check.as_json() for name, check in checks.items()},
        "left_out": _left_out(inputs),
        "notes": notes,
        "receiver_counts": results.counts,
        "worst_receivers": results.rows(results.worst(WORST_LISTED)),
        "ngso_receivers": ngso_receivers,
        "pfd_peak": peak.as_json(),
        "haat": haat,
        "ground": ground,
        "terrain": scene.terrain.description if scene.terrain else None,
        "as_of": inputs.as_of.isoformat(),
        "dbs_notified_on": inputs.dbs_notified_on.as_json(),
        "ngso_test_on": inputs.ngso_test_on.as_json(),
        "orders": [asdict(order) for order in inputs.orders],
        "facts": [list(fact) for fact in inputs.facts],
        "sources": [asdict(source) for source in _sources(inputs)],
        "version": __version__,
        "site": site.as_json(),
        "contour_m": contour_m,
    }
    report(1.0, "Done")
    return StudyResult(summary, checks, findings)
