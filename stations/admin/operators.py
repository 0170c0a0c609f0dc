from django.contrib import admin

from mvdds_ops.core.admin.base import RecordAdmin
from mvdds_ops.core.offers import Panel, offer
from stations.models.operators import Operator
from stations.queries.correspondence import NOTICE_RULES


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


offer(Operator, Panel("stations/operator.html", lambda request, operator: {"rule": NOTICE_RULES[operator.kind]}))
