"""Which favorable facts at a site have a paper. A paper holds only for the values that it was recorded for."""

from typing import Any

from stations.engine.inputs import SiteSpec, json_sha256
from stations.models.papers import Paper
from stations.models.receivers import DbsReceiver
from stations.models.sites import Site
from stations.queries.revisions import held_by

Kind = Paper.Kind
DISH_FIELDS = {Kind.DISH_ELEVATION: "ground_elevation_m", Kind.SHIELDING: "shielding_db"}
STUDIED_KINDS = (Kind.ELEVATION, Kind.ASSUMPTIONS, *DISH_FIELDS)


def _numbers(*values: float | None) -> list[float | None]:
    return [None if value is None else round(float(value), 6) for value in values]


def values_for(kind: str, spec: SiteSpec, dishes: Any = ()) -> dict[str, Any]:
    """What a paper of this kind would back today: under "site", or under each dish's id."""
    if kind == Kind.ELEVATION:
        return {"site": _numbers(spec.latitude, spec.longitude, spec.ground_elevation_m)}
    if kind == Kind.ASSUMPTIONS:
        chosen = spec.assumptions
        dish = chosen.as_json()["dish_pattern"]
        figures = _numbers(chosen.dish_diameter_m, chosen.interference_factor_db, *chosen.satellites_deg_west)
        return {"site": [dish if isinstance(dish, str) else json_sha256(dish), *figures]}
    # Shielding is surveyed toward one position.
    toward = (spec.latitude, spec.longitude) if kind == Kind.SHIELDING else ()
    name = DISH_FIELDS[Kind(kind)]
    return {str(each.pk): _numbers(each.latitude, each.longitude, getattr(each, name), *toward) for each in dishes}


def papers_in_force(site: Site, spec: SiteSpec) -> dict[tuple[str, int | None], Paper]:
    """By kind, and by the dish's id where the paper is about dishes."""
    found: dict[tuple[str, int | None], Paper] = {}
    for paper in Paper.objects.filter(held_by(site)).filter(kind__in=STUDIED_KINDS):
        dishes = DbsReceiver.objects.in_bulk(list(paper.covers)).values() if paper.kind in DISH_FIELDS else ()
        for key, values in values_for(paper.kind, spec, dishes).items():
            if paper.covers.get(key) == values:
                found[paper.kind, None if key == "site" else int(key)] = paper
    return found
