"""Who has an attributable interest in whom (§101.1412(f)).

A party and everything that it holds wholly in the sense of (f)(10) count as one holder. From there shares multiply
along each chain and the chains add up. No chain visits a party twice, so cross-holdings end.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction

from mvdds_ops.rules.eligibility import ATTRIBUTABLE_SHARE, WHOLE_LINK_ABOVE

BENCHMARK, MAJORITY = Fraction(ATTRIBUTABLE_SHARE.value, 100), Fraction(WHOLE_LINK_ABOVE.value, 100)
# The number of chains can grow as the factorial of the number of parties.
MAX_STEPS = 20_000


class Kind(StrEnum):
    STOCK = "stock"
    LIMITED_PARTNER = "limited_partner"
    LLC = "llc"
    GENERAL_PARTNER = "general_partner"
    CONTROL = "control"
    TRUST_POWER = "trust_power"
    TRUST_RELATED = "trust_related"
    TRUST_PASSIVE = "trust_passive"
    OFFICER = "officer"
    MANAGEMENT = "management"
    MARKETING = "marketing"
    NO_INFLUENCE = "no_influence"
    CONVERTIBLE = "convertible"


PARAGRAPHS = {
    Kind.STOCK: "(f)(4), (5)",
    Kind.LIMITED_PARTNER: "(f)(3)",
    Kind.LLC: "(f)(8)",
    Kind.GENERAL_PARTNER: "(f)(2)",
    Kind.CONTROL: "(f)(1)",
    Kind.TRUST_POWER: "(f)(6)",
    Kind.TRUST_RELATED: "(f)(6)",
    Kind.TRUST_PASSIVE: "(f)(6)",
    Kind.OFFICER: "(f)(9)",
    Kind.MANAGEMENT: "(f)(11)",
    Kind.MARKETING: "(f)(12)",
    Kind.NO_INFLUENCE: "(f)(11), (12)",
    Kind.CONVERTIBLE: "(f)(7)",
}
SHARES = (Kind.STOCK, Kind.LIMITED_PARTNER, Kind.LLC)
WHOLE = (Kind.GENERAL_PARTNER, Kind.CONTROL, Kind.TRUST_POWER, Kind.TRUST_RELATED)
ROLES = (Kind.OFFICER, Kind.MANAGEMENT, Kind.MARKETING)


@dataclass(frozen=True)
class Link:
    """Shares are fractions of 1, or None if unknown. For a limited partner `votes` is the share of profits."""

    holder: Hashable
    subject: Hashable
    kind: Kind
    votes: Fraction | None = None
    equity: Fraction | None = None


@dataclass(frozen=True)
class Chain:
    """Links from a holder toward a subject, and the share that they carry (None for a role, such as director)."""

    links: tuple[Link, ...]
    share: Fraction | None


@dataclass(frozen=True)
class Attribution:
    """`attributable` is None when it turns on an unknown share. `share` is then the most that it could be."""

    attributable: bool | None
    share: Fraction
    chains: tuple[Chain, ...]


class TooTangled(Exception):
    pass


class Holdings:
    """The links, with every unknown share read as `unknown`."""

    def __init__(self, links: Iterable[Link], unknown: Fraction) -> None:
        self.unknown = unknown
        self.held_by: dict[Hashable, list[Link]] = defaultdict(list)
        for link in links:
            self.held_by[link.holder].append(link)
        self._groups: dict[tuple[Hashable, bool], dict[Hashable, tuple[Link, ...]]] = {}
        self._steps = 0

    def weight(self, link: Link, *, control_only: bool = False) -> Fraction:
        """The larger of the two measures, since either can make an interest attributable."""
        if link.kind not in SHARES:
            return Fraction(link.kind in WHOLE)
        votes, equity = (self.unknown if share is None else share for share in (link.votes, link.equity))
        if control_only:
            return Fraction(0) if link.kind == Kind.LIMITED_PARTNER else votes
        return max(votes, equity)

    def group(self, holder: Hashable, *, control_only: bool = False) -> dict[Hashable, tuple[Link, ...]]:
        """The holder and each party of which the group holds over half, with the links that show it."""
        if (holder, control_only) not in self._groups:
            members: dict[Hashable, tuple[Link, ...]] = {holder: ()}
            held: dict[Hashable, list[Link]] = defaultdict(list)
            for member in (queue := [holder]):
                for link in self.held_by[member]:
                    if link.subject in members or not self.weight(link, control_only=control_only):
                        continue
                    (parts := held[link.subject]).append(link)
                    if sum(self.weight(part, control_only=control_only) for part in parts) > MAJORITY:
                        steps = (step for part in parts for step in (*members[part.holder], part))
                        members[link.subject] = tuple(dict.fromkeys(steps))
                        queue.append(link.subject)
            self._groups[holder, control_only] = members
        return self._groups[holder, control_only]

    def controls(self, holder: Hashable, subject: Hashable) -> bool:
        return subject in self.group(holder, control_only=True)

    def share_chains(self, holder: Hashable, subject: Hashable, passed: frozenset = frozenset()) -> list[Chain]:
        self._steps = self._steps + 1 if passed else 0
        if self._steps > MAX_STEPS:
            raise TooTangled
        group = self.group(holder)
        if subject in group:
            return [Chain(group[subject], Fraction(1))]
        behind = passed.union(group)
        return [
            Chain((*to_member, link, *rest.links), self.weight(link) * (rest.share or 0))
            for member, to_member in group.items()
            if member not in passed
            for link in self.held_by[member]
            if link.subject not in behind and self.weight(link)
            for rest in self.share_chains(link.subject, subject, behind)
        ]

    def role_chains(self, holder: Hashable, subject: Hashable) -> list[Chain]:
        """Offices and agreements, of the holder or a party that it controls, in the subject or one that controls it."""
        return [
            Chain((*to_member, link, *self.group(link.subject, control_only=True)[subject]), None)
            for member, to_member in self.group(holder, control_only=True).items()
            for link in self.held_by[member]
            if link.kind in ROLES and self.controls(link.subject, subject)
        ]

    def attribution(self, holder: Hashable, subject: Hashable) -> Attribution:
        roles = self.role_chains(holder, subject)
        try:
            chains = self.share_chains(holder, subject)
        except TooTangled:
            return Attribution(True if roles else None, Fraction(1), tuple(roles))
        share = min(Fraction(1), sum((chain.share for chain in chains if chain.share), Fraction(0)))
        return Attribution(bool(roles) or share >= BENCHMARK, share, (*chains, *roles))


class Ownership:
    """An ownership table, read once with unknown shares as nothing and once as everything."""

    def __init__(self, links: Iterable[Link]) -> None:
        links = list(links)
        self.least, self.most = Holdings(links, Fraction(0)), Holdings(links, Fraction(1))

    def attribution(self, holder: Hashable, subject: Hashable) -> Attribution:
        least = self.least.attribution(holder, subject)
        if least.attributable:
            return least
        most = self.most.attribution(holder, subject)
        return most if most.attributable is False else Attribution(None, most.share, most.chains)

    def affiliates(self, party: Hashable, *, certain: bool) -> set[Hashable]:
        """The party, those that control it, and all that any of them controls."""
        holdings = self.least if certain else self.most
        above = [party, *(holder for holder in list(holdings.held_by) if holdings.controls(holder, party))]
        return {member for holder in above for member in holdings.group(holder, control_only=True)}
