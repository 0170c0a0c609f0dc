"""How the apps above take part in a partition. Each lists its parts in its `hooks`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, TypeVar

from licenses.models.licenses import License
from mvdds_ops.core.registry import add, added


@dataclass(frozen=True)
class Division:
    """`counties` leave a license that holds `held` on the day `on`. Both are FIPS codes.

    In the sale of the `whole` license they are the same, and the license itself changes hands.
    """

    license: License
    on: date
    counties: frozenset[str]
    held: frozenset[str]
    whole: bool = False

    def county_of(self, latitudes: Sequence[float], longitudes: Sequence[float]) -> list[str]:
        """The held county that each point is in, or is nearest to."""
        from mvdds_ops.atlas.counties import nearest_county

        return nearest_county(latitudes, longitudes, among=self.held)

    def leaves(self, latitude: float, longitude: float) -> bool:
        return self.county_of([latitude], [longitude])[0] in self.counties


@dataclass(frozen=True)
class Share:
    """A figure for each side. `count(division, user)` gives it by held county, and under None what has no place."""

    label: str
    count: Callable[[Division, Any], Mapping[str | None, int]]
    order: int = 50


@dataclass(frozen=True)
class Move:
    """`run(division, new_license, user)` moves records in the consummation's transaction, and says what moved."""

    run: Callable[[Division, License, Any], Iterable[str] | None]
    order: int = 50


@dataclass(frozen=True)
class Conveyed:
    """`list(division)` gives each agreement that conveys: counterparty, signed on, expires on, what it covers."""

    list: Callable[[Division], Iterable[tuple[str, date, date | None, str]]]
    order: int = 50


@dataclass(frozen=True)
class Handover:
    """`run(division, user)` is called once a whole license has its new holder, and says what did not go with it."""

    run: Callable[[Division, Any], Iterable[str] | None]


Part = TypeVar("Part", Share, Move, Conveyed, Handover)


def take_part(*parts: Share | Move | Conveyed | Handover) -> None:
    add(*parts)


def parts_of(kind: type[Part]) -> list[Part]:
    return added(kind)
