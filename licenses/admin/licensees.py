from django.contrib import admin

from licenses.models.licensees import Licensee
from mvdds_ops.core.admin.base import RecordAdmin


@admin.register(Licensee)
class LicenseeAdmin(RecordAdmin):
    section = "Licenses"
    menu_order = 20
    empty_help = "Add the company that holds your licenses. Neighbors and buyers are licensees too."
    list_display = ["name", "frn", "contact_name", "email"]
    search_fields = ["name", "frn"]
