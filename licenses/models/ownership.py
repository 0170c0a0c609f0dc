"""A licensee's ownership table (§101.1412(f)) and the revenues behind its small-business tier (§101.1429)."""

from decimal import Decimal
from fractions import Fraction

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from licenses.models.licensees import Nationality
from mvdds_ops.core.models.base import Evidence, Record
from mvdds_ops.rules.attribution import SHARES, Kind, Link

PERCENT = [MinValueValidator(Decimal(0)), MaxValueValidator(Decimal(100))]
KINDS = {
    Kind.STOCK.value: "Stock",
    Kind.LIMITED_PARTNER.value: "Limited partnership interest",
    Kind.LLC.value: "Interest in a limited liability company or partnership",
    Kind.GENERAL_PARTNER.value: "General partner",
    Kind.CONTROL.value: "Working control, including negative control",
    Kind.TRUST_POWER.value: "Can vote or sell a trust's stock, revoke it or replace its trustee",
    Kind.TRUST_RELATED.value: "Grantor or beneficiary with ties to the trustee",
    Kind.TRUST_PASSIVE.value: "Grantor or beneficiary with no ties and no power",
    Kind.OFFICER.value: "Officer or director",
    Kind.MANAGEMENT.value: "Management agreement that influences services, terms or prices",
    Kind.MARKETING.value: "Joint marketing that determines services, terms or prices",
    Kind.NO_INFLUENCE.value: "Management or marketing agreement with no such say",
    Kind.CONVERTIBLE.value: "Debt, warrant or option, not converted",
}


def check_own_parties(row: models.Model, licensee_id: int | None, *fields: str) -> None:
    """Each licensee has its own table, and a row may name only parties from it."""
    for field in fields:
        party = getattr(row, field, None)
        if party and licensee_id and party.licensee_id != licensee_id:
            raise ValidationError({field: f"{party} is in another licensee's ownership table."})


class Party(Record):
    """A person, company or trust. Wherever a party is left empty, the licensee itself is meant."""

    licensee_path = "licensee"

    licensee = models.ForeignKey("licenses.Licensee", on_delete=models.CASCADE, related_name="parties")
    name = models.CharField(max_length=200)
    is_cable_operator = models.BooleanField(
        "cable operator", default=False, help_text="Franchised to provide cable service anywhere (§101.1412(b))."
    )
    is_affiliate = models.BooleanField(
        "affiliate for another reason",
        default=False,
        help_text="Counts its revenue although the table shows no control, as with family ties or shared management.",
    )
    nationality = models.CharField(
        max_length=10,
        choices=Nationality,
        blank=True,
        help_text="A US company with no owners in this table is taken to have no foreign ones. Empty means unknown.",
    )

    class Meta:
        verbose_name_plural = "parties"
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["licensee", "name"], name="party_once_per_licensee")]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if self.pk and not Party.objects.filter(pk=self.pk, licensee_id=self.licensee_id).exists():
            raise ValidationError("A party cannot move to another licensee's table. Add it there instead.")


class Interest(Record):
    licensee_path = "licensee"

    licensee = models.ForeignKey("licenses.Licensee", on_delete=models.CASCADE, related_name="interests")
    holder = models.ForeignKey(Party, null=True, blank=True, on_delete=models.RESTRICT, related_name="+")
    kind = models.CharField(max_length=20, choices=KINDS, default=Kind.STOCK.value)
    subject = models.ForeignKey(
        Party, verbose_name="held in", null=True, blank=True, on_delete=models.RESTRICT, related_name="+"
    )
    voting_percent = models.DecimalField(
        "votes (%)",
        max_digits=7,
        decimal_places=4,
        null=True,
        blank=True,
        validators=PERCENT,
        help_text="Of the voting stock; for a limited partner, of profits and losses. Empty means unknown.",
    )
    equity_percent = models.DecimalField(
        "equity (%)",
        max_digits=7,
        decimal_places=4,
        null=True,
        blank=True,
        validators=PERCENT,
        help_text="Of all stock, voting or not; for a partner, of the equity paid in. Empty means unknown.",
    )
    started_on = models.DateField("held from", null=True, blank=True)
    ended_on = models.DateField("given up on", null=True, blank=True, help_text="It no longer counts from this day.")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.holder or self.licensee} in {self.subject or self.licensee}"

    def clean(self) -> None:
        check_own_parties(self, self.licensee_id, "holder", "subject")
        if self.holder_id == self.subject_id:
            raise ValidationError("The holder and the party that it holds an interest in must differ.")
        if self.started_on and self.ended_on and self.ended_on < self.started_on:
            raise ValidationError({"ended_on": "This is before the interest began."})

    @property
    def is_share(self) -> bool:
        return self.kind in SHARES

    def link(self) -> Link:
        votes, equity = (None if p is None else Fraction(p) / 100 for p in (self.voting_percent, self.equity_percent))
        return Link(self.holder_id, self.subject_id, Kind(self.kind), votes, equity)


class GrossRevenue(Record):
    licensee_path = "licensee"

    licensee = models.ForeignKey("licenses.Licensee", on_delete=models.CASCADE, related_name="revenues")
    party = models.ForeignKey(Party, null=True, blank=True, on_delete=models.CASCADE, related_name="+")
    year = models.PositiveSmallIntegerField(validators=[MinValueValidator(1990), MaxValueValidator(2200)])
    amount_usd = models.DecimalField(
        "gross revenue ($)",
        max_digits=15,
        decimal_places=2,
        validators=[MinValueValidator(Decimal(0))],
        help_text="Enter 0 for a year in which the party had none or did not exist.",
    )

    class Meta:
        ordering = ["year", "pk"]
        constraints = [
            models.UniqueConstraint(fields=["party", "year"], name="revenue_once_per_party"),
            models.UniqueConstraint(
                fields=["licensee", "year"],
                condition=models.Q(party=None),
                name="revenue_once_per_licensee",
                violation_error_message="The licensee already has a revenue for this year.",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.party or self.licensee}, {self.year}"

    def clean(self) -> None:
        check_own_parties(self, self.licensee_id, "party")


class OwnershipReview(Evidence):
    """A person's word that the table was complete. It lapses when the table no longer has this SHA-256."""

    licensee_path = "licensee"

    licensee = models.ForeignKey("licenses.Licensee", on_delete=models.CASCADE, related_name="ownership_reviews")
    table_sha256 = models.CharField("SHA-256 of the table", max_length=64)

    def __str__(self) -> str:
        return f"Ownership of {self.licensee}, confirmed {self.created_at:%Y-%m-%d}"

    def get_absolute_url(self) -> str:
        return reverse("admin:eligibility_of", args=[self.licensee_id])
