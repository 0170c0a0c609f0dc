"""The options that a design search found."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from mvdds_ops.core.admin.base import ReadOnlyAdmin
from mvdds_ops.core.offers import Action, Panel, never, offer
from stations.actions.designs import apply_design, redesigned
from stations.forms.designs import SPANS, OptionForm
from stations.models.designs import DesignSearch
from stations.queries.studies import changed_inputs


@admin.register(DesignSearch)
class DesignSearchAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "created_at", "created_by"]
    list_select_related = ["site", "created_by"]
    empty_help = "Choose “Find a compliant design” on a proposed site's page."

    class Media:
        css = {"all": ["stations/stations.css"]}

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return super().get_queryset(request).defer("inputs", "options")

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> list:
        return []


def _options(request: HttpRequest, search: DesignSearch) -> dict[str, Any]:
    changed = changed_inputs(search.site_id, search.inputs)
    may_change = not search.site.is_frozen and request.user.has_perm("stations.add_designsearch")
    return {
        "current": search.options[0],
        "options": search.options[1:],
        "changed": changed,
        "may_change": may_change,
        "may_apply": may_change and not redesigned(changed) and request.user.has_perm("stations.change_antenna"),
        "bounds": [(span[0], *search.bounds[name]) for name, span in SPANS.items() if name in search.bounds],
    }


offer(
    DesignSearch,
    Action(
        "apply",
        "Apply this design",
        apply_design,
        form=OptionForm,
        done="The antennas have been changed.",
        offered=never,
        permission="stations.change_antenna",
    ),
    Panel("stations/design_options.html", _options),
)
