"""Searching for a design that passes, and taking one up."""

from typing import Any

from django.db import transaction

from licenses.queries.population import people_around
from mvdds_ops.core.background.jobs import Run, start_job
from mvdds_ops.core.models.jobs import Job
from mvdds_ops.errors import Refused
from mvdds_ops.radio.lattice import Box
from stations.actions.studies import queue_study
from stations.models.designs import DesignSearch
from stations.models.sites import FROZEN, Site
from stations.queries.coverage import link_budget
from stations.queries.specs import site_spec
from stations.queries.studies import changed_inputs
from stations.queries.terrain import surfaces_over

JOB = "design_search"
ADJUSTED = ("height_agl_m", "azimuth_deg", "downtilt_deg", "eirp_dbm_per_24mhz")


@transaction.atomic
def queue_design_search(
    site: Site, *, user: Any = None, safety_margin_db: float = 0.0, **bounds: tuple[float, float]
) -> Job:
    """`bounds` are the lowest and highest values, named as in the calculation's `Bounds`."""
    from stations.engine.design import Bounds

    if site.lock().is_frozen:
        raise Refused(FROZEN)
    site_spec(site)
    Bounds(**bounds)
    title, licensee_id = f"Finding a design for {site}", site.license.licensee_id
    return start_job(
        JOB,
        title=title,
        user=user,
        licensee_id=licensee_id,
        site_id=site.pk,
        bounds=bounds,
        safety_margin_db=safety_margin_db,
    )


def search_designs(
    site: Site,
    bounds: dict[str, Any],
    *,
    user: Any = None,
    run: Run | None = None,
    safety_margin_db: float = 0.0,
) -> DesignSearch:
    from stations.engine.design import Bounds, People, find_designs
    from stations.queries.study_inputs import Surroundings, plain

    around = Surroundings(site.pk)
    snapshot = around.snapshot()
    budget = link_budget(around.site.license_id)
    people = people_around(*around.place, budget.max_range_km * 1000)
    found = find_designs(
        around.inputs(around.extras(around.spec)),
        Bounds(**{name: tuple(span) for name, span in bounds.items()}),
        People(people.latitude, people.longitude, people.people),
        budget=budget,
        surfaces=surfaces_over(Box.around(*around.place, budget.max_range_km * 1000), around.terrain),
        safety_margin_db=safety_margin_db,
        recheck=lambda spec: [check for extra in around.extras(spec) for check in extra.checks],
        progress=run.progress if run else None,
    )
    with run.finishing() if run else transaction.atomic():
        search = DesignSearch.objects.create(
            site=site,
            created_by=user,
            bounds=bounds,
            inputs=snapshot,
            options=plain([option.as_json() for option in (found.current, *found.options)]),
            notes=[*found.notes, *filter(None, [people.source, people.warning])],
        )
        if run:
            run.lead_to(search)
    return search


def redesigned(changed: list[str]) -> bool:
    """Other changes, such as the agreement that an option asks for, are judged by the study that follows it."""
    return "the site's design or assumptions" in changed or "the antennas" in changed


@transaction.atomic
def apply_design(search: DesignSearch, *, user: Any = None, option: str) -> Job:
    """Change the site's antennas to one of the options, and study it."""
    site = search.site.lock()
    chosen = next((each for each in search.options[1:] if each["key"] == option), None)
    if chosen is None:
        raise Refused("This search has no such option.")
    if site.is_frozen:
        raise Refused(FROZEN)
    if redesigned(changed_inputs(site.pk, search.inputs)):
        raise Refused("The site's design has changed since these options were found. Search again.")
    for antenna, values in zip(site.antennas.all(), chosen["antennas"], strict=True):
        for name in ADJUSTED:
            setattr(antenna, name, values[name])
        antenna.full_clean()
        antenna.credit(user, f"Design option: {chosen['title']}").save()
    site.refresh_from_db()
    return queue_study(site, user=user)
