"""Counting separate subscribers (§101.1417(c)(1))."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from operator import itemgetter

from django.db.models import Q, QuerySet

from licenses.models.licenses import License
from reports.airtime.station import ALL_CHANNELS
from reports.models.service import Subscription


@dataclass(frozen=True)
class Subscribers:
    """`with_all` take every channel. `by_name` counts the others, once for each channel that they name."""

    total: int
    with_all: int
    by_name: Counter[str]

    def of(self, channel: str) -> int:
        return self.with_all + self.by_name[channel]


def subscriptions_between(license: License, first: date, last: date) -> QuerySet[Subscription]:
    first = max(first, license.held_since)
    rows = Subscription.objects.filter(Q(ended_on=None) | Q(ended_on__gte=first), license=license, started_on__lte=last)
    return rows if first <= last else rows.none()


def count_total(rows: QuerySet[Subscription]) -> int:
    return rows.values("subscriber_id").distinct().count()


def count_subscribers(rows: QuerySet[Subscription]) -> Subscribers:
    """One pass in index order, so the time grows with the rows alone and not with rows times channels."""
    total = with_all = 0
    by_name: Counter[str] = Counter()
    pairs = rows.order_by("subscriber_id").values_list("subscriber_id", "channel").iterator(chunk_size=20_000)
    for _, own in groupby(pairs, itemgetter(0)):
        channels = {channel for _, channel in own}
        takes_all = ALL_CHANNELS in channels
        total += 1
        with_all += takes_all
        for channel in channels - {ALL_CHANNELS}:
            by_name[channel] += not takes_all
    return Subscribers(total, with_all, by_name)
