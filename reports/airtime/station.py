"""From each site's records to the time that the station and each of its channels were on the air."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from math import inf

from mvdds_ops.rules.service import REPORTABLE_OUTAGE_HOURS
from reports.airtime.spans import ALWAYS, HOUR_S, Span, clip, gaps, join, overlaps, subtract

ALL_CHANNELS = ""


@dataclass
class SiteLog:
    """One site's records, by channel. `held` is when the site belonged to the license in question.

    `down` holds outages, and under ALL_CHANNELS also the time that the site was suspended or out of service.
    """

    held: Span = ALWAYS
    commenced: float = inf
    sent: dict[str, list[Span]] = field(default_factory=lambda: defaultdict(list))
    local: dict[str, list[Span]] = field(default_factory=lambda: defaultdict(list))
    down: dict[str, list[Span]] = field(default_factory=lambda: defaultdict(list))

    def on_air(self, channel: str, *, local_only: bool = False) -> list[Span]:
        recorded = join((self.local if local_only else self.sent).get(channel, []))
        return self.less_outages(clip(recorded, self.held), channel)

    def less_outages(self, spans: list[Span], channel: str = ALL_CHANNELS) -> list[Span]:
        return subtract(spans, join([*self.down.get(ALL_CHANNELS, []), *self.down.get(channel, [])]))

    def first_moment(self, starts: Iterable[float]) -> float:
        """When service from this site began for the license, given when it began at all. Infinite if never."""
        first = max(min(starts, default=inf), self.held[0])
        return first if first < self.held[1] else inf


@dataclass(frozen=True)
class Airtime:
    """Of a station or a channel. `service` runs from when it began until now, or until it was given up."""

    service: Span
    on_air: list[Span]
    local: list[Span]

    def off_air(self) -> list[Span]:
        return gaps(self.on_air, self.service)

    def long_outages(self, window: Span = ALWAYS) -> list[Span]:
        """§101.1417(c)(4). Each is whole, and judged by its whole length, even if the window holds only a part."""
        limit_s = REPORTABLE_OUTAGE_HOURS.value * HOUR_S
        return [gap for gap in self.off_air() if gap[1] - gap[0] > limit_s and overlaps(gap, window)]


def _airtime(began: float, ended: float, on_air: Iterable[Span], local: Iterable[Span], now: float) -> Airtime:
    past = (-inf, now)
    return Airtime((began, min(ended, now)), clip(join(on_air), past), clip(join(local), past))


def channel_airtime(logs: Iterable[SiteLog], channel: str, now: float, retired: float = inf) -> Airtime:
    """A channel is on the air while any site carries it.

    It has no outage before its first transmission, or after a partition has taken all of its sites.
    """
    carrying = [log for log in logs if channel in log.sent]
    return _airtime(
        min((log.first_moment(start for start, _ in log.sent[channel]) for log in carrying), default=inf),
        min(retired, max((log.held[1] for log in carrying), default=inf)),
        (span for log in carrying for span in log.on_air(channel)),
        (span for log in carrying for span in log.on_air(channel, local_only=True)),
        now,
    )


def station_airtime(logs: Iterable[SiteLog], channels: Iterable[Airtime], now: float) -> Airtime:
    """The station is on the air while any channel is. It exists from its first commencement or transmission."""
    channels = list(channels)
    starts = [*(log.first_moment([log.commenced]) for log in logs), *(channel.service[0] for channel in channels)]
    return _airtime(
        min(starts, default=inf),
        inf,
        (span for channel in channels for span in channel.on_air),
        (span for channel in channels for span in channel.local),
        now,
    )
