"""Where each list of receivers came from, and the area for which it is complete."""

from datetime import date, timedelta
from typing import Any

from django.contrib.gis.db import models
from django.core.exceptions import ValidationError
from django.utils import timezone

from mvdds_ops.core.access import allowed_licensee_ids
from mvdds_ops.core.models.base import NAD83, Record
from stations.models.operators import Operator, Service


def is_in_the_future(surveyed_on: date) -> bool:
    """A list belongs to no license, and so to no time zone. Guam is a day ahead."""
    return surveyed_on > timezone.localdate() + timedelta(days=1)


class Survey(Record):
    """A dish survey or an NGSO operator's list. One with no receivers records that there are none.

    A list with no area adds its receivers and vouches for nowhere, unless it is an operator's whole list.
    """

    Kind = Service
    licensee_path = None
    limited_users_may = ("add", "change")

    kind = models.CharField("service", max_length=4, choices=Service, editable=False)
    operator = models.ForeignKey(
        Operator,
        null=True,
        blank=True,
        on_delete=models.PROTECT,
        related_name="surveys",
        help_text="Empty if it covers every operator's receivers.",
    )
    surveyed_on = models.DateField("date")
    author = models.CharField("made by", max_length=200, blank=True)
    area = models.MultiPolygonField(srid=NAD83, null=True, blank=True, editable=False)
    everywhere = models.BooleanField("whole list", default=False, editable=False)
    removed = models.BooleanField("removed as a mistake", default=False, editable=False)
    area_description = models.CharField("area covered", max_length=300, blank=True, editable=False)
    receiver_count = models.PositiveIntegerField("receivers listed", default=0, editable=False)
    file_name = models.CharField(max_length=255, blank=True, editable=False)
    file_sha256 = models.CharField("SHA-256 of the file", max_length=64, blank=True, editable=False, db_index=True)
    # Some of the rows' positions, as pairs of little-endian doubles. A receiver belongs only to its first list.
    row_sample = models.BinaryField(default=b"", editable=False)
    rows_elsewhere = models.BooleanField("no row is in the area", default=False, editable=False)
    area_confirmation = models.TextField("why the area is right all the same", blank=True, editable=False)
    # Set where its uploader is limited to some licensees. Its receivers count for all, and its area only for this one.
    vouches_for = models.BigIntegerField("counts only for licensee number", null=True, editable=False)
    created_at = models.DateTimeField("uploaded", default=timezone.now, editable=False)

    class Meta:
        verbose_name = "survey or list"
        verbose_name_plural = "surveys and lists"
        ordering = ["-surveyed_on", "-pk"]

    def __str__(self) -> str:
        return f"{'Dish survey' if self.kind == Service.DBS else 'NGSO list'} of {self.surveyed_on}" + (
            " (removed)" if self.removed else ""
        )

    @property
    def is_in_doubt(self) -> bool:
        """It looks like another place's list, and so vouches for no area."""
        return self.rows_elsewhere and not self.area_confirmation

    def may_be_changed_by(self, user: Any) -> bool:
        allowed = allowed_licensee_ids(user)
        return allowed is None or self.vouches_for in allowed

    def clean(self) -> None:
        if not self.kind:
            raise ValidationError("A survey is recorded by uploading its list of receivers.")
        if self.surveyed_on and is_in_the_future(self.surveyed_on):
            raise ValidationError({"surveyed_on": "This date is in the future."})
        if self.operator and self.operator.kind != self.kind:
            raise ValidationError({"operator": f"{self.operator} is an operator in the other service."})
