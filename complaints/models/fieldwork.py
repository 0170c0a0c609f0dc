"""What was found at the dish, and what was done about it. Levels are in dBW/m² per 4 kHz."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from complaints.models.complaints import Complaint
from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.models.base import Evidence

# What a general waiver agrees to: more than any site can deliver.
ANY_LEVEL = 0.0


class Fieldwork(Evidence):
    licensee_path = "complaint__license__licensee"

    done_on = models.DateField()
    done_at = models.TimeField("time, in the license's zone", null=True)
    measured_pfd_dbw_m2_4khz = models.FloatField("measured PFD (dBW/m² per 4 kHz)", null=True)
    measured_epfd_dbw_m2_4khz = models.FloatField("measured EPFD (dBW/m² per 4 kHz)", null=True)
    limit_dbw_m2_4khz = models.FloatField("EPFD limit (dBW/m² per 4 kHz)", null=True)
    waived_to_dbw_m2_4khz = models.FloatField("level that the customer agreed to (dBW/m² per 4 kHz)", null=True)
    exceeds = models.BooleanField("over the permitted level")
    notes = models.TextField(blank=True)
    replaces = models.OneToOneField("self", null=True, on_delete=models.PROTECT, related_name="replacement")

    class Meta:
        abstract = True
        ordering = ["done_on", "pk"]

    @property
    def level(self) -> float | None:
        """EPFD at a DBS dish, or PFD at an NGSO receiver."""
        return (
            self.measured_pfd_dbw_m2_4khz if self.measured_epfd_dbw_m2_4khz is None else self.measured_epfd_dbw_m2_4khz
        )

    @property
    def is_test(self) -> bool:
        return self.level is not None

    @property
    def measurement(self) -> str:
        if self.level is None:
            return "Not measured"
        if self.limit_dbw_m2_4khz is None:
            return f"{self.level:.2f} dBW/m² per 4 kHz, where no limit applies"
        over_db = self.level - self.limit_dbw_m2_4khz
        side = f"{abs(over_db):.2f} dB {'over' if over_db > 0 else 'under'}" if over_db else "at"
        words = f"{self.level:.2f} dBW/m² per 4 kHz, {side} the limit of {self.limit_dbw_m2_4khz}"
        if over_db > 0 and self.waived_to_dbw_m2_4khz == ANY_LEVEL:
            words += ", under a general waiver"
        elif over_db > 0 and self.waived_to_dbw_m2_4khz is not None:
            words += f", {'over' if self.exceeds else 'within'} the waiver's {self.waived_to_dbw_m2_4khz:.2f}"
        return words


class Visit(Fieldwork):
    """It `demonstrates` interference under §101.1440(g) by a level over the limit, or by an on/off test."""

    class OnOff(models.TextChoices):
        NOT_DONE = "not_done", "No on/off test"
        CLEARS = "clears", "The trouble stops when the site is off"
        PERSISTS = "persists", "The trouble goes on when the site is off"
        NO_TROUBLE = "no_trouble", "No trouble with the site on or off"

    complaint = models.ForeignKey(Complaint, on_delete=models.PROTECT, related_name="visits")
    site = models.ForeignKey("stations.Site", on_delete=models.PROTECT, related_name="+")
    technician = models.CharField(max_length=200)
    on_off_test = models.CharField("on/off test", max_length=12, choices=OnOff)
    demonstrates = models.BooleanField("demonstrates interference", db_index=True)
    document = DocumentField("report", blank=True)

    def __str__(self) -> str:
        return f"Visit of {self.done_on} by {self.technician}"

    @property
    def result(self) -> tuple[str, str]:
        """A tone and words."""
        if hasattr(self, "replacement"):
            return "neutral", "Entry corrected later"
        if self.demonstrates:
            return "fail", "Interference shown"
        return ("pass", "No interference shown") if self.is_test else ("incomplete", "Nothing tested")

    @property
    def is_test(self) -> bool:
        return self.level is not None or self.on_off_test != self.OnOff.NOT_DONE


class Remedy(Fieldwork):
    """Its measurement is the one taken afterward."""

    class Kind(models.TextChoices):
        SHIELD = "shield", _("Shielded the dish")
        MOVE = "move", _("Moved the dish")
        REPLACE = "replace", _("Replaced the dish")
        LOWER_POWER = "lower_power", _("Lowered the transmitter's power")
        REAIM = "reaim", _("Re-aimed the transmitter's antenna")
        OTHER = "other", _("Another correction")

    complaint = models.ForeignKey(Complaint, on_delete=models.PROTECT, related_name="remedies")
    site = models.ForeignKey("stations.Site", on_delete=models.PROTECT, related_name="+")
    kind = models.CharField("remedy", max_length=12, choices=Kind)
    cost_usd = models.DecimalField("cost ($)", max_digits=10, decimal_places=2)

    class Meta(Fieldwork.Meta):
        verbose_name_plural = "remedies"

    def __str__(self) -> str:
        return f"{self.get_kind_display()} on {self.done_on}"
