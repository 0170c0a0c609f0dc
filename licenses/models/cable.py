"""A cable operator's share of a license area, and the two ways to live with too large a one (§101.1412)."""

from datetime import date
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.db import models

from licenses.models.ownership import Party, check_own_parties
from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.models.base import Record
from mvdds_ops.rules.eligibility import DIVESTITURE_PERIOD, divestiture_due_on

if TYPE_CHECKING:
    from licenses.queries.orders import OrderBook


class CableRecord(Record):
    licensee_path = "license__licensee"

    license = models.ForeignKey("licenses.License", on_delete=models.CASCADE, related_name="+")
    operator = models.ForeignKey(
        Party,
        verbose_name="cable operator",
        on_delete=models.RESTRICT,
        related_name="+",
        limit_choices_to={"is_cable_operator": True},
    )

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{str(self._meta.verbose_name).capitalize()}: {self.operator}, {self.license.call_sign}"

    def check_facts(self, *past_dates: str) -> None:
        if not self.license_id:
            return
        check_own_parties(self, self.license.licensee_id, "operator")
        for field in past_dates:
            if (day := getattr(self, field)) and day > self.license.today():
                raise ValidationError({field: "This date is in the future."})


class CableOverlap(CableRecord):
    """The counts of §101.1412(e), on one date."""

    counted_on = models.DateField()
    subscribers = models.PositiveIntegerField(
        "operator's subscribers in the license area",
        null=True,
        blank=True,
        help_text="0 if it has no franchise there. Empty means unknown.",
    )
    mvpd_households = models.PositiveIntegerField(
        "pay-TV households in the license area",
        null=True,
        blank=True,
        help_text="Households that subscribe to any multichannel video service (§101.1412(c)). Empty means unknown.",
    )
    source = models.CharField("source of the counts", max_length=300, blank=True)
    counties = models.JSONField(default=list, editable=False, help_text="The license area that was counted.")

    class Meta:
        verbose_name = "subscriber count"
        constraints = [models.UniqueConstraint(fields=["license", "operator", "counted_on"], name="one_count_a_day")]

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.counties = sorted(self.license.county_codes(self.counted_on))
        super().save(*args, **kwargs)

    def clean(self) -> None:
        self.check_facts("counted_on")
        if self.subscribers and self.mvpd_households is not None and self.subscribers > self.mvpd_households:
            raise ValidationError({"subscribers": "This is more than all the pay-TV households."})


class CableWaiver(CableRecord):
    """A petition under §101.1412(d) or the Note to §101.1412. It helps only once granted."""

    party = models.ForeignKey(
        Party,
        verbose_name="for the interest of",
        null=True,
        blank=True,
        on_delete=models.RESTRICT,
        related_name="+",
        help_text="Leave it empty if the waiver covers every tie to this operator.",
    )
    requested_on = models.DateField()
    granted_on = models.DateField(null=True, blank=True)
    denied_on = models.DateField(null=True, blank=True)
    expires_on = models.DateField("last day in force", null=True, blank=True)
    order = models.CharField("FCC order", max_length=100, blank=True, help_text="Its citation. Needed once granted.")
    document = DocumentField(blank=True)

    class Meta:
        verbose_name = "cable waiver"

    def clean(self) -> None:
        self.check_facts("requested_on", "granted_on", "denied_on")
        check_own_parties(self, self.license.licensee_id if self.license_id else None, "party")
        if self.granted_on and self.denied_on:
            raise ValidationError("A waiver is granted or denied, not both.")
        if self.granted_on and not self.order:
            raise ValidationError({"order": "Name the order that granted the waiver."})
        for field in ("granted_on", "denied_on", "expires_on"):
            if self.requested_on and (day := getattr(self, field)) and day < self.requested_on:
                raise ValidationError({field: "This is before the waiver was requested."})

    def in_force_on(self, day: date) -> bool:
        return self.granted_on is not None and self.granted_on <= day <= (self.expires_on or date.max)


class Divestiture(CableRecord):
    """The condition on a grant under §101.1412(g)."""

    class Means(models.TextChoices):
        INTEREST = "interest", "Give up the interest in the cable operator"
        CABLE_AREA = "cable_area", "Partition and give up part of the cable service area"
        LICENSE_AREA = "license_area", "Partition and give up part of the license area"

    means = models.CharField(max_length=20, choices=Means)
    final_grant_on = models.DateField("final grant of the license", help_text="The 90 days run from this date.")
    completed_on = models.DateField(
        "certified or completed on",
        null=True,
        blank=True,
        help_text="When the certification was filed with the FCC, or the license area was assigned.",
    )
    divested_to = models.CharField(max_length=200, blank=True, help_text="The buyer or interim trustee.")
    document = DocumentField("certification", blank=True)

    def clean(self) -> None:
        self.check_facts("final_grant_on", "completed_on")
        if self.completed_on and not self.divested_to:
            raise ValidationError({"divested_to": "The certification must name the buyer or trustee."})

    def due(self, orders: "OrderBook") -> tuple[date, str]:
        """The due date after any FCC extension, and what sets it."""
        due_on, order = orders.moved("divestiture", divestiture_due_on(self.final_grant_on))
        return due_on, DIVESTITURE_PERIOD.citation + (f", as extended by {order.citation}" if order else "")

    def is_open_on(self, day: date) -> bool:
        return self.final_grant_on <= day < (self.completed_on or date.max)
