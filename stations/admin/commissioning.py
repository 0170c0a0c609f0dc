from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from mvdds_ops.core.admin.base import ReadOnlyAdmin
from mvdds_ops.core.offers import Panel, offer
from mvdds_ops.rules.emissions import FREQUENCY_TOLERANCE
from stations.actions.deliveries import site_of
from stations.models.commissioning import AS_BUILT, Commissioning


@admin.register(Commissioning)
class CommissioningAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "site", "verdict"]
    list_select_related = ["site"]
    fields = ["site", "measured_by", "instrument", "mean_power_dbm", "resolution_khz", "trace", "recorded_by"]
    readonly_fields = ["recorded_by"]
    empty_help = "Measurements are recorded from a site's page."


def _result(request: HttpRequest, record: Commissioning) -> dict[str, Any]:
    built = [(label, record.designed.get(name), record.as_built.get(name)) for name, label in AS_BUILT.items()]
    return {"built": built if record.as_built else [], "tolerance": FREQUENCY_TOLERANCE, "site": site_of(record.site)}


offer(Commissioning, Panel("stations/life/commissioning.html", _result))
