from django.contrib import admin

from mvdds_ops.core.admin.base import RecordAdmin
from stations.models.operators import Operator


@admin.register(Operator)
class OperatorAdmin(RecordAdmin):
    section = "Protection"
    menu_order = 10
    list_display = ["name", "kind", "contact_name", "email", "active"]
    list_filter = ["kind", "active"]
    search_fields = ["name", "contact_name", "email"]
    empty_help = (
        "Add each satellite television (DBS) and non-geostationary satellite (NGSO) operator in your markets,"
        " with the address for its notices."
    )
