"""The queue on a map, with the queue's own filters."""

from django.contrib import admin
from django.contrib.admin.options import IncorrectLookupParameters
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from complaints.models.choices import Classification
from complaints.models.complaints import Complaint
from mvdds_ops import geojson
from mvdds_ops.core.access import readable
from mvdds_ops.core.links import admin_url
from mvdds_ops.core.web.site import render_page, staff_page
from stations.models.sites import Site

PERMISSION = "complaints.view_complaint"
MAX_POINTS = 1000
STYLES: dict[str, dict[str, object]] = {
    Classification.MUST_RESOLVE: {"color": "#b3261e", "shape": "square"},
    Classification.NEEDS_REVIEW: {"color": "#6a3fb5", "shape": "diamond"},
    Classification.NOT_OF_RECORD: {"color": "#556170", "radius": 4},
    Classification.OUTSIDE_WINDOW: {"color": "#1a5a96", "radius": 7},
}


@staff_page("complaint-map/", "complaint_map", permission=PERMISSION)
def complaint_map(request: HttpRequest) -> HttpResponse:
    queue_url = f"{reverse('admin:complaints_complaint_changelist')}?{request.GET.urlencode()}"
    try:
        shown = admin.site.get_model_admin(Complaint).get_changelist_instance(request)
    except IncorrectLookupParameters:
        return redirect("admin:complaint_map")
    columns = (
        "pk",
        "reference",
        "classification",
        "received_on",
        "located_latitude",
        "located_longitude",
        "accuracy_m",
        "license",
    )
    rows = list(
        shown.queryset.prefetch_related(None).exclude(location_source="").values_list(*columns, named=True)[:MAX_POINTS]
    )
    features = [
        geojson.feature(
            geojson.point(latitude=row.located_latitude, longitude=row.located_longitude),
            name=row.reference,
            text=f"{Classification(row.classification).label}. Received {row.received_on}. "
            f"Located to about {row.accuracy_m:,.0f} m.",
            url=admin_url(Complaint, row.pk),
            legend=Classification(row.classification).label,
            **STYLES[row.classification],
        )
        for row in rows
    ]
    sites = readable(
        Site.objects.real().filter(license__in={row.license for row in rows}).exclude(commenced_on=None), request.user
    )
    style = {"shape": "triangle", "color": "#1c2530", "legend": "Site", "fit": False}
    features += [
        geojson.feature(geojson.point(latitude=site.latitude, longitude=site.longitude), name=site.name, **style)
        for site in sites.only("name", "latitude", "longitude")
    ]
    return render_page(
        request,
        "complaints/map.html",
        "Complaint map",
        layers=geojson.collection(features),
        count=len(rows),
        total=shown.result_count,
        queue_url=queue_url,
    )
