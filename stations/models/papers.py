from django.db import models

from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.models.base import Evidence
from stations.models.sites import Site


class Paper(Evidence):
    """A document that backs a favorable fact at one site. It holds only while the fact is as `covers` has it."""

    class Kind(models.TextChoices):
        ELEVATION = "elevation", "Surveyor's certificate of the site's ground elevation"
        DISH_ELEVATION = "dish_elevation", "Surveyor's certificate of dishes' ground elevations"
        SHIELDING = "shielding", "Survey of building shielding toward the site"
        ASSUMPTIONS = "assumptions", "Engineering statement for the dish assumptions"
        NOTICE = "notice", "Signed copy of the notices"
        HISTORY = "history", "Proof of dates from before the site was tracked here"

    licensee_path = "site__license__licensee"

    site = models.ForeignKey(Site, models.PROTECT, related_name="papers")
    kind = models.CharField("what it is", max_length=20, choices=Kind)
    made_by = models.CharField("signed by", max_length=200, blank=True)
    signed_on = models.DateField("date", null=True, blank=True)
    reason = models.TextField(blank=True)
    covers = models.JSONField("the values that it backs", default=dict)
    document = DocumentField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} (paper {self.pk})"
