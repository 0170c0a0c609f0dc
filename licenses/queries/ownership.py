"""Ownership tables as they stood on a day."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import Any

from licenses.models.licensees import Licensee
from licenses.models.ownership import KINDS, Interest, OwnershipReview, Party
from mvdds_ops.rules.attribution import PARAGRAPHS, SHARES, Attribution, Link, Ownership


def percent(share: Fraction | None) -> str:
    """Rounded down, so that a share just under a limit is never shown as reaching it."""
    return "unknown" if share is None else f"{int(share * 10_000) / 100:g}%"


@dataclass(frozen=True)
class Showing:
    """An attribution in words. Each chain is its steps and what they come to."""

    holder: str
    subject: str
    attributable: bool | None
    total: str
    chains: list[tuple[list[str], str]]


class OwnershipTable:
    """A party's key is its id, and None is the licensee."""

    def __init__(
        self, licensee: Licensee, parties: list[Party], interests: list[Interest], reviews: list[OwnershipReview]
    ) -> None:
        self.licensee, self.parties, self.interests = licensee, parties, interests
        self.names: dict[Any, str] = {None: licensee.name, **{party.pk: party.name for party in parties}}
        facts = (
            sorted((party.pk, party.is_cable_operator, party.is_affiliate) for party in parties),
            [(row.holder_id, row.subject_id, row.kind, row.started_on, row.ended_on) for row in interests],
            [(str(link.votes), str(link.equity)) for link in map(Interest.link, interests)],
        )
        # Left out while there are none, so that a table confirmed without them stays confirmed.
        nationalities = sorted((party.pk, party.nationality) for party in parties if party.nationality)
        self.sha256 = hashlib.sha256(repr((*facts, nationalities) if nationalities else facts).encode()).hexdigest()
        self.review = next((review for review in reviews if review.table_sha256 == self.sha256), None)
        self._days: dict[date, Ownership] = {}

    def held_on(self, day: date) -> list[Interest]:
        return [row for row in self.interests if (row.started_on or date.min) <= day < (row.ended_on or date.max)]

    def on(self, day: date) -> Ownership:
        if day not in self._days:
            self._days[day] = Ownership(row.link() for row in self.held_on(day))
        return self._days[day]

    def step(self, link: Link) -> str:
        size = ""
        if link.kind in SHARES:
            first = "profits" if link.kind == "limited_partner" else "votes"
            size = f", {first} {percent(link.votes)}, equity {percent(link.equity)}"
        words = f"{KINDS[link.kind]}{size} (§101.1412{PARAGRAPHS[link.kind]})"
        return f"{self.names[link.holder]} → {self.names[link.subject]}: {words}"

    def showing(self, holder: int | None, subject: int | None, found: Attribution) -> Showing:
        most = "up to " if found.attributable is None else ""
        chains = [
            (
                [self.step(link) for link in chain.links],
                "by office or agreement" if chain.share is None else most + percent(chain.share),
            )
            for chain in found.chains
        ]
        total = most + percent(found.share) if found.share else ""
        return Showing(self.names[holder], self.names[subject], found.attributable, total, chains)


def ownership_tables(licensees: Iterable[Licensee]) -> dict[int, OwnershipTable]:
    licensees = set(licensees)
    rows: dict[tuple[type, int], list] = defaultdict(list)
    for model, order in ((Party, "name"), (Interest, "pk"), (OwnershipReview, "-pk")):
        for row in model.objects.filter(licensee__in=licensees).order_by(order):
            rows[model, row.licensee_id].append(row)
    return {
        each.pk: OwnershipTable(each, rows[Party, each.pk], rows[Interest, each.pk], rows[OwnershipReview, each.pk])
        for each in licensees
    }


def ownership_table(licensee: Licensee) -> OwnershipTable:
    return ownership_tables([licensee])[licensee.pk]
