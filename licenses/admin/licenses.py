from django.contrib import admin

from licenses.models.licenses import License
from mvdds_ops.core.admin.base import RecordAdmin


@admin.register(License)
class LicenseAdmin(RecordAdmin):
    section = "Licenses"
    menu_order = 10
    search_fields = ["call_sign", "market_name", "market_code", "licensee__name"]
