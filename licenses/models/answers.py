"""What any paper that was sent to the FCC carries: the FCC's answer, and the proof that it was signed and sent."""

from datetime import date

from django.db import models

from mvdds_ops.core.documents import DocumentField


class Answered(models.Model):
    """Only `record_answer` writes these. The record's history keeps each earlier answer."""

    class Answer(models.TextChoices):
        PENDING = "pending", "Pending"
        RETURNED = "returned", "Returned"
        ACCEPTED = "accepted", "Accepted"
        DISMISSED = "dismissed", "Dismissed"

    fcc_status = models.CharField("at the FCC", max_length=10, choices=Answer, default=Answer.PENDING, editable=False)
    fcc_status_on = models.DateField("at the FCC since", null=True, blank=True, editable=False)
    answer_by = models.DateField("answer the return by", null=True, blank=True, editable=False)
    fcc_letter = DocumentField("FCC's letter", blank=True, editable=False)

    FIELDS = ("fcc_status", "fcc_status_on", "answer_by", "fcc_letter")

    class Meta:
        abstract = True

    def fcc_status_is(self, status: str, day: date) -> bool:
        return self.fcc_status == status and (self.fcc_status_on or day) <= day

    def is_dismissed_on(self, day: date) -> bool:
        return self.fcc_status_is(self.Answer.DISMISSED, day)

    @property
    def fcc_tone(self) -> str:
        return {"returned": "attention", "accepted": "pass", "dismissed": "fail"}.get(self.fcc_status, "neutral")


class WithPapers(models.Model):
    receipt = DocumentField(blank=True, editable=False)
    signed_copy = DocumentField(blank=True, editable=False)

    class Meta:
        abstract = True
