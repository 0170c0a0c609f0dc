"""Point-to-point stations that were licensed in the band before MVDDS (§101.1409)."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone

from mvdds_ops.core.models.base import Record
from mvdds_ops.core.tables.coordinates import check_point
from mvdds_ops.errors import InputError
from mvdds_ops.rules.dates import add_years
from stations.models.places import Place, PlaceQuerySet, between
from stations.models.surveys import is_in_the_future


def _optional(label: str, low: float, high: float, help_text: str = "") -> models.FloatField:
    return models.FloatField(label, null=True, blank=True, validators=between(low, high), help_text=help_text)


class Incumbent(Record, Place):
    """The receiving end of one path on one frequency. Shared by all licensees."""

    licensee_path = None
    limited_users_may = ("add",)

    call_sign = models.CharField(max_length=12)
    path_number = models.PositiveSmallIntegerField(default=1)
    licensee_name = models.CharField("licensee", max_length=200, blank=True)
    public_safety = models.BooleanField(default=True, help_text="Only public-safety stations must be protected.")
    frequency_mhz = models.FloatField("center frequency (MHz)", validators=between(1, 300_000))
    bandwidth_mhz = _optional("bandwidth (MHz)", 0.001, 5000, "If it is unknown, 20 MHz is assumed.")
    ground_elevation_m = _optional("ground elevation (m)", -100, 6200, "Leave it empty to use the terrain's.")
    height_agl_m = _optional("height above ground (m)", 0, 1000, "Without it, no shielding is credited.")
    gain_dbi = _optional("antenna gain (dBi)", 0, 80)
    received_level_dbm = _optional(
        "received level (dBm)", -150, 20, "With the antenna gain, it is used in place of the transmitter's EIRP."
    )
    transmitter_latitude = _optional("transmitter latitude", -90, 90, "Shows which way the receiving antenna points.")
    transmitter_longitude = _optional("transmitter longitude", -180, 180)
    transmitter_eirp_dbm = _optional("transmitter EIRP (dBm)", -30, 100)
    diversity_height_agl_m = _optional(
        "diversity antenna's height (m)", 0, 1000, "If the receiver has a second antenna."
    )
    diversity_gain_dbi = _optional("diversity antenna's gain (dBi)", 0, 80)

    objects = PlaceQuerySet.as_manager()

    class Meta:
        verbose_name = "point-to-point incumbent"
        ordering = ["call_sign", "path_number", "frequency_mhz"]
        constraints = [
            models.UniqueConstraint(fields=["call_sign", "path_number", "frequency_mhz"], name="incumbent_path_once")
        ]

    def __str__(self) -> str:
        return f"{self.call_sign} path {self.path_number}, {self.frequency_mhz:,g} MHz"

    def clean(self) -> None:
        self.call_sign = self.call_sign.upper()
        latitude, longitude = self.transmitter_latitude, self.transmitter_longitude
        if (latitude is None) != (longitude is None):
            raise ValidationError("Give both the transmitter's latitude and its longitude, or neither.")
        if latitude is not None and longitude is not None:
            try:
                check_point(latitude, longitude)
            except InputError as error:
                raise ValidationError({"transmitter_longitude": str(error)}) from error


class IncumbentList(Record):
    """A person's word that no public-safety link is missing. The links themselves cannot show that."""

    licensee_path = None

    source = models.CharField(
        max_length=200, help_text="Such as the FCC's complete microwave file, l_micro.zip. A daily file is not enough."
    )
    listed_on = models.DateField(
        "complete as of",
        help_text="Save this only if every public-safety link in the band, anywhere in the country, is now on record. "
        "First add any that the import's notes name as left out.",
    )

    class Meta:
        verbose_name = "complete list of incumbents"
        verbose_name_plural = "complete lists of incumbents"
        ordering = ["-listed_on", "-pk"]

    def __str__(self) -> str:
        return f"{self.source}, as of {self.listed_on}"

    @property
    def good_through(self) -> date:
        """Our assumption: links are modified and reassigned, so the list is checked again each year."""
        return add_years(self.listed_on, 1)

    @property
    def is_current(self) -> bool:
        return timezone.localdate() <= self.good_through

    def clean(self) -> None:
        if self.listed_on and is_in_the_future(self.listed_on):
            raise ValidationError({"listed_on": "This date is in the future."})
