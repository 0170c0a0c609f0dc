from datetime import date
from typing import Any

from django.db import transaction

from licenses.models.licenses import License
from mvdds_ops.core.background.jobs import start_job
from mvdds_ops.core.models.jobs import Job
from mvdds_ops.errors import Refused
from mvdds_ops.radio.rain import rate_at
from stations.engine.inputs import SiteSpec
from stations.models.coverage import Coverage, SubscriberLink
from stations.models.sites import Site
from stations.queries.coverage import compute_coverage, coverage_warnings, shape_of
from stations.queries.extensions import Extra
from stations.queries.specs import site_spec


@transaction.atomic
def store_coverage(coverage: Coverage) -> Coverage:
    """In place of the site's earlier one."""
    coverage.site.lock()
    coverage.pk = Coverage.objects.filter(site=coverage.site_id).values_list("pk", flat=True).first()
    coverage.save()
    return coverage


def queue_coverage(site: Site, *, user: Any = None) -> Job:
    site_spec(site)  # refuses a site with no antenna now, not in the job
    title = f"Compute the served area of {site}"
    return start_job("coverage", title=title, user=user, licensee_id=site.license.licensee_id, site_id=site.pk)


@transaction.atomic
def set_link_budget(license: License, *, user: Any = None, look_up_rain: bool = False, **values: Any) -> SubscriberLink:
    """The stored areas of the license's sites go out of date, and packages compute them afresh."""
    if look_up_rain:
        if not (places := list(Site.objects.real().filter(license=license).values_list("latitude", "longitude"))):
            raise Refused("The rain rate is looked up at the license's sites, and it has none.")
        values["rain_rate_mm_h"] = max(rate_at(*place) for place in places)
    license.lock()
    link = SubscriberLink.objects.filter(license=license).first() or SubscriberLink(license=license)
    for name, value in values.items():
        setattr(link, name, value)
    link.full_clean()
    link.credit(user).save()
    return link


def study_coverage(site: Site, as_of: date, spec: SiteSpec, terrain: Any) -> Extra:
    coverage = compute_coverage(site, spec, terrain)
    served = f"{coverage.area_km2:,.1f} km² and {coverage.population:,} people."
    facts = [
        ("Served area", " ".join([served, *coverage_warnings(coverage)])),
        ("Trees and buildings", coverage.surface_statement),
        ("Population data", coverage.population_source),
        ("Link budget", "; ".join(f"{label.lower()} {text}" for label, text in coverage.budget.statement)),
    ]
    return Extra(coverage=shape_of(coverage), facts=facts, store=lambda study: store_coverage(coverage))
