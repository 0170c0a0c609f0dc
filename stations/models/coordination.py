"""Coordination with the MVDDS licensees of other areas (§101.1421)."""

from django.core.exceptions import ValidationError
from django.db import models

from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.models.base import Row
from stations.models.consents import Retained
from stations.models.events import SiteEvent
from stations.models.sites import Site


class CoordinationAgreement(Retained):
    licensee_path = "license__licensee"
    BINDS = ("license_id",)

    license = models.ForeignKey("licenses.License", on_delete=models.PROTECT, related_name="coordination_agreements")
    counterparty = models.CharField(
        max_length=200,
        help_text="The other licensee. If nobody holds the area, say so and attach your search of FCC records.",
    )
    counties = models.ManyToManyField("licenses.County", verbose_name="their counties", related_name="+")
    own_counties = models.ManyToManyField(
        "licenses.County",
        verbose_name="our counties",
        blank=True,
        related_name="+",
        help_text="Leave it empty if the agreement covers sites anywhere in the license.",
    )
    signed_on = models.DateField("date signed")
    expires_on = models.DateField("last day", null=True, blank=True, help_text="Leave it empty if there is no end.")
    document = DocumentField("signed agreement")
    conveyed_from = models.ForeignKey("self", null=True, editable=False, on_delete=models.PROTECT, related_name="+")

    _history_m2m_fields = [counties, own_counties]

    class Meta:
        ordering = ["-signed_on", "-pk"]

    def __str__(self) -> str:
        return f"Coordination agreement with {self.counterparty}"

    def steps(self) -> models.QuerySet[SiteEvent]:
        return SiteEvent.objects.filter(site__license=self.license_id, status=Site.Status.OPERATING)

    def clean(self) -> None:
        if self.license_id and self.signed_on and self.signed_on > self.license.today():
            raise ValidationError({"signed_on": "This date is in the future. Record it once it has been signed."})
        if self.signed_on and self.expires_on and self.expires_on < self.signed_on:
            raise ValidationError({"expires_on": "The last day cannot be before the date signed."})


class SiteView(Row):
    """The counties that a site can see into, kept because the search reads terrain for 100 km and more."""

    licensee_path = "site__license__licensee"

    site = models.OneToOneField(Site, primary_key=True, on_delete=models.CASCADE, related_name="+")
    counties = models.JSONField(help_text="By FIPS code: the distance in meters, and whether the sighting is certain.")
    inputs_sha256 = models.CharField(max_length=64)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"View from {self.site}"
