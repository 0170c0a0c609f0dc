"""Finding a dish in a study, and its calculation term by term."""

from typing import Any
from urllib.parse import urlencode

from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from mvdds_ops.core.access import may_view, readable
from mvdds_ops.core.web.site import render_page, staff_page
from mvdds_ops.radio.terrain import Terrain
from stations.admin.study_page import DISHES, with_status
from stations.engine.explain import explain, path_to
from stations.models.receivers import DbsReceiver
from stations.models.studies import Study
from stations.pdfs.waiver_letters import agreed_level
from stations.queries.studies import current_study, levels_to_waive, receiver_results
from stations.queries.terrain import terrain_around

PER_PAGE = 100


def _study(request: HttpRequest, pk: int) -> Study:
    if not may_view(request.user, Study):
        raise PermissionDenied
    return get_object_or_404(readable(Study.objects.select_related("site"), request.user), pk=pk)


def _dish(request: HttpRequest, pk: int, index: int) -> tuple[Study, Any, dict[str, Any]]:
    study = _study(request, pk)
    results = receiver_results(study)
    if index >= len(results):
        raise Http404
    return study, results, with_status([results.row(index)])[0]


def _terrain_of(study: Study) -> Terrain | None:
    """The terrain that the study used. None if it had none, or if the stored tiles have changed since."""
    terrain = terrain_around(study.result["site"]["latitude"], study.result["site"]["longitude"])
    return terrain if terrain and terrain.fingerprint() == study.inputs["the terrain"] else None


@staff_page("studies/<int:pk>/dishes/", "study_dishes", permission=DISHES)
def dish_list(request: HttpRequest, pk: int) -> HttpResponse:
    study, words = _study(request, pk), request.GET.get("q", "").strip()
    results = receiver_results(study)
    indices = results.worst(len(results)).tolist()
    if words:
        wanted, listed = words.casefold(), results.receivers
        texts = zip(indices, listed.labels(indices), listed.address(indices), strict=True)
        indices = [index for index, label, address in texts if wanted in f"{label}\n{address}".casefold()]
        if len(indices) == 1:
            return redirect("admin:study_dish", pk, indices[0])
    page = Paginator(indices, PER_PAGE).get_page(request.GET.get("page"))
    context = {"record": study, "words": words, "page": page, "rows": with_status(results.rows(page.object_list))}
    return render_page(request, "stations/study/dish_list.html", "Dishes, worst first", **context)


@staff_page("studies/<int:pk>/dishes/<int:index>/", "study_dish", permission=DISHES)
def dish_page(request: HttpRequest, pk: int, index: int) -> HttpResponse:
    study, results, row = _dish(request, pk, index)
    terrain, stored = _terrain_of(study), DbsReceiver.objects.filter(pk=row["key"]).first()
    context = {
        "record": study,
        "row": row,
        "stored": stored,
        "explanation": explain(study.result, results, index),
        "profile": path_to(study.result, results, index, terrain) if terrain else None,
    }
    if stored and row["status"] == "exceeds" and current_study(study.site) == study:
        level = agreed_level(levels_to_waive(study, [index])[0])
        query = urlencode({"site": study.site_id, "receiver": stored.pk, "agreed_epfd_dbw_m2_4khz": level})
        context["waiver_url"] = f"{reverse('admin:stations_waiver_add')}?{query}"
    return render_page(request, "stations/study/dish.html", f"Dish {row['id']}", **context)


@staff_page("studies/<int:pk>/dishes/<int:index>/profile.png", "study_dish_profile", permission=DISHES)
def profile_plot(request: HttpRequest, pk: int, index: int) -> HttpResponse:
    from mvdds_ops.radio.profile import profile_png

    study, results, _ = _dish(request, pk, index)
    if not (terrain := _terrain_of(study)):
        raise Http404
    return HttpResponse(profile_png(path_to(study.result, results, index, terrain), title=""), "image/png")
