"""How much of a party foreigners own or vote, along the ownership chains (§101.7).

Equity multiplies along each chain. So do votes, except that a holder whom foreigners control votes wholly for them.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from mvdds_ops.rules.attribution import MAJORITY, MAX_STEPS, SHARES, WHOLE, Link

NONE, ALL = Fraction(0), Fraction(1)


@dataclass(frozen=True)
class ForeignShare:
    """The larger of equity and votes: the least and the most that the records allow."""

    least: Fraction
    most: Fraction


class _Reading:
    """With each unknown share or nationality, and each share that no listed holder has, read as `unknown`."""

    def __init__(self, links: Iterable[Link], foreign: Mapping[Hashable, bool | None], unknown: Fraction) -> None:
        self.foreign, self.unknown, self.steps = foreign, unknown, 0
        self.holders: dict[Hashable, list[Link]] = defaultdict(list)
        for link in links:
            if link.kind in (*SHARES, *WHOLE):
                self.holders[link.subject].append(link)

    def _as_holder(self, party: Hashable, measure: str, passed: frozenset) -> Fraction:
        self.steps += 1
        if self.foreign[party]:
            return ALL
        if party in passed or self.steps > MAX_STEPS:
            return self.unknown
        held = self.held_in(party, measure, passed) if self.holders[party] else NONE
        held = ALL if measure == "votes" and held > MAJORITY else held
        return max(held, self.unknown if self.foreign[party] is None else NONE)

    def held_in(self, party: Hashable, measure: str, passed: frozenset, besides: Collection[Hashable] = ()) -> Fraction:
        total, listed, by_control = NONE, NONE, NONE
        for link in self.holders[party]:
            part = NONE if link.holder in besides else self._as_holder(link.holder, measure, passed | {party})
            if link.kind not in SHARES:
                by_control = max(by_control, part if measure == "votes" else NONE)
            # A limited partner's `votes` is its share of the profits, which is held to the same limits.
            elif (share := getattr(link, measure)) is not None:
                total, listed = total + share * part, listed + share
        return min(max(total + max(ALL - listed, NONE) * self.unknown, by_control), ALL)


def foreign_share(
    links: Collection[Link],
    foreign: Mapping[Hashable, bool | None],
    party: Hashable,
    besides: Collection[Hashable] = (),
) -> ForeignShare:
    """`foreign` is None for a party whose nationality is unknown. Nothing is counted through those in `besides`."""
    readings = [_Reading(links, foreign, unknown) for unknown in (NONE, ALL)]
    return ForeignShare(
        *(max(each.held_in(party, name, frozenset(), besides) for name in ("equity", "votes")) for each in readings)
    )


def has_holders(links: Iterable[Link], party: Hashable) -> bool:
    return any(link.subject == party and link.kind in (*SHARES, *WHOLE) for link in links)
