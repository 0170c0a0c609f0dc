from django.db import models

from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.models.base import Evidence
from stations.models.sites import Site


class Clearance(Evidence):
    """Proof that a duty raised by a study, such as border coordination, has been met for one round of notice."""

    licensee_path = "site__license__licensee"

    site = models.ForeignKey(Site, models.PROTECT, related_name="clearances")
    duty = models.CharField(max_length=60)
    granted_by = models.CharField(max_length=200)
    granted_on = models.DateField("granted")
    document = DocumentField()

    class Meta:
        ordering = ["granted_on", "pk"]

    def __str__(self) -> str:
        return f"Clearance from {self.granted_by} of {self.granted_on}"
