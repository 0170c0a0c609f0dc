from django.db import models

from licenses.models.counties import County
from mvdds_ops.core.models.base import Row

BLOCK_DIGITS = 15


class PopulationCenter(Row):
    """Where the people of a block, block group, tract or county live on average. `geoid` is its Census code."""

    licensee_path = None

    geoid = models.CharField("Census code", max_length=BLOCK_DIGITS, unique=True, editable=False)
    county = models.ForeignKey(County, models.PROTECT, related_name="population_centers", editable=False)
    population = models.PositiveIntegerField(editable=False)
    latitude = models.FloatField(editable=False)
    longitude = models.FloatField(editable=False)

    class Meta:
        ordering = ["geoid"]
        verbose_name = "center of population"
        verbose_name_plural = "centers of population"

    def __str__(self) -> str:
        return self.geoid

    def get_absolute_url(self) -> str:
        return self.county.get_absolute_url()
