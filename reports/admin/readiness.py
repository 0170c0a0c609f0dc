"""How a license stands for substantial service on any day."""

import json
from datetime import date
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from licenses.forms.licenses import AsOfForm
from licenses.models.licenses import License
from licenses.queries.standing import standing
from mvdds_ops import geojson
from mvdds_ops.core.access import readable
from mvdds_ops.core.offers import Download, Export, offer
from mvdds_ops.core.web.site import render_page, staff_page
from mvdds_ops.rules.service import BENCHMARK_SITES_PER_MILLION
from reports.models.packages import date_fault
from reports.queries.readiness import PLANNED, Service, service_of, service_on, sites_by_status

SIMPLIFY_DEG = 0.0005
SERVED, ADDED, UNSERVED = "#1a7f4b", "#b86e00", "#66717d"


def _area(shape: Any, name: str, **look: Any) -> list[dict[str, Any]]:
    from shapely.geometry import mapping

    if shape.is_empty:
        return []
    geometry = mapping(shape.simplify(SIMPLIFY_DEG, preserve_topology=False))
    return [geojson.feature(geometry, name=name, legend=name, **look)]


def _sites(sites: list[Any], legend: str, **look: Any) -> list[dict[str, Any]]:
    return [
        geojson.feature(
            geojson.point(latitude=site.latitude, longitude=site.longitude),
            name=site.name,
            url=site.get_absolute_url(),
            legend=legend,
            **look,
        )
        for site in sites
    ]


def _layers(service: Service, planned: list[Any], with_planned: Service | None) -> dict[str, Any]:
    added = with_planned.served.difference(service.served) if with_planned else None
    features = [
        *_area(service.area, "Licensed area, not served", color=UNSERVED, fill=0.08),
        *_area(service.served, "Served", color=SERVED, fill=0.6),
        *(_area(added, "Added by proposed sites", color=ADDED, fill=0.25, dashed=True) if added else []),
        *_sites(service.sites, "Operating site", color="#1f3a56", shape="triangle"),
        *_sites(planned, "Proposed site", color=ADDED, shape="square"),
    ]
    return geojson.collection(features)


@staff_page("readiness/<int:pk>/", "license_readiness", permission="reports.view_package")
def readiness(request: HttpRequest, pk: int) -> HttpResponse:
    license = get_object_or_404(readable(License.objects.all(), request.user), pk=pk)
    as_of = request.GET.get("as_of") or max(license.today(), license.held_since).isoformat()
    form = AsOfForm({"as_of": as_of}, record=license, user=request.user)
    if form.is_valid() and (fault := date_fault(license, form.cleaned_data["as_of"])):
        form.add_error("as_of", fault)
    context: dict[str, Any] = {"record": license, "form": form}
    if not form.errors:
        day = form.cleaned_data["as_of"]
        service, planned = service_on(license, day), sites_by_status(license, day, PLANNED)
        with_planned = service_of(license, day, service.sites + planned) if planned else None
        context |= {
            "day": day,
            "standing": standing(license, day),
            "figures": service.figures,
            "planned": planned,
            "with_planned": with_planned and with_planned.figures,
            "layers": _layers(service, planned, with_planned),
            "benchmark": BENCHMARK_SITES_PER_MILLION,
        }
    return render_page(request, "reports/readiness.html", "Substantial service", **context)


def _figures(license: License, *, user: Any = None, as_of: date | None = None) -> Download:
    figures = service_on(license, as_of or license.today()).figures
    return Download(f"{license.call_sign}-service.json", json.dumps(figures).encode(), "application/json", inline=True)


offer(License, Export("substantial-service", "", _figures, AsOfForm, permission="reports.view_package"))
