"""One search box over every list that the user may view."""

from typing import Any

from django.contrib import admin
from django.db.models import Max
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from mvdds_ops.core.site import JOB_SECTIONS, render_page, staff_page

ROWS = 8
# A search reads every row, so a list this long is read only when no shorter one has a match.
LONG_LIST = 50_000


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


def _length(model_admin: Any) -> int:
    """By the highest id, since counting would itself read every row."""
    return model_admin.model._default_manager.aggregate(last=Max("pk", default=0))["last"]


def _matches(request: HttpRequest, lists: list[Any], text: str) -> list[dict[str, Any]]:
    groups = []
    for model_admin in lists:
        rows, may_repeat = model_admin.get_search_results(request, model_admin.get_queryset(request), text)
        if found := list((rows.distinct() if may_repeat else rows)[: ROWS + 1]):
            more = len(found) > ROWS and _list_url(model_admin, text)
            groups.append({"name": model_admin.opts.verbose_name_plural, "rows": found[:ROWS], "more": more})
    return groups


@staff_page("search/", "search", permission="")
def search(request: HttpRequest) -> HttpResponse:
    text = " ".join(request.GET.get("q", "").replace("\0", "").split()[:10])[:200]
    lists = _searched_lists(request) if text else []
    lengths = {each: _length(each) for each in lists}
    unread = sorted((each for each in lists if lengths[each] > LONG_LIST), key=lengths.__getitem__)
    groups = _matches(request, [each for each in lists if each not in unread], text)
    while unread and not groups:
        groups = _matches(request, [unread.pop(0)], text)
    if not unread and len(groups) == 1 and len(groups[0]["rows"]) == 1:
        return redirect(groups[0]["rows"][0])
    further = [{"name": each.opts.verbose_name_plural, "url": _list_url(each, text)} for each in unread]
    return render_page(request, "core/search.html", "Search", search_text=text, groups=groups, further=further)
