"""What is written on a case. Notes and messages are separate tables, so that no filter can leak a note."""

import re

from django.core.exceptions import ValidationError
from django.core.validators import MaxLengthValidator
from django.db import models

from complaints.models.complaints import MAX_TEXT, Complaint
from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.models.base import Evidence, Record

# How the automatic note of a closing begins.
CLOSED = "Closed:"
# In every automatic note that records the customer's "no". Stored notes are found by it, so it must not be reworded.
NOT_FIXED = "customer says that it is not fixed"


class Note(Evidence):
    """For staff only. An `automatic` note records a step that was taken."""

    licensee_path = "complaint__license__licensee"
    document_permissions = {"document": "complaints.change_complaint"}

    complaint = models.ForeignKey(Complaint, on_delete=models.PROTECT, related_name="notes")
    text = models.TextField()
    automatic = models.BooleanField(default=False)
    reached_customer = models.BooleanField("records a call or letter", default=False)
    document = DocumentField("what an email held that was not copied", blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Note on {self.complaint}"


class Message(Evidence):
    """To or from the customer, who sees it on the complaint's page."""

    licensee_path = "complaint__license__licensee"

    complaint = models.ForeignKey(Complaint, on_delete=models.PROTECT, related_name="messages")
    text = models.TextField()
    from_customer = models.BooleanField(default=False)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Message on {self.complaint}"


class Photo(Evidence):
    licensee_path = "complaint__license__licensee"

    complaint = models.ForeignKey(Complaint, on_delete=models.PROTECT, related_name="photos")
    image = DocumentField(db_index=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Photo on {self.complaint}"


class ReplyTemplate(Record):
    licensee_path = "licensee"

    licensee = models.ForeignKey("licenses.Licensee", on_delete=models.CASCADE, related_name="+")
    name = models.CharField(max_length=100)
    english = models.TextField(
        validators=[MaxLengthValidator(MAX_TEXT)], help_text="{name} and {reference} are filled in for each customer."
    )
    spanish = models.TextField(validators=[MaxLengthValidator(MAX_TEXT)])

    class Meta:
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if unknown := set(re.findall(r"\{[^{}]*\}", f"{self.english} {self.spanish}")) - {"{name}", "{reference}"}:
            raise ValidationError(f"Only {{name}} and {{reference}} can be filled in, not {min(unknown)}.")
