"""One search box over every list that the user may view."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from mvdds_ops.core.web.site import JOB_SECTIONS, render_page, staff_page

ROWS = 8


def _list_url(model_admin: Any, text: str) -> str:
    return reverse(f"admin:{model_admin.opts.app_label}_{model_admin.opts.model_name}_changelist", query={"q": text})


def _searched_lists(request: HttpRequest) -> list[Any]:
    lists: list[Any] = [
        model_admin
        for model_admin in admin.site._registry.values()
        if getattr(model_admin, "section", None) in JOB_SECTIONS
        and model_admin.search_fields
        and model_admin.has_view_permission(request)
    ]
    return sorted(lists, key=lambda item: (JOB_SECTIONS.index(item.section), item.menu_order))


def _matches(request: HttpRequest, text: str) -> list[dict[str, Any]]:
    groups = []
    for model_admin in _searched_lists(request):
        rows, may_repeat = model_admin.get_search_results(request, model_admin.get_queryset(request), text)
        if found := list((rows.distinct() if may_repeat else rows)[: ROWS + 1]):
            more = len(found) > ROWS and _list_url(model_admin, text)
            groups.append({"name": model_admin.opts.verbose_name_plural, "rows": found[:ROWS], "more": more})
    return groups


@staff_page("search/", "search", permission="")
def search(request: HttpRequest) -> HttpResponse:
    text = " ".join(request.GET.get("q", "").replace("\0", "").split()[:10])[:200]
    groups = _matches(request, text) if text else []
    if len(groups) == 1 and len(groups[0]["rows"]) == 1:
        return redirect(groups[0]["rows"][0])
    return render_page(request, "core/search.html", "Search", search_text=text, groups=groups)
