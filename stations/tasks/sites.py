from mvdds_ops.errors import Refused
from stations.models.sites import Site


def site_for_job(site_id: int) -> Site:
    """A proposed site can be deleted while its job waits."""
    if site := Site.objects.filter(pk=site_id).first():
        return site
    raise Refused("The site has been deleted.")
