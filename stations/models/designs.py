"""The results of searching for a design that passes."""

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from mvdds_ops.core.models.base import Evidence
from stations.models.sites import Site


class DesignSearch(Evidence):
    """The options that one search found, each confirmed by a full study of the same inputs."""

    licensee_path = "site__license__licensee"

    site = models.ForeignKey(Site, on_delete=models.CASCADE, related_name="design_searches")
    bounds = models.JSONField()
    inputs = models.JSONField(encoder=DjangoJSONEncoder)
    options = models.JSONField()
    notes = models.JSONField(default=list)

    class Meta:
        verbose_name_plural = "design searches"
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Design options for {self.site}"
