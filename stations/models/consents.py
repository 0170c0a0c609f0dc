"""Signed consents that let a site exceed a limit."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.models.base import Record
from mvdds_ops.errors import Refused
from stations.models.operators import Operator, Service
from stations.models.places import between
from stations.models.receivers import DbsReceiver
from stations.models.sites import Site


def _check_signed(consent: "Waiver | SpacingAgreement") -> None:
    if consent.site_id and consent.signed_on and consent.signed_on > consent.site.today():
        raise ValidationError({"signed_on": "This date is in the future. Record it once it has been signed."})


def _check_unused(consent: "Waiver | SpacingAgreement") -> None:
    """§101.129(b) says to retain an agreement. One entered in error can go until a step has rested on it."""
    if consent.site.events.filter(study__created_at__gte=consent.history.earliest().history_date).exists():
        raise Refused("The site has taken a step since this was recorded, so it must be retained. Correct it instead.")


class Waiver(Record):
    """A DBS customer's written agreement to one site's signal, up to a stated level (§101.1440(a))."""

    licensee_path = "site__license__licensee"

    site = models.ForeignKey(Site, on_delete=models.CASCADE, related_name="waivers")
    receiver = models.ForeignKey(DbsReceiver, verbose_name="dish", on_delete=models.PROTECT, related_name="waivers")
    customer_name = models.CharField("signed by", max_length=200)
    signed_on = models.DateField("date signed")
    agreed_epfd_dbw_m2_4khz = models.FloatField(
        "agreed level (dBW/m² per 4 kHz)",
        validators=between(-200, -50),
        help_text="The EPFD that the signed letter states. The waiver does not hold above it.",
    )
    document = DocumentField("signed letter")

    class Meta:
        verbose_name = "customer waiver"
        ordering = ["-signed_on", "-pk"]

    def __str__(self) -> str:
        return f"Waiver by {self.customer_name}"

    def clean(self) -> None:
        _check_signed(self)

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        _check_unused(self)
        return super().delete(*args, **kwargs)


class SpacingAgreement(Record):
    """An NGSO operator's agreement to one site closer than 10 km to its receivers (§101.129(b))."""

    licensee_path = "site__license__licensee"

    site = models.ForeignKey(Site, on_delete=models.CASCADE, related_name="spacing_agreements")
    operator = models.ForeignKey(
        Operator, on_delete=models.PROTECT, related_name="spacing_agreements", limit_choices_to={"kind": Service.NGSO}
    )
    signed_on = models.DateField("date signed")
    document = DocumentField("signed agreement")

    class Meta:
        verbose_name = "short-spacing agreement"
        ordering = ["-signed_on", "-pk"]

    def __str__(self) -> str:
        return f"Short-spacing agreement with {self.operator}"

    def clean(self) -> None:
        _check_signed(self)

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        _check_unused(self)
        return super().delete(*args, **kwargs)
