import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any
from zoneinfo import available_timezones

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from licenses.models.licensees import Licensee
from mvdds_ops.core.models.base import Record
from mvdds_ops.core.registry import added
from mvdds_ops.rules.dates import today_in
from mvdds_ops.rules.terms import term_end

MARKET_COUNT = 214
PLAUSIBLE_DATE = [MinValueValidator(date(1990, 1, 1)), MaxValueValidator(date(2200, 1, 1))]

TIME_ZONES = {
    "America/New_York": "Eastern",
    "America/Chicago": "Central",
    "America/Denver": "Mountain",
    "America/Phoenix": "Arizona",
    "America/Los_Angeles": "Pacific",
    "America/Anchorage": "Alaska",
    "America/Adak": "Aleutian",
    "Pacific/Honolulu": "Hawaii",
    "America/Puerto_Rico": "Atlantic",
    "Pacific/Guam": "Chamorro",
    "Pacific/Pago_Pago": "Samoa",
}
_time_zones = cache(available_timezones)


def validate_time_zone(name: str) -> None:
    if name not in _time_zones():
        raise ValidationError(f"{name} is not a time zone. Use a name such as America/Chicago.")


def standard_market_code(text: str) -> str:
    """`MVD061` for `mvd61` or `61`. Anything else is left for validation to refuse."""
    match = re.fullmatch(r"(?:MVD)?[ -]?([0-9]{1,3})", text.strip().upper())
    return f"MVD{int(match[1]):03}" if match else text


@dataclass(frozen=True)
class InForceRule:
    """`why_not(license, day)` gives the reasons that a license is not in force. They rest on records above it."""

    why_not: Callable[["License", date], list[str]]


class License(Record):
    """A geographic MVDDS license (radio service DV). `licenses.queries.standing` says whether it is in force."""

    class RegulatoryStatus(models.TextChoices):
        NON_COMMON_CARRIER = "non_common_carrier", "Non-common carrier"
        COMMON_CARRIER = "common_carrier", "Common carrier"
        BOTH = "both", "Both"

    licensee_path = "licensee"

    call_sign = models.CharField(max_length=10, unique=True, help_text="Such as WQAR561.")
    licensee = models.ForeignKey(Licensee, models.PROTECT, related_name="licenses")
    market_code = models.CharField(max_length=8, help_text=f"MVD001 to MVD{MARKET_COUNT}.")
    market_name = models.CharField(max_length=200, blank=True)
    time_zone = models.CharField(
        max_length=60,
        default="America/New_York",
        validators=[validate_time_zone],
        help_text="Decides which day it is for every deadline of this license.",
    )
    regulatory_status = models.CharField(
        max_length=20,
        choices=RegulatoryStatus,
        default=RegulatoryStatus.NON_COMMON_CARRIER,
        help_text="Non-Internet voice or data through the public switched network is common carriage (§101.1411).",
    )
    granted_on = models.DateField(validators=PLAUSIBLE_DATE, help_text="The initial grant, not a renewal.")
    expires_on = models.DateField(
        blank=True, validators=PLAUSIBLE_DATE, help_text="The end of the current term. Empty: ten years from the grant."
    )
    tracked_from = models.DateField(
        blank=True,
        validators=PLAUSIBLE_DATE,
        help_text="Duties that fell due before this date count as handled elsewhere. It excuses nothing that is still "
        "ahead when you enter it. Empty: the grant date.",
    )
    tracked_from_entered_on = models.DateField(null=True, editable=False)
    internet_since = models.DateField(
        "provides internet access since",
        null=True,
        blank=True,
        validators=PLAUSIBLE_DATE,
        help_text="It puts the Broadband Data Collection dates on the calendar. Leave it empty for video alone.",
    )
    gross_bid_usd = models.DecimalField(
        "gross bid ($)",
        max_digits=14,
        decimal_places=2,
        null=True,
        blank=True,
        validators=[MinValueValidator(Decimal(0))],
        help_text="The winning bid before any credit.",
    )
    bidding_credit_percent = models.DecimalField(
        "bidding credit (%)",
        max_digits=5,
        decimal_places=2,
        null=True,
        blank=True,
        validators=[MinValueValidator(Decimal(0)), MaxValueValidator(Decimal(100))],
        help_text="35, 25 or 15, or 0 if the bid had no credit.",
    )
    treasury_rate_percent = models.DecimalField(
        "ten-year Treasury rate (%)",
        max_digits=6,
        decimal_places=3,
        null=True,
        blank=True,
        validators=[MinValueValidator(Decimal(0)), MaxValueValidator(Decimal(25))],
        help_text="On the grant date. It sets the interest on a repaid credit (§1.2111).",
    )
    notes = models.TextField(blank=True)
    parent = models.ForeignKey(
        "self", models.PROTECT, null=True, editable=False, related_name="children", verbose_name="partitioned from"
    )
    partitioned_on = models.DateField(null=True, editable=False)

    class Meta:
        ordering = ["call_sign"]

    def __str__(self) -> str:
        return f"{self.call_sign} ({self.market_name})" if self.market_name else self.call_sign

    def save(self, *args: Any, **kwargs: Any) -> None:
        self._fill_dates()
        kept = License.objects.filter(pk=self.pk, tracked_from=self.tracked_from) if self.pk else License.objects.none()
        self.tracked_from_entered_on = kept.values_list("tracked_from_entered_on", flat=True).first() or self.today()
        super().save(*args, **kwargs)

    def _fill_dates(self) -> None:
        self.expires_on = self.expires_on or term_end(self.granted_on)
        self.tracked_from = self.tracked_from or self.granted_on

    def _follow_corrected_grant(self) -> None:
        """Dates that were derived from the grant date move with it."""
        stored = License.objects.filter(pk=self.pk).first()
        if stored and stored.granted_on != self.granted_on:
            if self.expires_on == stored.expires_on == term_end(stored.granted_on):
                self.expires_on = term_end(self.granted_on)
            if self.tracked_from == stored.tracked_from == stored.granted_on:
                self.tracked_from = self.granted_on

    def clean(self) -> None:
        self.call_sign = self.call_sign.strip().upper()
        self.market_code = standard_market_code(self.market_code)
        faults = {}
        if self.call_sign and not re.fullmatch(r"[A-Z0-9]{3,10}", self.call_sign):
            faults["call_sign"] = "A call sign has only letters and digits, such as WQAR561."
        market = re.fullmatch(r"MVD([0-9]{3})", self.market_code)
        if self.market_code and not (market and 1 <= int(market[1]) <= MARKET_COUNT):
            faults["market_code"] = f"A market code runs from MVD001 to MVD{MARKET_COUNT} (§101.1401)."
        if self.bidding_credit_percent and self.bidding_credit_percent < 1:
            faults["bidding_credit_percent"] = "Give the credit in percent, such as 35, not as a fraction."
        if isinstance(self.granted_on, date) and self.granted_on.year <= 2200:
            if self.pk:
                self._follow_corrected_grant()
            self._fill_dates()
            if self.expires_on <= self.granted_on:
                faults["expires_on"] = "The license must expire after its grant."
        if faults:
            raise ValidationError(faults)

    def today(self) -> date:
        return today_in(self.time_zone)

    @property
    def held_since(self) -> date:
        return self.partitioned_on or self.granted_on

    @property
    def excused_before(self) -> date:
        """Duties due before this day were handled elsewhere. That can be said only of what had already happened."""
        return min(self.tracked_from, self.tracked_from_entered_on or self.today())

    def county_codes(self, on: date | None = None) -> list[str]:
        """The FIPS codes of the area on a day, or of the current area."""
        holdings: Any = self.holdings
        return sorted(holdings.on(on).values_list("county_id", flat=True))

    def why_not_in_force(self, day: date) -> list[str]:
        if not (rules := added(InForceRule)):
            return [f"The standing of license {self.call_sign} cannot be worked out."]
        return [reason for rule in rules for reason in rule.why_not(self, day)]

    def in_force_on(self, day: date) -> bool:
        """As the gates on sites judge it. `standing` also doubts a license whose transmission records have run out."""
        return not self.why_not_in_force(day)
