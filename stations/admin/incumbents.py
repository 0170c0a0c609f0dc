from django.contrib import admin

from mvdds_ops.core.admin.base import RecordAdmin
from stations.models.incumbents import Incumbent
from stations.queries.extensions import Extension, Extra, extend_studies
from stations.queries.incumbents import incumbents_check, incumbents_digest


@admin.register(Incumbent)
class IncumbentAdmin(RecordAdmin):
    section = "Protection"
    menu_order = 70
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


extend_studies(
    Extension(
        "the point-to-point incumbents",
        inputs=lambda site, as_of: incumbents_digest(site),
        run=lambda site, as_of, spec, terrain: Extra(checks=[incumbents_check(spec, terrain)]),
        watch=[Incumbent],
    )
)
