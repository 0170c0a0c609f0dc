from math import isfinite

from django.core.exceptions import ValidationError
from django.db import models

from licenses.models.licenses import PLAUSIBLE_DATE, License
from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.models.base import Record

# Subject: its name, its unit, and the range outside which a value is taken for a slip.
LIMITS = {
    "eirp": ("EIRP limit", "dBm per 24 MHz", -30, 90),
    "epfd": ("EPFD limit at DBS dishes", "dBW/m² per 4 kHz", -220, -100),
    "pfd": ("PFD limit beyond 3 km", "dBW/m² per 4 kHz", -200, -60),
    "ngso_spacing": ("Distance from NGSO receivers", "km", 0, 200),
    "border": ("Least distance from the border", "km", 0, 100),
}
TERM_DATES = {
    "substantial_service_5": "Five-year substantial-service date",
    "substantial_service_10": "Ten-year substantial-service date",
    "license_expires": "License expiry",
}
LICENSE_DATES = {
    **TERM_DATES,
    "annual_report": "Annual report date",
    "discontinuance": "Last day without operation",
    "divestiture": "Divestiture date",
    "partition_consummation": "Date to close a partition",
}
SITE_DATES = {
    "earliest_start": "A site's earliest start",
    "dbs_response_due": "DBS operator's reply date",
    "ngso_response_due": "NGSO operator's reply date",
    "complaint_window_closes": "End of a site's complaint year",
}
SUBJECTS = {
    "Limits": {subject: f"{name} ({unit})" for subject, (name, unit, _, _) in LIMITS.items()},
    "License dates": LICENSE_DATES,
    "Site dates": SITE_DATES,
}


class FccOrder(Record):
    """One limit that an FCC order replaces, or one date that it moves."""

    licensee_path = "license__licensee"

    license = models.ForeignKey(License, models.PROTECT, related_name="orders")
    number = models.CharField("order number", max_length=60, help_text="Such as DA 10-1103.")
    released_on = models.DateField(validators=PLAUSIBLE_DATE, help_text="The order counts from this day.")
    subject = models.CharField("what it changes", max_length=40, choices=SUBJECTS)
    site_name = models.CharField(
        "only for the site named", max_length=200, blank=True, help_text="Empty: the whole license."
    )
    value = models.FloatField("new limit", null=True, blank=True, help_text="In the unit shown above.")
    ends_on = models.DateField(
        "last day of the new limit", null=True, blank=True, validators=PLAUSIBLE_DATE, help_text="Empty: no end."
    )
    original_due_on = models.DateField(
        "date under the rule",
        null=True,
        blank=True,
        validators=PLAUSIBLE_DATE,
        help_text="The date before any extension. Not needed for the five-year, ten-year and expiry dates.",
    )
    new_due_on = models.DateField("new date", null=True, blank=True, validators=PLAUSIBLE_DATE)
    conditions = models.TextField(blank=True, help_text="Any conditions that the order sets. They are not checked.")
    document = DocumentField(help_text="The order as released.")

    class Meta:
        ordering = ["released_on", "pk"]
        verbose_name = "FCC order"

    def __str__(self) -> str:
        return self.citation

    @property
    def citation(self) -> str:
        return f"FCC order {self.number} of {self.released_on}"

    @property
    def effect(self) -> str:
        if self.subject in LIMITS:
            name, unit, _, _ = LIMITS[self.subject]
            text = f"{name}: {self.value:g} {unit}" + (f" through {self.ends_on}" if self.ends_on else "")
        else:
            text = f"{self.get_subject_display()}: moved to {self.new_due_on}"
        return f"{text}, for {self.site_name} only" if self.site_name else text

    def clean(self) -> None:
        self.site_name = self.site_name.strip()
        if self.subject and (faults := self._limit_faults() if self.subject in LIMITS else self._date_faults()):
            raise ValidationError(faults)

    def _limit_faults(self) -> dict[str, str]:
        _, unit, lowest, highest = LIMITS[self.subject]
        faults = {
            field: "An order that sets a limit moves no date. Record a date as an order of its own."
            for field in ("original_due_on", "new_due_on")
            if getattr(self, field)
        }
        if self.value is None or not (isfinite(self.value) and lowest <= self.value <= highest):
            faults["value"] = f"Give the new limit in {unit}, from {lowest} to {highest}."
        if self.ends_on and self.released_on and self.ends_on < self.released_on:
            faults["ends_on"] = "The new limit cannot end before the order is released."
        return faults

    def _date_faults(self) -> dict[str, str]:
        faults = {
            field: "An order that moves a date sets no limit. Record a limit as an order of its own."
            for field in ("value", "ends_on")
            if getattr(self, field) is not None
        }
        if not self.new_due_on:
            faults["new_due_on"] = "Give the date that the order sets."
        if not self.original_due_on and self.subject not in TERM_DATES:
            faults["original_due_on"] = "Give the date that the order moves, as the calendar shows it now."
        if self.site_name and self.subject in LICENSE_DATES:
            faults["site_name"] = "This date belongs to the whole license. Leave the site empty."
        return faults
