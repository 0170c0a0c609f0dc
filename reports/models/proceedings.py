from django.core.exceptions import ValidationError
from django.db import models

from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.models.base import Record


class Proceeding(Record):
    """What §101.1413(c)(3) makes a licensee disclose. It goes into the packages of all its licenses."""

    class Kind(models.TextChoices):
        VIOLATION = "violation", "Order finding a violation"
        PENDING = "pending", "Pending proceeding"

    licensee_path = "licensee"

    licensee = models.ForeignKey("licenses.Licensee", models.PROTECT, related_name="proceedings")
    kind = models.CharField(max_length=10, choices=Kind)
    reference = models.CharField(max_length=100, help_text="The FCC's order, docket or file number.")
    title = models.CharField(max_length=300)
    dated_on = models.DateField("released or opened on")
    closed_on = models.DateField(null=True, blank=True, help_text="For a proceeding that is no longer pending.")
    summary = models.TextField(blank=True, help_text="Printed in the package.")
    document = DocumentField("copy (PDF)", blank=True, help_text="An order's copy is merged into the package.")

    class Meta:
        verbose_name = "violation or proceeding"
        verbose_name_plural = "violations and proceedings"
        ordering = ["dated_on", "pk"]

    def __str__(self) -> str:
        return f"{self.reference}: {self.title}"

    def clean(self) -> None:
        if self.closed_on and self.kind == self.Kind.VIOLATION:
            raise ValidationError({"closed_on": "An order is always disclosed. Only a proceeding can be closed."})
        if self.closed_on and self.dated_on and self.closed_on < self.dated_on:
            raise ValidationError({"closed_on": "It closed before it opened."})
