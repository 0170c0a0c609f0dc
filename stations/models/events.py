from django.db import models

from mvdds_ops.core.models.base import Evidence
from stations.models.sites import Site


class SiteEvent(Evidence):
    """A step in a site's life. The site's status on any day follows from these."""

    class Kind(models.TextChoices):
        NOTIFIED = "notified", "First notice sent"
        CONSTRUCTION = "construction", "Construction started"
        SPACING_TEST = "spacing_test", "Anniversary spacing test"
        COMMENCED = "commenced", "Operation commenced"
        MODIFIED = "modified", "Modification applied"
        APPLIED = "applied", "Applied to the site"
        SUSPENDED = "suspended", "Operation suspended"
        RESUMED = "resumed", "Operation resumed"
        RETIRED = "retired", "Retired"
        WITHDRAWN = "withdrawn", "Withdrawn"

    licensee_path = "site__license__licensee"

    site = models.ForeignKey(Site, models.PROTECT, related_name="events")
    kind = models.CharField("step", max_length=20, choices=Kind)
    status = models.CharField("status afterward", max_length=20, choices=Site.Status)
    on = models.DateField("date", help_text="In the license's time zone.")
    at = models.DateTimeField("time")
    note = models.TextField(blank=True)
    imported = models.BooleanField(default=False, help_text="Loaded as history, without the product's checks.")
    study = models.ForeignKey("stations.Study", models.PROTECT, null=True, blank=True, related_name="+")
    revision = models.ForeignKey(Site, models.PROTECT, null=True, blank=True, related_name="+")
    major = models.BooleanField("major change", default=False)
    restarts = models.BooleanField("notices and complaint rights restart", default=False)
    design_before = models.JSONField("design before the change", null=True, blank=True)

    class Meta:
        ordering = ["at", "pk"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} on {self.on}"
