"""The dashboard's map of sites."""

from typing import Any

from django.http import HttpRequest, JsonResponse
from django.urls import reverse

from mvdds_ops.core.access import readable
from mvdds_ops.core.admin.dashboard import dashboard_panel
from mvdds_ops.core.links import admin_url
from mvdds_ops.core.site import staff_page
from stations.models.sites import CLOSED, Site

# Shapes differ too, so that status never rests on color alone.
STYLES = {
    Site.Status.PROPOSED: ("dot", "#6b7785", 4),
    Site.Status.NOTIFIED: ("dot", "#1f6feb", 8),
    Site.Status.UNDER_CONSTRUCTION: ("square", "#b26a00", 5),
    Site.Status.OPERATING: ("triangle", "#1a7f4b", 8),
    Site.Status.SUSPENDED: ("square", "#c62828", 9),
}


def _sites(request: HttpRequest) -> Any:
    return readable(Site.objects.real().exclude(status__in=CLOSED), request.user)


@staff_page("sites.geojson", "site_map_data", permission="stations.view_site")
def site_map_data(request: HttpRequest) -> JsonResponse:
    # Worked out once, since there may be thousands of sites.
    page = admin_url(Site, "{}")
    looks = {
        status.value: {"legend": str(status.label), "shape": shape, "color": color, "radius": radius}
        for status, (shape, color, radius) in STYLES.items()
    }
    rows = _sites(request).order_by().values_list("pk", "name", "status", "longitude", "latitude", "license__call_sign")
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": place},
            "properties": {"name": name, "text": f"{call_sign} · {looks[status]['legend']}", "url": page.format(pk)}
            | looks[status],
        }
        for pk, name, status, *place, call_sign in rows
    ]
    return JsonResponse({"type": "FeatureCollection", "features": features}, content_type="application/geo+json")


@dashboard_panel("stations/life/site_map.html", order=10)
def site_map(request: HttpRequest) -> dict[str, Any] | None:
    return {"layers": reverse("admin:site_map_data")} if _sites(request).exists() else None
