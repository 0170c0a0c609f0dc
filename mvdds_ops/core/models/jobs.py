from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone

from mvdds_ops.core.models.base import Row


class Job(Row):
    """Background work. The row is the truth; the Celery message only says that it is there."""

    class Status(models.TextChoices):
        QUEUED = "queued", "Waiting"
        RUNNING = "running", "Running"
        DONE = "done", "Done"
        FAILED = "failed", "Failed"

    licensee_path = "licensee_id"

    kind = models.CharField(max_length=100)
    title = models.CharField(max_length=300)
    arguments = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    licensee_id = models.BigIntegerField(null=True, blank=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    progress = models.FloatField(default=0)
    message = models.TextField(blank=True)
    result_url = models.CharField(max_length=300, blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, null=True, blank=True, on_delete=models.SET_NULL, related_name="+"
    )
    created_at = models.DateTimeField("started", default=timezone.now)
    seen_at = models.DateTimeField("last sign of life", default=timezone.now)

    class Meta:
        verbose_name = "background job"
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.title

    @property
    def is_open(self) -> bool:
        return self.status in (self.Status.QUEUED, self.Status.RUNNING)


class Heartbeat(Row):
    """When a part of the system, or a periodic duty, last ran to its end."""

    licensee_path = None

    name = models.CharField(max_length=150, unique=True)
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
