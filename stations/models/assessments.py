from django.db import models

from mvdds_ops.core.models.base import Evidence
from stations.models.sites import Site


class Assessment(Evidence):
    """Whether a revision restarts notices and complaint rights (§101.1440(f))."""

    licensee_path = "revision__license__licensee"

    revision = models.ForeignKey(Site, models.CASCADE, related_name="assessments")
    inputs_sha256 = models.CharField("fingerprint of both designs", max_length=64)
    major_changes = models.JSONField(default=list)
    contour_growth = models.TextField(blank=True, help_text="Where the EPFD contour grows. Empty if it does not.")

    class Meta:
        verbose_name = "modification assessment"
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Assessment {self.pk}"

    @property
    def restarts(self) -> bool:
        return bool(self.major_changes or self.contour_growth)
