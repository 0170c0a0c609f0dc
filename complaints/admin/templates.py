from django.contrib import admin

from complaints.models.correspondence import ReplyTemplate
from mvdds_ops.core.admin.base import RecordAdmin


@admin.register(ReplyTemplate)
class ReplyTemplateAdmin(RecordAdmin):
    section = "Complaints"
    menu_order = 40
    list_display = ["name", "licensee"]
    list_select_related = ["licensee"]
    fields = ["licensee", "name", "english", "spanish"]
    empty_help = (
        "“Message the customer” already offers a few templates. Those that you add here are offered beside them."
    )
