from django.db import models

from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.models.base import Evidence
from mvdds_ops.rules import emissions
from stations.models.places import between
from stations.models.sites import Site

# What is measured of an antenna as it was built, with its label. Each is a field `built_NAME`.
AS_BUILT = {
    "latitude": "Latitude",
    "longitude": "Longitude",
    "height_agl_m": "Height above ground (m)",
    "azimuth_deg": "Azimuth (°)",
    "downtilt_deg": "Downtilt (°)",
    "eirp_dbm_per_24mhz": "EIRP (dBm per 24 MHz)",
}


def _built(name: str, low: float, high: float) -> models.FloatField:
    return models.FloatField(f"{AS_BUILT[name]}, as built", null=True, blank=True, validators=between(low, high))


class Commissioning(Evidence):
    """Measurements of one transmitter. The latest record for an antenna is the one that counts."""

    class Verdict(models.TextChoices):
        PASS = "pass", "Pass"
        FAIL = "fail", "Fail"
        INCOMPLETE = "incomplete", "Incomplete"

    licensee_path = "site__license__licensee"

    site = models.ForeignKey(Site, models.PROTECT, related_name="commissionings")
    antenna = models.CharField(max_length=100)
    measured_on = models.DateField("measured")
    measured_by = models.CharField(max_length=200)
    instrument = models.CharField("instrument and calibration date", max_length=200, blank=True)
    assigned_mhz = models.FloatField("assigned frequency (MHz)")
    measured_mhz = models.FloatField("measured frequency (MHz)")
    mean_power_dbm = models.FloatField("mean output power (dBm)", null=True, blank=True)
    resolution_khz = models.FloatField("resolution bandwidth (kHz)", null=True, blank=True)
    trace = DocumentField("analyzer trace", blank=True)
    plot = DocumentField(blank=True)
    mask_verdict = models.CharField("band-edge mask", max_length=10, choices=Verdict)
    mask_finding = models.TextField()
    fixed = models.BooleanField()
    digital = models.BooleanField()
    subscription = models.BooleanField()
    verdict = models.CharField(max_length=10, choices=Verdict)
    built_latitude = _built("latitude", -90, 90)
    built_longitude = _built("longitude", -180, 180)
    built_height_agl_m = _built("height_agl_m", 0.5, 1000)
    built_azimuth_deg = _built("azimuth_deg", 0, 360)
    built_downtilt_deg = _built("downtilt_deg", -90, 90)
    built_eirp_dbm_per_24mhz = _built("eirp_dbm_per_24mhz", -60, 70)
    designed = models.JSONField("the design when this was recorded", default=dict, blank=True)
    as_built_complete = models.BooleanField("has every as-built value", default=False)

    class Meta:
        verbose_name = "commissioning record"
        ordering = ["measured_on", "pk"]

    def __str__(self) -> str:
        return f"Commissioning of antenna {self.antenna} on {self.measured_on}"

    @property
    def as_built(self) -> dict[str, float]:
        return {name: value for name in AS_BUILT if (value := getattr(self, f"built_{name}")) is not None}

    @property
    def frequency_error_percent(self) -> float:
        return emissions.frequency_error_percent(self.assigned_mhz, self.measured_mhz)

    @property
    def frequency_verdict(self) -> str:
        return "pass" if self.frequency_error_percent <= emissions.FREQUENCY_TOLERANCE.value else "fail"

    @property
    def service_verdict(self) -> str:
        """§101.1407."""
        return "pass" if self.fixed and self.digital and self.subscription else "fail"
