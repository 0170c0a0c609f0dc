"""Where the dishes of a list are, how sure that is, and which have only an address so far."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from mvdds_ops.atlas.locator import Fetch, Found, locate_all
from mvdds_ops.core.tables.geocoded import GEOCODER_ERROR_M
from mvdds_ops.core.tables.table import Table

ADDRESS_POINT, GEOCODER, MAP = "address_point", "geocoder", "map"
NUMBERS = ("latitude", "longitude", "position_error_m")


@dataclass
class Positions:
    """It writes what it finds into the table. `why_not` has the cause for each row that it could not locate."""

    table: Table
    why_not: dict[int, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        table = self.table
        self.why_not = dict.fromkeys(
            np.flatnonzero(np.isnan(table["latitude"])).tolist(), "There are no address points."
        )
        if table.estimated is not None or table.has("located_by"):
            sources = table["located_by"]
            estimated = (sources == GEOCODER) | (False if table.estimated is None else table.estimated)
            unstated = np.isnan(table["position_error_m"]) & ~np.isnan(table["latitude"])
            rows = np.flatnonzero(estimated & unstated).tolist()
            self.put(((row, Found(*self._place(row), GEOCODER_ERROR_M)) for row in rows), GEOCODER)

    def _place(self, row: int) -> tuple[float, float]:
        return self.table["latitude"][row], self.table["longitude"][row]

    def waiting(self) -> dict[int, str]:
        """The address of each row that has no position."""
        rows = list(self.why_not)
        return dict(zip(rows, self.table.values("address", rows), strict=True)) if rows else {}

    def put(self, answers: Iterable[tuple[int, Found | str]], source: str) -> int:
        found = {}
        for row, answer in answers:
            if isinstance(answer, str):
                self.why_not[row] = answer
            else:
                found[row] = answer
                self.why_not.pop(row, None)
        if found:
            for name, numbers in zip(NUMBERS, np.array(list(found.values()), dtype=float).T, strict=True):
                self.table.put(name, list(found), numbers)
            self.table.put("located_by", list(found), source)
        return len(found)

    def locate(self, fetch: Fetch) -> None:
        waiting = self.waiting()
        if count := self.put(zip(waiting, locate_all(waiting.values(), fetch), strict=True), ADDRESS_POINT):
            self.table.notes.append(f"Rows that were located among the address points: {count:,}.")

    def note_the_rest(self) -> None:
        if self.why_not:
            row, why = next(iter(self.why_not.items()))
            self.table.notes.append(
                f"Rows that have an address and no position: {len(self.why_not):,}. A study is incomplete until each"
                f" is placed. The first is row {self.table.row_numbers[row]}. {why}"
            )
