"""What is written on a case. Notes and messages are separate tables, so that no filter can leak a note."""

from django.db import models

from complaints.models.complaints import Complaint
from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.models.base import Evidence

# How the automatic note of a closing begins.
CLOSED = "Closed:"


class Note(Evidence):
    """For staff only. An `automatic` note records a step that was taken."""

    licensee_path = "complaint__license__licensee"

    complaint = models.ForeignKey(Complaint, on_delete=models.PROTECT, related_name="notes")
    text = models.TextField()
    automatic = models.BooleanField(default=False)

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
