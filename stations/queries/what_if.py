"""A site's study and service with its antennas moved, beside those of the present design. Nothing is stored."""

from dataclasses import replace
from typing import Any

from mvdds_ops.errors import Refused
from stations.engine.design_space import Pose, posed
from stations.engine.inputs import SiteSpec
from stations.engine.study import run_study
from stations.models.sites import Site
from stations.queries.coverage import compute_coverage
from stations.queries.study_inputs import Surroundings

CHANGED = ("height_agl_m", "azimuth_deg", "downtilt_deg", "eirp_dbm_per_24mhz")


def _outcome(around: Surroundings, spec: SiteSpec) -> dict[str, Any]:
    summary = run_study(around.inputs(around.extras(spec), spec)).summary
    coverage = compute_coverage(around.site, spec, around.terrain)
    return {
        **{name: getattr(spec.strongest, name) for name in CHANGED},
        **{name: summary[name] for name in ("verdict", "headline", "max_eirp_dbm_per_24mhz")},
        "epfd_margin_db": summary["checks"]["epfd"]["margin"],
        "people": coverage.population,
        "homes": coverage.homes,
        "area_km2": round(coverage.area_km2, 1),
    }


def what_if(site: Site, **changes: float | None) -> dict[str, dict[str, Any]]:
    """The values are the strongest antenna's, and the others move with it. None keeps what is there."""
    around = Surroundings(site.pk)
    lead = around.spec.strongest
    height_m, azimuth_deg, tilt_deg, eirp = (
        getattr(lead, n) if (value := changes.get(n)) is None else value for n in CHANGED
    )
    antennas = posed(around.spec, Pose(height_m, tilt_deg, azimuth_deg - lead.azimuth_deg), eirp)
    if any(each.height_agl_m <= 0 or abs(each.downtilt_deg) > 90 for each in antennas):
        raise Refused("The other antennas move too, and one would be under the ground or tilted past the vertical.")
    return {
        "present": _outcome(around, around.spec),
        "changed": _outcome(around, replace(around.spec, antennas=antennas)),
    }
