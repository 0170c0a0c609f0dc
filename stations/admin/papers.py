from django.contrib import admin

from mvdds_ops.core.admin.base import ReadOnlyAdmin
from stations.models.papers import Paper


@admin.register(Paper)
class PaperAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "site", "signed_on"]
    list_select_related = ["site"]
    fields = ["site", "kind", "made_by", "signed_on", "reason", "covers", "document", "recorded_by", "created_at"]
    readonly_fields = ["recorded_by", "created_at"]
    empty_help = "A paper that backs a figure, such as a surveyor's certificate, is recorded from a site's page."
