"""The EPFD that a stored site would cause at one dish."""

from collections.abc import Sequence

from stations.engine import prediction
from stations.models.sites import Site
from stations.queries.specs import certified_spec, site_spec
from stations.queries.study_inputs import orders_for
from stations.queries.terrain import terrain_around


def predict_epfd(
    site: Site,
    latitude: float,
    longitude: float,
    *,
    height_agl_m: float | None = None,
    satellites_deg_west: Sequence[float] | None = None,
) -> prediction.Prediction:
    """For the design as it is stored now, on the stored terrain and under the FCC orders in force."""
    return prediction.predict_epfd(
        certified_spec(site, site_spec(site)),
        latitude,
        longitude,
        terrain=terrain_around(site.latitude, site.longitude),
        orders=orders_for(site, site.today()),
        height_agl_m=height_agl_m,
        satellites_deg_west=satellites_deg_west,
    )
