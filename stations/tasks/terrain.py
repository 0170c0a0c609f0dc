from mvdds_ops.core.background.jobs import Run
from stations.actions.terrain_download import download_terrain
from stations.models.sites import Site
from stations.tasks.sites import site_for_job


def download_terrain_around_site(run: Run, site_id: int, radius_km: float) -> Site:
    site = site_for_job(site_id)
    download_terrain(site.latitude, site.longitude, radius_km, user=run.user, progress=run.progress)
    return site
