from django.db import models

from licenses.models.licenses import License
from mvdds_ops.core.models.base import Record


class LicenseFiling(Record):
    """The fact that a construction showing or a renewal was filed with the FCC. Only actions write it."""

    class Kind(models.TextChoices):
        FIVE_YEAR = "five_year", "Five-year showing"
        TEN_YEAR = "ten_year", "Ten-year showing"
        RENEWAL = "renewal", "Renewal application"

    licensee_path = "license__licensee"

    license = models.ForeignKey(License, models.PROTECT, related_name="term_filings", editable=False)
    kind = models.CharField(max_length=10, choices=Kind, editable=False)
    renewals_before = models.PositiveSmallIntegerField(
        editable=False, help_text="How many recorded renewals came before the term that it belongs to."
    )
    filed_on = models.DateField(editable=False)
    granted_on = models.DateField(null=True, editable=False)
    ended_term_on = models.DateField("expiry of the term that it renewed", null=True, editable=False)

    class Meta:
        ordering = ["filed_on", "pk"]
        verbose_name = "filed showing or renewal"
        verbose_name_plural = "filed showings and renewals"
        constraints = [
            models.UniqueConstraint(fields=["license", "kind", "renewals_before"], name="one_filing_per_kind_and_term")
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} of {self.license.call_sign}, filed {self.filed_on}"
