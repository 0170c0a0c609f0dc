"""Stored studies, and what lists need to know of each site's newest one."""

from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.models.base import Evidence, Row
from stations.models.sites import Site


class Verdict(models.TextChoices):
    PASS = "pass", "Passes"
    FAIL = "fail", "Fails"
    INCOMPLETE = "incomplete", "Incomplete"


class Study(Evidence):
    """One study of a site. Only `ngso_result` holds NGSO subscribers' positions or IDs."""

    licensee_path = "site__license__licensee"
    document_permissions = {
        "receivers_file": "stations.view_dbsreceiver",
        "ngso_result": "stations.view_ngsoreceiver",
    }

    site = models.ForeignKey(Site, on_delete=models.PROTECT, related_name="studies")
    as_of = models.DateField("date")
    verdict = models.CharField(max_length=10, choices=Verdict)
    haat_m = models.FloatField("height above average terrain (m)", null=True)
    max_eirp_dbm_per_24mhz = models.FloatField("highest lawful EIRP (dBm per 24 MHz)", null=True)
    result = models.JSONField(encoder=DjangoJSONEncoder)
    inputs = models.JSONField(encoder=DjangoJSONEncoder)
    coverage = models.JSONField("served area, as GeoJSON", null=True)
    sha256 = models.CharField("SHA-256 of the PDF", max_length=64)
    document = DocumentField("PDF")
    receivers_file = DocumentField("result for each dish")
    ngso_result = models.JSONField("NGSO receivers", encoder=DjangoJSONEncoder, default=dict)

    class Meta:
        verbose_name_plural = "studies"
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Study {self.pk} of {self.site}"

    @property
    def checks(self) -> dict[str, dict[str, Any]]:
        return self.result["checks"]

    @property
    def rests_on(self) -> list[dict[str, Any]]:
        """The favorable facts without which its checks would not pass."""
        return self.result.get("rests_on", [])

    def result_for(self, user: Any) -> dict[str, Any]:
        """With the NGSO receivers and their distances put back, for those who may see them (§25.139(a))."""
        if not self.ngso_result or not (user is None or user.has_perm(self.document_permissions["ngso_result"])):
            return self.result
        checks = {**self.checks, "ngso_spacing": self.ngso_result["check"]}
        return {
            **self.result,
            "checks": checks,
            "ngso_receivers": self.ngso_result["receivers"],
            "ngso_withheld": False,
        }

    @property
    def contour_m(self) -> list[float]:
        """The EPFD contour's ground distance at each whole degree of azimuth."""
        return self.result["contour_m"]


class LatestStudy(Row):
    """A site's newest study, with a mark that is set when an input changes. Gates compare the inputs themselves."""

    licensee_path = "site__license__licensee"

    site = models.OneToOneField(Site, primary_key=True, on_delete=models.CASCADE, related_name="latest")
    study = models.OneToOneField(Study, on_delete=models.CASCADE, related_name="+")
    stale = models.BooleanField(default=False)
    has_claims = models.BooleanField(default=False)
    checked_at = models.DateTimeField(null=True, db_index=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.study)
