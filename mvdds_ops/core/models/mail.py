from django.db import models
from django.utils import timezone

from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.models.base import Row


class Mail(Row):
    """A message in the outbox. Only `sent` means that a mail server took it."""

    class Status(models.TextChoices):
        WAITING = "waiting", "Waiting"
        SENT = "sent", "Sent"
        FAILED = "failed", "Failed"
        NO_SERVER = "no_server", "Not sent: no mail server is set"

    licensee_path = "licensee_id"
    # A body can hold a private link, with which its reader could answer as the customer or the operator.
    document_permissions = {"body": "core.change_mail", "enclosure": "stations.view_dbsreceiver"}

    key = models.CharField(max_length=255, unique=True, null=True, blank=True)
    licensee_id = models.BigIntegerField(null=True, blank=True)
    to = models.JSONField()
    subject = models.CharField(max_length=300)
    body = models.TextField()
    attachment = DocumentField(blank=True)
    enclosure = DocumentField("second attachment", blank=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.WAITING, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    error = models.TextField("last error", blank=True)
    created_at = models.DateTimeField("written", default=timezone.now)
    next_attempt_at = models.DateTimeField("next attempt", default=timezone.now)
    sent_at = models.DateTimeField("sent", null=True, blank=True)

    class Meta:
        verbose_name = "outbox message"
        verbose_name_plural = "outbox"
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.subject
