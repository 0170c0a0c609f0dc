from django.db import models
from django.utils import timezone

from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.mime import kinds
from mvdds_ops.core.models.base import Row


class Mail(Row):
    """A message in the outbox. Only `sent` means that a mail server took it for every recipient."""

    class Status(models.TextChoices):
        WAITING = "waiting", "Waiting"
        SENT = "sent", "Sent"
        FAILED = "failed", "Failed"
        NO_SERVER = "no_server", "Not sent: no mail server is set"
        BOUNCED = "bounced", "Bounced"
        GIVEN_UP = "given_up", "Given up"

    licensee_path = "licensee_id"
    # A body can hold a private link, with which its reader could answer as the customer or the operator.
    document_permissions = {"body": "core.read_private_links", "enclosure": "stations.view_dbsreceiver"}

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
    taken_for = models.JSONField("addresses that the server took it for", default=list, blank=True)
    refused = models.JSONField("addresses that were refused for good, with the reasons", default=dict, blank=True)
    created_at = models.DateTimeField("written", default=timezone.now)
    next_attempt_at = models.DateTimeField("next attempt", default=timezone.now)
    sent_at = models.DateTimeField("sent", null=True, blank=True)

    class Meta:
        permissions = [("read_private_links", "Can read the private links in sent mail")]
        verbose_name = "outbox message"
        verbose_name_plural = "outbox"
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.subject


class IncomingMail(Row):
    """A message that came in. Once it is filed under a record, which has its own readers, its contents leave here."""

    class Kind(models.TextChoices):
        BOUNCE = kinds.BOUNCE, "Bounce"
        DELAY = kinds.DELAY, "Delay"
        AUTO_REPLY = kinds.AUTO_REPLY, "Automatic reply"
        REPLY = kinds.REPLY, "Reply"
        OTHER = kinds.OTHER, "Other"

    class State(models.TextChoices):
        WAITING = "waiting", "Waiting for a person"
        FILED = "filed", "Filed"
        DISMISSED = "dismissed", "Dismissed"

    licensee_path = "licensee_id"
    # The original may quote a private link, which `text` leaves out.
    document_permissions = {"original": "complaints.change_complaint"}
    private_fields = ["key"]

    key = models.CharField(max_length=64, unique=True)
    licensee_id = models.BigIntegerField(null=True, blank=True)
    received_at = models.DateTimeField("received")
    kind = models.CharField(max_length=10, choices=Kind)
    automatic = models.BooleanField("sent by a machine")
    answers = models.ForeignKey(Mail, models.SET_NULL, null=True, blank=True, related_name="incoming")
    sender = models.CharField("from", max_length=300, blank=True)
    subject = models.CharField(max_length=300, blank=True)
    text = models.TextField(blank=True)
    original = DocumentField("original message", blank=True, db_index=True)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING, db_index=True)
    remark = models.TextField(blank=True)
    filed_under = models.CharField("page of the record that it is filed under", max_length=300, blank=True)

    class Meta:
        verbose_name = "incoming message"
        verbose_name_plural = "inbox"
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.subject or f"Incoming message {self.pk}"
