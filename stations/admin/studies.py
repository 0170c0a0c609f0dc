"""The list of studies. The sections of a study's page are in `study_page`."""

import re
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from mvdds_ops.core.admin.base import ReadOnlyAdmin
from mvdds_ops.core.templatetags.ui import badge
from stations.models.studies import Study


@admin.register(Study)
class StudyAdmin(ReadOnlyAdmin):
    section = "Sites"
    menu_order = 20
    list_display = ["__str__", "outcome", "as_of", "max_eirp_dbm_per_24mhz", "created_by"]
    list_filter = ["verdict"]
    list_select_related = ["site", "created_by"]
    search_fields = ["site__name"]
    empty_help = "Every study is kept here. Run one from a site's page."

    class Media:
        css = {"all": ["stations/stations.css"]}

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return super().get_queryset(request).defer("result", "ngso_result", "inputs", "coverage")

    def get_search_fields(self, request: HttpRequest) -> Any:
        """Searching the hash reads every large row, so it is done only for what looks like one."""
        is_hash = re.fullmatch("[0-9a-fA-F]{8,64}", request.GET.get("q", "").strip())
        return [*self.search_fields, "sha256"] if is_hash else self.search_fields

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> list:
        return []

    def get_fields(self, request: HttpRequest, obj: Any = None) -> list:
        return []

    @admin.display(description="Verdict", ordering="verdict")
    def outcome(self, study: Study) -> str:
        return badge(study.verdict, study.get_verdict_display())
