from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from licenses.models.counties import County
from licenses.models.licensees import Licensee
from licenses.models.licenses import PLAUSIBLE_DATE, License
from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.models.base import Record


class Partition(Record):
    """The assignment of whole counties of a license to another licensee (§101.1415)."""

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
    assignee = models.ForeignKey(Licensee, models.PROTECT, related_name="+", verbose_name="buyer")
    counties = models.ManyToManyField(County, related_name="partitions", editable=False)
    planned_on = models.DateField(
        "expected closing", validators=PLAUSIBLE_DATE, help_text="The repayment is figured for this day."
    )
    assignee_credit_percent = models.DecimalField(
        "buyer's bidding credit (%)",
        max_digits=5,
        decimal_places=2,
        null=True,
        blank=True,
        validators=[MinValueValidator(Decimal(0)), MaxValueValidator(Decimal(100))],
        help_text="35, 25, 15 or 0. Empty: from the buyer's ownership table and revenues, or 0 if they show none.",
    )
    construction = models.CharField(
        "who meets the construction requirement", max_length=10, choices=Construction, default=Construction.EACH
    )
    notes = models.TextField(blank=True)

    status = models.CharField(max_length=12, choices=Status, default=Status.DRAFT, editable=False)
    # A many-to-many field leaves no history, so the codes are kept beside it.
    county_list = models.TextField("county codes", editable=False)
    filed_on = models.DateField(null=True, editable=False)
    file_number = models.CharField("FCC file number", max_length=40, editable=False, blank=True)
    exhibit = DocumentField("exhibit as filed", editable=False, blank=True)
    boundary_files = DocumentField("boundary file as filed", editable=False, blank=True)
    approved_on = models.DateField("public notice of approval", null=True, editable=False)
    consummated_on = models.DateField(null=True, editable=False)
    notified_on = models.DateField("consummation notice filed on", null=True, editable=False)
    new_license = models.OneToOneField(License, models.PROTECT, null=True, editable=False, related_name="origin")
    moved = models.TextField("what moved", editable=False, blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Partition of {self.license.call_sign} to {self.assignee}"

    @property
    def county_codes(self) -> list[str]:
        return self.county_list.split()

    @property
    def effective_on(self) -> date:
        return self.consummated_on or self.planned_on

    def clean(self) -> None:
        from licenses.queries.division import terms_faults

        if self.license_id is None:
            raise ValidationError("Start a partition from its license, with “Partition this license”.")
        stored = Partition.objects.filter(pk=self.pk).exclude(status=self.Status.DRAFT).first()
        terms = ["assignee_id", "planned_on", "assignee_credit_percent", "construction"]
        if stored and any(getattr(stored, name) != getattr(self, name) for name in terms):
            raise ValidationError("Only a draft's terms can be changed. Withdraw this partition and start another.")
        if stored or not self.planned_on:
            return
        if faults := terms_faults(self.license, self.planned_on, self.assignee_credit_percent):
            raise ValidationError(faults)
