from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.models.base import Row
from mvdds_ops.core.models.jobs import Job


class RecordImport(Row):
    """A file of records, with who brought it, when, and what it changed."""

    class Status(models.TextChoices):
        CHECKING = "checking", "Being checked"
        READY = "ready", "Not yet imported"
        REFUSED = "refused", "Refused"
        IMPORTING = "importing", "Being imported"
        IMPORTED = "imported", "Imported"

    licensee_path = "licensee_id"
    # These hold the records themselves. The import's page shows them to those who may view that kind.
    private_fields = ("file", "summary")
    document_permissions = {"file": "core.download_any_import"}

    kind = models.CharField(max_length=50, editable=False)
    file = DocumentField(editable=False)
    file_name = models.CharField("file", max_length=255, editable=False)
    options = models.JSONField(default=dict, encoder=DjangoJSONEncoder, editable=False)
    mapping = models.JSONField(default=dict, editable=False)
    status = models.CharField(max_length=10, choices=Status, default=Status.CHECKING, editable=False)
    summary = models.JSONField(default=dict, editable=False)
    job = models.ForeignKey(Job, null=True, editable=False, on_delete=models.SET_NULL, related_name="+")
    # Set where the user is limited to one licensee, so that colleagues with the same limit see the import.
    licensee_id = models.BigIntegerField(null=True, editable=False)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        verbose_name="uploaded by",
        null=True,
        editable=False,
        on_delete=models.PROTECT,
        related_name="+",
    )
    created_at = models.DateTimeField("uploaded", auto_now_add=True)
    imported_at = models.DateTimeField("imported", null=True, editable=False)

    class Meta:
        verbose_name = "past import"
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.file_name


class SavedMapping(Row):
    """For each heading, the field that it gives, or "". Only a user limited to some licensees is an `owner`."""

    licensee_path = None

    kind = models.CharField(max_length=50)
    name = models.CharField(max_length=100)
    columns = models.JSONField()
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, null=True, on_delete=models.CASCADE, related_name="+")

    class Meta:
        ordering = ["name", "pk"]
        default_permissions = ()

    def __str__(self) -> str:
        return self.name
