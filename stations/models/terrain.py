"""Stored terrain, shared by all licensees."""

from django.db import models

from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.models.base import Record


class StoredTile(Record):
    """The product's own GeoTIFF copy of an elevation file. Its edges and size let studies choose tiles unopened."""

    licensee_path = None

    name = models.CharField(max_length=120, editable=False)
    source = models.CharField(max_length=200, blank=True, help_text="Who made the data, such as USGS 3DEP.")
    file = DocumentField("stored copy", editable=False)
    sha256 = models.CharField("SHA-256", max_length=64, unique=True, editable=False)
    south = models.FloatField("south edge (°)", editable=False)
    west = models.FloatField("west edge (°)", editable=False)
    north = models.FloatField("north edge (°)", editable=False)
    east = models.FloatField("east edge (°)", editable=False)
    rows = models.PositiveIntegerField(editable=False)
    columns = models.PositiveIntegerField(editable=False)
    in_degrees = models.BooleanField("gridded in NAD83 or WGS 84 degrees", editable=False)
    void_percent = models.FloatField("void cells (%)", editable=False)
    added_at = models.DateTimeField("added", auto_now_add=True)

    class Meta:
        abstract = True
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class TerrainTile(StoredTile):
    """The bare ground."""


class SurfaceTile(StoredTile):
    """The tops of trees and buildings. Only service reads these, so they can never shield a dish."""

    above_ground = models.BooleanField("heights are above the ground", default=False, editable=False)
