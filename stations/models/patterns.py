"""The antenna catalog: vendors' measured patterns, shared by all licensees."""

from django.db import models

from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.models.base import Record


class AntennaPattern(Record):
    """A vendor's pattern file, and the two cuts that were read from it."""

    licensee_path = None

    name = models.CharField(
        max_length=200, unique=True, blank=True, help_text="Leave it empty to use the name in the file."
    )
    manufacturer = models.CharField(max_length=200, blank=True)
    file = DocumentField(
        "pattern file",
        max_mb=5,
        help_text="MSI or Planet (.msi, .pln), NSMA (.adf), SPLAT! (.az) or Radio Mobile (.ant).",
    )
    elevation_file = DocumentField(
        max_mb=5, blank=True, help_text="For SPLAT! only: the .el file that goes with the .az file."
    )
    file_format = models.CharField("format", max_length=20, editable=False)
    gain_dbi = models.FloatField("peak gain (dBi)", null=True, editable=False)
    frequency_mhz = models.FloatField("measured at (MHz)", null=True, editable=False)
    cuts = models.JSONField(default=dict, editable=False)
    sha256 = models.CharField("SHA-256 of the cuts", max_length=64, editable=False)
    notes = models.TextField("how the file was read", blank=True, editable=False)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name
