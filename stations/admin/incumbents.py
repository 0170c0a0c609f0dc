"""Point-to-point incumbents."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from mvdds_ops.core.admin.base import RecordAdmin
from stations.models.incumbents import Incumbent, IncumbentList


@admin.register(Incumbent)
class IncumbentAdmin(RecordAdmin):
    section = "Protection"
    menu_order = 70
    change_list_template = "stations/incumbent_list.html"
    empty_help = (
        "Older point-to-point links in the 12.2–12.7 GHz band. Studies protect those of public-safety agencies and "
        "list the others. Import them from the FCC's license database (ULS) or from a table."
    )
    list_display = ["call_sign", "path_number", "frequency_mhz", "licensee_name", "public_safety"]
    list_filter = ["public_safety"]
    search_fields = ["call_sign", "licensee_name"]
    fieldsets = [
        (
            None,
            {
                "fields": [
                    "call_sign",
                    "path_number",
                    "licensee_name",
                    "public_safety",
                    "frequency_mhz",
                    "bandwidth_mhz",
                ]
            },
        ),
        (
            "Receiver",
            {
                "fields": [
                    "latitude",
                    "longitude",
                    "ground_elevation_m",
                    "height_agl_m",
                    "gain_dbi",
                    "received_level_dbm",
                    "diversity_height_agl_m",
                    "diversity_gain_dbi",
                ]
            },
        ),
        ("Far end", {"fields": ["transmitter_latitude", "transmitter_longitude", "transmitter_eirp_dbm"]}),
    ]

    def changelist_view(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> Any:
        return super().changelist_view(request, {"complete": IncumbentList.objects.first(), **(extra_context or {})})


@admin.register(IncumbentList)
class IncumbentListAdmin(RecordAdmin):
    list_display = ["source", "listed_on"]
    empty_help = (
        "Once every public-safety link in the band is on record, say so here. Until then, each site needs its own "
        "search of the FCC's records before it goes on the air."
    )
