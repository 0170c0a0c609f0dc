"""What billing and network monitoring record: who subscribed, what was sent, and what failed."""

from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.utils.text import capfirst

from mvdds_ops.core.models.base import Record
from reports.models.channels import CHANNEL_LENGTH, Channel

ALL_CHANNELS_HELP = "Leave empty for all channels."


class Subscription(Record):
    """A subscriber's service from `started_on` through `ended_on`, both included."""

    licensee_path = "license__licensee"

    license = models.ForeignKey("licenses.License", models.PROTECT, related_name="subscriptions", db_index=False)
    subscriber_id = models.CharField(
        "subscriber ID", max_length=100, help_text="The account in billing. It never appears in a filing."
    )
    channel = models.CharField(max_length=CHANNEL_LENGTH, blank=True, help_text=ALL_CHANNELS_HELP)
    started_on = models.DateField("first day")
    ended_on = models.DateField("last day", null=True, blank=True, help_text="Leave empty while it runs.")
    county_fips = models.CharField(
        "county code",
        max_length=5,
        blank=True,
        validators=[RegexValidator(r"^\d{5}\Z", "Give the five digits of the county's FIPS code.")],
        help_text="The five-digit FIPS code, if known. In a partition the subscriber goes with this county.",
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["license", "subscriber_id", "channel", "started_on"], name="one_subscription_per_start"
            )
        ]
        # The count of separate subscribers reads this index alone, in order.
        indexes = [
            models.Index(
                fields=["license", "subscriber_id", "channel", "started_on", "ended_on"], name="subscriber_count"
            )
        ]

    def __str__(self) -> str:
        return f"Subscription {self.subscriber_id} from {self.started_on}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.channel = Channel.objects.name_on_record(self.license_id, self.channel)
        super().save(*args, **kwargs)

    def clean(self) -> None:
        if self.started_on and self.ended_on and self.ended_on < self.started_on:
            raise ValidationError({"ended_on": "The last day is before the first."})


class SitePeriod(Record):
    """It counts for the license that held the site at the time, so a partition changes no earlier report."""

    licensee_path = "site__license__licensee"

    site = models.ForeignKey("stations.Site", models.PROTECT, related_name="%(class)ss")
    channel: Any
    started_at = models.DateTimeField("start")
    ended_at = models.DateTimeField("end", null=True, blank=True, help_text="Leave empty while it runs.")

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{capfirst(self._meta.verbose_name)} at {self.site.name}, {self.channel or 'all channels'}"

    def clean(self) -> None:
        if self.started_at and self.ended_at and self.ended_at < self.started_at:
            raise ValidationError({"ended_at": "The end is before the start."})
        if self.site_id and self.site.revision_of_id:
            raise ValidationError({"site": "Choose the site itself, not a revision of it."})


class Transmission(SitePeriod):
    channel = models.CharField(max_length=CHANNEL_LENGTH)
    local_broadcast = models.BooleanField("carried a local broadcast signal", default=False)

    class Meta:
        verbose_name = "transmission period"
        constraints = [
            models.UniqueConstraint(
                fields=["site", "channel", "started_at", "local_broadcast"], name="one_transmission_per_start"
            )
        ]
        indexes = [models.Index(fields=["site", "ended_at", "started_at"], name="latest_transmission")]

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.channel = Channel.objects.name_on_record(self.site.license_id, self.channel, self.local_broadcast)
        super().save(*args, **kwargs)


class Outage(SitePeriod):
    channel = models.CharField(max_length=CHANNEL_LENGTH, blank=True, help_text=ALL_CHANNELS_HELP)
    reason = models.CharField(max_length=500, blank=True, help_text="For your own staff. It is not printed in filings.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["site", "channel", "started_at"], name="one_outage_per_start")]
        indexes = [models.Index(fields=["site", "ended_at", "started_at"], name="latest_outage")]

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.channel = Channel.objects.name_on_record(self.site.license_id, self.channel)
        super().save(*args, **kwargs)
