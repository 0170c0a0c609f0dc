from django.db import models

from mvdds_ops.core.models.base import Row
from stations.models.places import Place, PlaceQuerySet


class AddressPoint(Place, Row):
    """A building's published address. `key` is its number and street in the locator's one spelling."""

    licensee_path = None

    key = models.CharField(max_length=200)
    address = models.CharField(max_length=200)
    unit = models.CharField(max_length=100, blank=True)
    town = models.CharField(max_length=100, blank=True)
    state = models.CharField(max_length=2, blank=True)
    zip_code = models.CharField(max_length=5, blank=True)
    is_home = models.BooleanField(default=True)

    objects = PlaceQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["key"], name="addresspoint_key"),
            models.Index(fields=["latitude", "longitude"], name="addresspoint_position"),
        ]

    def __str__(self) -> str:
        return ", ".join(filter(None, [f"{self.address} {self.unit}".strip(), self.town]))
