from django.db import models

from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.models.base import Record
from stations.models.notices import Delivery


class Reply(Record):
    """An operator's answer to a notice. One sent through the private link or by email waits for staff to accept it.

    An emailed one has no `position` until then.
    """

    class Position(models.TextChoices):
        AGREES = "agrees", "Agrees"
        OBJECTS = "objects", "Objects"
        NO_POSITION = "no_position", "Takes no position"

    class State(models.TextChoices):
        WAITING = "waiting", "Waiting for staff"
        ACCEPTED = "accepted", "Accepted"
        REJECTED = "rejected", "Rejected"

    class Resolution(models.TextChoices):
        WITHDRAWN = "withdrawn", "The operator withdrew it"
        SITE_CHANGED = "site_changed", "The site was changed to meet it"
        DISPUTED = "disputed", "Still disputed"

    licensee_path = "delivery__site__license__licensee"

    delivery = models.ForeignKey(Delivery, models.PROTECT, related_name="%(class)s_set", editable=False)
    received_on = models.DateField("received", editable=False)
    position = models.CharField(max_length=20, choices=Position, editable=False)
    sender = models.CharField("from", max_length=200, blank=True, editable=False)
    message = models.TextField(blank=True, editable=False)
    letter = DocumentField(blank=True, editable=False)
    receiver_list = DocumentField("list of receivers", blank=True, editable=False)
    through_link = models.BooleanField("sent through the private link", default=False, editable=False)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING, editable=False)
    decided_on = models.DateField("accepted or rejected", null=True, editable=False)
    outcome = models.TextField(blank=True, editable=False)
    answered_on = models.DateField("objection answered", null=True, editable=False)
    answer = models.TextField("how the objection was taken into account", blank=True, editable=False)
    resolution = models.CharField("what became of it", max_length=20, choices=Resolution, blank=True, editable=False)
    answer_document = DocumentField("answer or agreement", blank=True, editable=False)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"Reply from {self.delivery.recipient} of {self.received_on}"

    @property
    def objection_open(self) -> bool:
        return self.position == self.Position.OBJECTS and self.state == self.State.ACCEPTED and not self.answered_on

    @property
    def is_disputed(self) -> bool:
        """An answer that says nothing of the outcome leaves the objection disputed."""
        return self.answered_on is not None and self.resolution in ("", self.Resolution.DISPUTED)


class DbsReply(Reply):
    """§101.1440(d)(2)."""

    class Meta:
        verbose_name = "DBS reply"
        verbose_name_plural = "DBS replies"
        ordering = ["received_on", "pk"]


class NgsoReply(Reply):
    """§25.139(b). A model of its own, because any part of it may name a subscriber."""

    document_permissions = dict.fromkeys(
        ["message", "letter", "receiver_list", "outcome", "answer", "answer_document"], "stations.view_ngsoreceiver"
    )

    class Meta:
        verbose_name = "NGSO reply"
        verbose_name_plural = "NGSO replies"
        ordering = ["received_on", "pk"]


REPLY_MODELS: dict[str, type[DbsReply] | type[NgsoReply]] = {"dbs": DbsReply, "ngso": NgsoReply}
