import re

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models.functions import Lower

from mvdds_ops.core.models.base import Record

FRN_DIGITS = 10


def standard_frn(text: str) -> str:
    """Without the FCC's hyphens, and with the leading zeros that a spreadsheet drops."""
    digits = re.sub(r"[\s-]", "", text)
    return digits.zfill(FRN_DIGITS) if re.fullmatch(r"[0-9]{6,10}", digits) else text


class Nationality(models.TextChoices):
    US = "us", "US citizen, or organized in the US"
    FOREIGN = "foreign", "Foreign person or company, or its representative"
    GOVERNMENT = "government", "Foreign government, or its representative"


class Licensee(Record):
    """A company that holds licenses: your own, a neighbor or a buyer."""

    licensee_path = "pk"

    name = models.CharField(max_length=200)
    frn = models.CharField("FCC registration number (FRN)", max_length=14, blank=True, help_text="Ten digits.")
    address = models.TextField(blank=True, max_length=500, help_text="Printed on notices and filings.")
    contact_name = models.CharField(max_length=200, blank=True)
    email = models.EmailField(blank=True)
    phone = models.CharField(max_length=40, blank=True)
    nationality = models.CharField(
        max_length=10,
        choices=Nationality,
        blank=True,
        help_text="For the foreign-ownership limits. Empty means unknown.",
    )
    foreign_ruling = models.CharField(
        "FCC ruling on foreign ownership", max_length=100, blank=True, help_text="Its citation, if there is one."
    )
    foreign_ruling_percent = models.PositiveSmallIntegerField(
        "foreign share that it allows (%)",
        null=True,
        blank=True,
        validators=[MaxValueValidator(100)],
        help_text="In a party that controls the licensee.",
    )

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(
                Lower("name"), name="licensee_name_unique", violation_error_message="A licensee has this name already."
            )
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        self.frn = standard_frn(self.frn)
        if self.frn and not re.fullmatch(r"[0-9]{10}", self.frn):
            raise ValidationError({"frn": "An FCC registration number has ten digits, such as 0012345678."})
        if bool(self.foreign_ruling) != (self.foreign_ruling_percent is not None):
            raise ValidationError("Give both the FCC's ruling on foreign ownership and the share that it allows.")
