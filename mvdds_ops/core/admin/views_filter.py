from collections.abc import Callable, Mapping
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest


class ViewsFilter(admin.SimpleListFilter):
    """Named views of a list: a label and `narrow(rows, user)`. It opens on the first, and a search looks in "all"."""

    parameter_name = "view"
    views: Mapping[str, tuple[str, Callable[..., QuerySet]]]

    def __init__(self, request: HttpRequest, *args: Any) -> None:
        super().__init__(request, *args)
        usual = "all" if request.GET.get("q") else next(iter(self.views))
        self.shown = str(self.value()) if self.value() in self.views else usual

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(key, label) for key, (label, _) in self.views.items()]

    def choices(self, changelist: Any) -> Any:
        for key, label in self.lookup_choices:
            yield {
                "selected": key == self.shown,
                "query_string": changelist.get_query_string({"view": key}),
                "display": label,
            }

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        return self.views[self.shown][1](queryset, request.user)
