"""Signed consents that let a site exceed a limit."""

from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db import models

from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.models.base import Record
from mvdds_ops.errors import Refused
from stations.models.events import SiteEvent
from stations.models.incumbents import Incumbent
from stations.models.operators import Operator, Service
from stations.models.places import between
from stations.models.receivers import DbsReceiver
from stations.models.sites import Site


class Retained(Record):
    """§101.129(b) says to retain an agreement. One entered in error can go or move until a step has rested on it.

    `BINDS` names the fields that say whose agreement it is, and for what.
    """

    BINDS: ClassVar[tuple[str, ...]]

    class Meta:
        abstract = True

    def steps(self) -> models.QuerySet[SiteEvent]:
        """Of the sites that it holds for."""
        raise NotImplementedError

    def _refuse_if_relied_on(self, *, moves: bool) -> None:
        stored = type(self)._base_manager.filter(pk=self.pk).first()
        if stored is None or (moves and all(getattr(stored, name) == getattr(self, name) for name in self.BINDS)):
            return
        if stored.steps().filter(study__created_at__gte=stored.history.earliest().history_date).exists():
            advice = "Record another for the other site or party." if moves else "Correct it instead."
            raise Refused(f"The site has taken a step since this was recorded, so it must be retained. {advice}")

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self.pk:
            self._refuse_if_relied_on(moves=True)
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        self._refuse_if_relied_on(moves=False)
        return super().delete(*args, **kwargs)


class Consent(Retained):
    """Each kind has a `site`, a `signed_on` date and the signed `document`."""

    licensee_path = "site__license__licensee"

    class Meta:
        abstract = True

    def clean(self: Any) -> None:
        if self.site_id and self.signed_on and self.signed_on > self.site.today():
            raise ValidationError({"signed_on": "This date is in the future. Record it once it has been signed."})

    def steps(self: Any) -> models.QuerySet[SiteEvent]:
        original = self.site.original.pk
        return SiteEvent.objects.filter(models.Q(site=original) | models.Q(site__revision_of=original))


class Waiver(Consent):
    """A DBS customer's written agreement to one site's signal, up to a stated level (§101.1440(a))."""

    BINDS = ("site_id", "receiver_id")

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
    dish_latitude = models.FloatField("dish's latitude when recorded", null=True, editable=False)
    dish_longitude = models.FloatField("dish's longitude when recorded", null=True, editable=False)

    class Meta:
        verbose_name = "customer waiver"
        ordering = ["-signed_on", "-pk"]

    def __str__(self) -> str:
        return f"Waiver by {self.customer_name}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        """One customer signed it, so it does not follow the dish's record to another house."""
        if not Waiver.objects.filter(pk=self.pk, receiver=self.receiver_id).exists():
            places = DbsReceiver.objects.values_list("latitude", "longitude")
            self.dish_latitude, self.dish_longitude = places.get(pk=self.receiver_id)
        super().save(*args, **kwargs)


class SpacingAgreement(Consent):
    """An NGSO operator's agreement to one site closer than 10 km to its receivers (§101.129(b))."""

    BINDS = ("site_id", "operator_id")

    site = models.ForeignKey(Site, on_delete=models.CASCADE, related_name="spacing_agreements")
    operator = models.ForeignKey(
        Operator, on_delete=models.PROTECT, related_name="spacing_agreements", limit_choices_to={"kind": Service.NGSO}
    )
    signed_on = models.DateField("date signed")
    document = DocumentField("signed agreement")
    latitude = models.FloatField("site's latitude when recorded", null=True, editable=False)
    longitude = models.FloatField("site's longitude when recorded", null=True, editable=False)

    class Meta:
        verbose_name = "short-spacing agreement"
        ordering = ["-signed_on", "-pk"]

    def __str__(self) -> str:
        return f"Short-spacing agreement with {self.operator}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not SpacingAgreement.objects.filter(pk=self.pk, site=self.site_id).exists():
            self.latitude, self.longitude = Site.objects.values_list("latitude", "longitude").get(pk=self.site_id)
        super().save(*args, **kwargs)


class IncumbentAgreement(Consent):
    """A public-safety licensee's agreement to a lower ratio at one receiver than the default of §101.105(c)(2)."""

    BINDS = ("site_id", "incumbent_id")

    site = models.ForeignKey(Site, on_delete=models.CASCADE, related_name="incumbent_agreements")
    incumbent = models.ForeignKey(Incumbent, verbose_name="link", on_delete=models.PROTECT, related_name="agreements")
    signed_on = models.DateField("date signed")
    agreed_ci_db = models.FloatField(
        "agreed ratio (dB)",
        validators=between(0, 90),
        help_text="The lowest carrier-to-interference ratio that the link's licensee accepts from this site.",
    )
    document = DocumentField("signed agreement")

    class Meta:
        verbose_name = "agreement with an incumbent"
        verbose_name_plural = "agreements with incumbents"
        ordering = ["-signed_on", "-pk"]

    def __str__(self) -> str:
        return f"Agreement on {self.agreed_ci_db:g} dB with {self.incumbent}"
