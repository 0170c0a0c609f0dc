from django.contrib import admin

from mvdds_ops.core.admin.base import ReadOnlyAdmin
from mvdds_ops.core.offers import Panel, offer
from mvdds_ops.rules.emissions import FREQUENCY_TOLERANCE
from stations.models.commissioning import Commissioning


@admin.register(Commissioning)
class CommissioningAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "site", "verdict"]
    list_select_related = ["site"]
    fields = ["site", "measured_by", "instrument", "mean_power_dbm", "resolution_khz", "trace", "created_by"]
    readonly_fields = ["created_by"]
    empty_help = "Measurements are recorded from a site's page."


offer(
    Commissioning,
    Panel("stations/life/commissioning.html", lambda request, record: {"tolerance": FREQUENCY_TOLERANCE}),
)
