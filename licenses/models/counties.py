from datetime import date
from typing import Self

from django.contrib.gis.db import models
from django.db.models import Q

from licenses.models.licenses import License
from mvdds_ops.core.models.base import NAD83, Record, Row


class CountyManager(models.Manager["County"]):
    def get_queryset(self) -> models.QuerySet["County"]:
        # Outlines are large, and lists never need them.
        return super().get_queryset().defer("boundary")


class County(Row):
    """A county or equivalent: a parish, borough, census area, independent city, municipio or island."""

    licensee_path = None

    fips = models.CharField("FIPS code", max_length=5, primary_key=True)
    name = models.CharField(max_length=80)
    state = models.CharField(max_length=2, db_index=True)
    population = models.PositiveIntegerField()
    population_source = models.CharField(max_length=300)
    area_km2 = models.FloatField("area (km²)", help_text="Inside the outline, inland water included.")
    land_km2 = models.FloatField("land area (km²)")
    boundary = models.MultiPolygonField(srid=NAD83, editable=False)
    outline_source = models.CharField(max_length=200, blank=True, editable=False, help_text="Empty: built in.")

    objects = CountyManager()

    class Meta:
        ordering = ["fips"]
        verbose_name_plural = "counties"

    def __str__(self) -> str:
        return f"{self.name}, {self.state}"


class HoldingQuerySet(models.QuerySet["CountyHolding"]):
    def on(self, day: date | None) -> Self:
        """The holdings of a day, or the current ones."""
        if day is None:
            return self.filter(ends_on=None)
        return self.filter(Q(starts_on=None) | Q(starts_on__lte=day), Q(ends_on=None) | Q(ends_on__gt=day))


class CountyHolding(Record):
    """A county in a license's area. Only a partition dates one: `ends_on` is the first day it is not held."""

    licensee_path = "license__licensee"

    license = models.ForeignKey(License, models.CASCADE, related_name="holdings", editable=False)
    county = models.ForeignKey(County, models.PROTECT, related_name="holdings", editable=False)
    starts_on = models.DateField(null=True, editable=False)
    ends_on = models.DateField(null=True, editable=False)

    objects = HoldingQuerySet.as_manager()

    class Meta:
        ordering = ["county_id"]
        constraints = [models.UniqueConstraint(fields=["license", "county"], name="county_held_once_per_license")]

    def __str__(self) -> str:
        return f"County {self.county_id} in {self.license.call_sign}"

    def get_absolute_url(self) -> str:
        return self.license.get_absolute_url()
