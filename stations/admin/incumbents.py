"""Point-to-point incumbents, and their check in a study."""

from datetime import date
from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from mvdds_ops.core.admin.base import RecordAdmin
from stations.engine.inputs import SiteSpec
from stations.models.consents import IncumbentAgreement
from stations.models.incumbents import Incumbent, IncumbentList
from stations.models.sites import Site
from stations.queries.extensions import Extension, Extra, extend_studies
from stations.queries.incumbents import agreements_signed, incumbents_check, incumbents_digest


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


def _agreements(site: Site, as_of: date) -> list[Any]:
    return [
        [each.pk, each.incumbent_id, each.signed_on, each.agreed_ci_db, each.document.sha256]
        for each in agreements_signed(site, as_of)
    ]


def _run(site: Site, as_of: date, spec: SiteSpec, terrain: Any) -> Extra:
    return Extra(checks=[incumbents_check(spec, terrain, agreements_signed(site, as_of))])


extend_studies(
    Extension(
        "the point-to-point incumbents",
        lambda site, as_of: incumbents_digest(site),
        _run,
        watch=[Incumbent, IncumbentList],
    )
)
extend_studies(Extension("the agreements with incumbents", _agreements, watch=[IncumbentAgreement]))
