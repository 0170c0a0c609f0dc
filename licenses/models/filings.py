from django.db import models

from licenses.models.answers import Answered, WithPapers
from licenses.models.licenses import License
from mvdds_ops.core.models.base import Record


class LicenseFiling(Answered, WithPapers, Record):
    """The fact that something was filed with the FCC to keep a license. Only actions write it."""

    class Kind(models.TextChoices):
        FIVE_YEAR = "five_year", "Five-year showing"
        TEN_YEAR = "ten_year", "Ten-year showing"
        RENEWAL = "renewal", "Renewal application"
        EXTENSION = "extension", "Request for more time"
        ANNUAL = "annual", "Annual report"
        BROADBAND = "broadband", "Broadband Data Collection filing"
        ENDED = "ended", "Notice of permanent discontinuance"

    class Extends(models.TextChoices):
        FIVE_YEAR = "substantial_service_5", "The five-year date"
        TEN_YEAR = "substantial_service_10", "The ten-year date"
        SILENCE = "discontinuance", "The last day to resume operation"

    # These show substantial service. A renewal application holds the ten-year showing.
    SHOWINGS = (Kind.FIVE_YEAR, Kind.TEN_YEAR, Kind.RENEWAL)

    licensee_path = "license__licensee"

    license = models.ForeignKey(License, models.PROTECT, related_name="term_filings", editable=False)
    kind = models.CharField(max_length=10, choices=Kind, editable=False)
    renewals_before = models.PositiveSmallIntegerField(
        editable=False, help_text="How many recorded renewals came before the term that it belongs to."
    )
    filed_on = models.DateField(editable=False)
    granted_on = models.DateField(null=True, editable=False)
    ended_term_on = models.DateField("expiry of the term that it renewed", null=True, editable=False)
    speaks_for = models.DateField(
        null=True, editable=False, help_text="The day that its figures are for. Empty: the day that it was filed."
    )
    service_elsewhere = models.CharField(
        "records of service kept elsewhere", max_length=300, blank=True, editable=False
    )
    extends = models.CharField("date to be moved", max_length=30, choices=Extends, blank=True, editable=False)
    asked_until = models.DateField("date asked for", null=True, editable=False)

    class Meta:
        ordering = ["filed_on", "pk"]
        verbose_name = "filing on record"
        verbose_name_plural = "filings on record"

    def __str__(self) -> str:
        return f"{self.get_kind_display()} of {self.license.call_sign}, filed {self.filed_on}"
