"""How a license divides its block (§101.1405), and its right to carry local stations (§101.1403)."""

from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.models.base import Record
from mvdds_ops.errors import Refused
from mvdds_ops.rules.emissions import BAND

CHANNEL_LENGTH = 60
CONSENT_WARNING_DAYS = 90

_OUTSIDE = f"A channel lies inside the license's block, {BAND.value[0]:,.0f} to {BAND.value[1]:,.0f} MHz (§101.1405)."
_IN_BLOCK = [MinValueValidator(BAND.value[0], _OUTSIDE), MaxValueValidator(BAND.value[1], _OUTSIDE)]


class ChannelManager(models.Manager["Channel"]):
    def name_on_record(self, license_id: int, name: str, local_broadcast: bool = False) -> str:
        """The license's own spelling of a channel. One that is not on record is added, with no frequencies."""
        if not name:
            return ""
        channel = self.filter(license_id=license_id, name__iexact=name).first()
        if channel is None:
            channel = self.create(license_id=license_id, name=name, local_broadcast=local_broadcast)
        elif local_broadcast and not channel.local_broadcast:
            channel.local_broadcast = True
            channel.save()
        return channel.name


class Channel(Record):
    """Service records name their channel, and do not point to this row, because a partition moves them."""

    licensee_path = "license__licensee"

    license = models.ForeignKey("licenses.License", models.PROTECT, related_name="channels")
    name = models.CharField(max_length=CHANNEL_LENGTH, help_text="As billing and monitoring write it.")
    lower_edge_mhz = models.FloatField("lower edge (MHz)", null=True, blank=True, validators=_IN_BLOCK)
    upper_edge_mhz = models.FloatField("upper edge (MHz)", null=True, blank=True, validators=_IN_BLOCK)
    retired_on = models.DateField(
        null=True, blank=True, help_text="From this day on, its silence is not reported as an outage."
    )

    local_broadcast = models.BooleanField("carries a local broadcast station", default=False)
    broadcast_station = models.CharField(max_length=100, blank=True, help_text="The station's call sign.")
    consent_starts_on = models.DateField("consent runs from", null=True, blank=True)
    consent_expires_on = models.DateField(
        "consent runs through", null=True, blank=True, help_text="Leave empty if it has no end."
    )
    consent_document = DocumentField("consent agreement", blank=True)
    consent_exception = models.CharField(
        "why no consent is needed",
        max_length=300,
        blank=True,
        help_text="Only if an exception in 47 U.S.C. 325(b)(2) applies, such as a noncommercial station.",
    )

    objects = ChannelManager()

    class Meta:
        ordering = ["license__call_sign", "name"]
        constraints = [models.UniqueConstraint(fields=["license", "name"], name="one_channel_per_name")]

    def __str__(self) -> str:
        return f"{self.license.call_sign} channel {self.name}"

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        if self._is_used():
            raise Refused("Service records name this channel. Give it a retirement date instead.")
        return super().delete(*args, **kwargs)

    def clean(self) -> None:
        faults = {}
        if (self.lower_edge_mhz is None) != (self.upper_edge_mhz is None):
            faults["upper_edge_mhz"] = "Give both edges or neither."
        elif self.width_mhz is not None and not self.width_mhz > 0:
            faults["upper_edge_mhz"] = "The upper edge must be above the lower edge."
        if self.consent_expires_on and not self.consent_starts_on:
            faults["consent_starts_on"] = "Give the day that the consent starts."
        elif self.consent_expires_on and self.consent_starts_on and self.consent_expires_on < self.consent_starts_on:
            faults["consent_expires_on"] = "The consent ends before it starts."
        others = Channel.objects.filter(license_id=self.license_id).exclude(pk=self.pk)
        if others.filter(name__iexact=self.name).exclude(name=self.name).exists():
            faults["name"] = "The license has a channel with this name in other capitals."
        stored = Channel.objects.filter(pk=self.pk).first()
        if stored and (stored.name, stored.license_id) != (self.name, self.license_id) and stored._is_used():
            faults["name"] = "Service records name this channel, so its name and license cannot change."
        if faults:
            raise ValidationError(faults)

    def _is_used(self) -> bool:
        sites = self.license.sites
        return (
            self.license.subscriptions.filter(channel=self.name).exists()
            or sites.filter(transmissions__channel=self.name).exists()
            or sites.filter(outages__channel=self.name).exists()
        )

    @property
    def width_mhz(self) -> float | None:
        if self.lower_edge_mhz is None or self.upper_edge_mhz is None:
            return None
        return self.upper_edge_mhz - self.lower_edge_mhz

    def may_retransmit_on(self, day: date) -> bool:
        runs = (self.consent_starts_on or date.max) <= day <= (self.consent_expires_on or date.max)
        return runs or bool(self.consent_exception)

    def consent_on(self, day: date) -> tuple[str, str]:
        """A badge's tone and words for the retransmission consent."""
        if not self.local_broadcast or self.consent_exception or (self.retired_on and self.retired_on <= day):
            return "neutral", "Not needed"
        if not self.consent_starts_on:
            return "fail", "Missing"
        if self.consent_starts_on > day:
            return "fail", f"Not in force until {self.consent_starts_on}"
        if self.consent_expires_on and self.consent_expires_on < day:
            return "fail", f"Ended on {self.consent_expires_on}"
        if self.consent_expires_on and (self.consent_expires_on - day).days <= CONSENT_WARNING_DAYS:
            return "attention", f"Running out on {self.consent_expires_on}"
        return "pass", "In force"
