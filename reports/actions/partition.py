"""Service records in a partition. Transmissions and outages need no moving: they follow their site from the day."""

from collections import Counter
from datetime import date
from typing import Any

from django.db.models import Count, Max, Min, Q

from licenses.models.licenses import License
from licenses.queries.partition_parts import Division
from mvdds_ops.core.access import readable
from mvdds_ops.rules.dates import add_days
from mvdds_ops.words import counted
from reports.models.service import Subscription, Transmission
from reports.queries.subscribers import count_total, subscriptions_between

CONSENT = ("consent_starts_on", "consent_expires_on", "consent_document", "consent_exception")


def subscribers_by_county(division: Division, user: Any) -> dict[str | None, int]:
    """Each subscriber once, under None if no county of the license is recorded."""
    rows = readable(subscriptions_between(division.license, division.on, division.on), user)
    placed = rows.filter(county_fips__in=division.held).values("subscriber_id").annotate(county=Min("county_fips"))
    counts: Counter[str | None] = Counter(row["county"] for row in placed.iterator(chunk_size=20_000))
    counts[None] = count_total(rows) - counts.total()
    return dict(counts)


def _move_subscriptions(division: Division, new_license: License) -> int:
    """One that runs across the day is cut in two, so each license reports its own part."""
    day: date = division.on
    leaving = Subscription.objects.filter(license=division.license, county_fips__in=division.counties)
    leaving = leaving.filter(Q(ended_on=None) | Q(ended_on__gte=day))
    subscribers = count_total(leaving)
    leaving.filter(started_on__gt=day).update(license=new_license)
    running = leaving.values("subscriber_id", "channel").annotate(
        open=Count("pk", filter=Q(ended_on=None)), last=Max("ended_on"), county=Min("county_fips")
    )
    rest = [
        Subscription(
            license=new_license,
            subscriber_id=row["subscriber_id"],
            channel=row["channel"],
            county_fips=row["county"],
            started_on=day,
            ended_on=None if row["open"] else row["last"],
        )
        for row in running
    ]
    Subscription.objects.bulk_create(rest, batch_size=2000)
    leaving.filter(started_on=day).delete()
    leaving.update(ended_on=add_days(day, -1))
    return subscribers


def _copy_channels(old: License, new: License) -> None:
    """A station's consent was given to one licensee, so a buyer must get its own."""
    sent = Transmission.objects.filter(site__license=new).values("channel")
    for channel in old.channels.filter(Q(name__in=sent) | Q(name__in=new.subscriptions.values("channel"))):
        kept = ("lower_edge_mhz", "upper_edge_mhz", "retired_on", "local_broadcast", "broadcast_station")
        names = (*kept, *CONSENT) if old.licensee_id == new.licensee_id else kept
        new.channels.get_or_create(name=channel.name, defaults={name: getattr(channel, name) for name in names})


def move_service_records(division: Division, new_license: License, user: Any) -> list[str]:
    subscribers = _move_subscriptions(division, new_license)
    _copy_channels(division.license, new_license)
    return [counted(subscribers, "subscriber")] if subscribers else []


def end_consents(division: Division, user: Any) -> list[str]:
    """In the sale of a whole license. A station's consent was given to the seller, so the buyer must get its own."""
    running = division.license.channels.exclude(consent_starts_on=None).exclude(consent_expires_on__lt=division.on)
    for channel in (channels := list(running)):
        channel.consent_expires_on = add_days(division.on, -1)
        channel.credit(user, "The license was sold").save()
    return (
        [f"Not {counted(len(channels), 'retransmission consent')}, which the buyer must get anew"] if channels else []
    )
