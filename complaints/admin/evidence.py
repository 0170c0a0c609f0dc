"""The rows under a complaint. Its page shows them, and only its actions write them."""

from django.contrib import admin

from complaints.models.correspondence import Message, Note, Photo
from complaints.models.fieldwork import Remedy, Visit
from mvdds_ops.core.admin.base import ReadOnlyAdmin


@admin.register(Note, Message, Photo, Visit, Remedy)
class CaseEvidenceAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "complaint", "created_at"]
    list_select_related = ["complaint"]
    ordering = ["-pk"]
