from datetime import date

from django.core.exceptions import ValidationError
from django.db import models

from licenses.models.answers import Answered, WithPapers
from licenses.models.counties import County
from licenses.models.licensees import Licensee
from licenses.models.licenses import License
from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.models.base import Record


class Partition(Answered, WithPapers, Record):
    """The assignment to another licensee of whole counties of a license (§101.1415), or of the `whole` license."""

    class Status(models.TextChoices):
        DRAFT = "draft", "Draft"
        FILED = "filed", "Filed"
        APPROVED = "approved", "Approved"
        CONSUMMATED = "consummated", "Consummated"
        WITHDRAWN = "withdrawn", "Withdrawn"

    class Construction(models.TextChoices):
        EACH = "each", "Each party, in its own area"
        SHARED = "shared", "Both parties together, in the whole area"

    PENDING = [Status.DRAFT, Status.FILED, Status.APPROVED]

    licensee_path = "license__licensee"

    license = models.ForeignKey(License, models.PROTECT, related_name="partitions", editable=False)
    assignee = models.ForeignKey(Licensee, models.PROTECT, related_name="+", verbose_name="buyer", editable=False)
    counties = models.ManyToManyField(County, related_name="partitions", editable=False)
    planned_on = models.DateField("expected closing", editable=False)
    assignee_credit_percent = models.PositiveSmallIntegerField("buyer's bidding credit (%)", null=True, editable=False)
    construction = models.CharField(
        "who meets the construction requirement", max_length=10, choices=Construction, editable=False
    )
    credit_statement = DocumentField("buyer's statement of revenues", editable=False, blank=True)
    whole = models.BooleanField("sale of the whole license", default=False, editable=False)
    notes = models.TextField(blank=True)

    status = models.CharField(max_length=12, choices=Status, default=Status.DRAFT, editable=False)
    # A many-to-many field leaves no history, so the codes are kept beside it.
    county_list = models.TextField("county codes", editable=False)
    filed_on = models.DateField(null=True, editable=False)
    file_number = models.CharField("FCC file number", max_length=40, editable=False, blank=True)
    exhibit = DocumentField("exhibit as filed", editable=False, blank=True)
    boundary_file = DocumentField("boundary file as filed", editable=False, blank=True)
    approved_on = models.DateField("public notice of approval", null=True, editable=False)
    consummated_on = models.DateField(null=True, editable=False)
    notified_on = models.DateField("consummation notice filed on", null=True, editable=False)
    new_license = models.OneToOneField(License, models.PROTECT, null=True, editable=False, related_name="origin")
    moved = models.TextField("what moved", editable=False, blank=True)
    # Kept at closing, since the license itself may change hands.
    assignor = models.ForeignKey(Licensee, models.PROTECT, null=True, related_name="+", editable=False)
    assignor_credit_percent = models.DecimalField(max_digits=5, decimal_places=2, null=True, editable=False)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.noun.capitalize()} of {self.license.call_sign} to {self.assignee}"

    @property
    def noun(self) -> str:
        return "sale" if self.whole else "partition"

    @property
    def seller(self) -> Licensee:
        return self.assignor or self.license.licensee

    @property
    def county_codes(self) -> list[str]:
        return self.county_list.split()

    @property
    def effective_on(self) -> date:
        return self.consummated_on or self.planned_on

    def clean(self) -> None:
        if self._state.adding:
            raise ValidationError("Start a partition from its license, with “Partition this license”.")
