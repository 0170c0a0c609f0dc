"""An address that a file gives in several columns, as address-point lists do."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mvdds_ops.core.tables.cells import factorize
from mvdds_ops.core.tables.columns import Heading, Text


class Part(Text):
    def headings(self) -> list[Heading]:
        """Each name has its own rank, so a file with two of them is not refused."""
        return [Heading(name, rank) for rank, name in enumerate((self.name, *self.aliases))]


PARTS = (
    Part("house_number", aliases=("street_number", "number")),
    Part("street", aliases=("street_name",)),
    Part("unit", aliases=("apartment", "apt", "address_2", "address_line_2")),
    Part("city", aliases=("town", "town_name", "municipality")),
    Part("state", aliases=("region",)),
    Part("zip_code", aliases=("zip", "postcode", "postal_code")),
)


class Address(Text):
    """Text, to which the reader joins any of PARTS. The table has no columns of those names."""


def _one_line(address: str, number: str, street: str, unit: str, city: str, state: str, zip_code: str) -> str:
    first = address or (street and " ".join(filter(None, [number, street, unit])))
    after_street = address.partition(",")[2].casefold()
    if not first or (after_street and (city or zip_code[-4:]).casefold() in after_street):
        return first
    if zip_code.isdigit():
        zip_code = zip_code.zfill(5)  # spreadsheets drop leading zeros
    return ", ".join(filter(None, [first, city, f"{state} {zip_code}".strip()]))


@dataclass
class JoinedAddresses:
    """`pieces` are the values of the address and of each of PARTS. They are joined only for the rows asked for."""

    pieces: list[Any]
    max_length: int | None

    def items(self, indices: np.ndarray | None) -> list[Any]:
        rows = zip(*(piece.items(indices) for piece in self.pieces), strict=True)
        return [_one_line(*row)[: self.max_length] for row in rows]

    def array(self) -> np.ndarray:
        return np.array(self.items(None), dtype=object)

    def distinct(self) -> tuple[list[Any], np.ndarray]:
        return factorize(self.items(None))


def join_parts(column: Address, values: dict[str, Any], headings: dict[str, str]) -> list[str]:
    """Replace the parts in a table's values and headings with the whole. Returns the notes for the user."""
    pieces = [values[column.name], *(values.pop(part.name) for part in PARTS)]
    has_street = column.name in headings or "street" in headings
    given = ", ".join(headings.pop(part.name) for part in PARTS if part.name in headings)
    if not given:
        return []
    if not has_street:
        return [f"Columns that were not used, because none gives the street: {given}."]
    values[column.name] = JoinedAddresses(pieces, column.max_length)
    headings.setdefault(column.name, column.name)
    return [f"Columns that were joined into the address: {given}."]
