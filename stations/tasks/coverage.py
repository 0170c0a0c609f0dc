from mvdds_ops.core.background.jobs import Run
from stations.actions.coverage import store_coverage
from stations.models.sites import Site
from stations.queries.coverage import compute_coverage
from stations.queries.specs import site_spec
from stations.queries.terrain import terrain_around
from stations.tasks.sites import site_for_job


def compute_served_area(run: Run, site_id: int) -> Site:
    site = site_for_job(site_id)
    coverage = compute_coverage(site, site_spec(site), terrain_around(site.latitude, site.longitude))
    with run.finishing():
        store_coverage(coverage)
    return site
