"""The Census Bureau geocoder's batch reply, which has no header: id, address, match, kind, found address, "lon,lat"."""

from collections.abc import Iterable, Iterator, Sequence

from mvdds_ops.core.tables.faults import Faults, quoted
from mvdds_ops.core.tables.header import Vocabulary
from mvdds_ops.core.tables.sheet import Sheet, Source, collect

_HEADINGS = ["id", "address", "longitude", "latitude"]


def is_census_batch(first_row: Sequence[str]) -> bool:
    return len(first_row) >= 3 and first_row[2] in ("Match", "No_Match", "Tie")


def read_census_batch(source: Source, vocabulary: Vocabulary, records: Iterable[tuple[int, list[str]]]) -> Sheet:
    """An address that was not found is refused: leaving it out could let a site pass."""
    faults = Faults(source.name)

    def rows() -> Iterator[tuple[int, list[str]]]:
        for number, row in records:
            if len(row) >= 6 and row[2] == "Match" and row[5].count(",") == 1:
                yield number, [row[0], row[1], *row[5].split(",")]
            elif any(row):
                cause = f"The Census geocoder found no position for {quoted(' '.join(row[1:2]))}."
                faults.add(number, "", f"{cause} Correct the address, or survey it and use a list with coordinates.")

    sheet = collect(source, vocabulary.match(_HEADINGS, source.name, None), rows())
    faults.stop()
    sheet.notes.append("Read as a Census geocoder batch reply. Its positions are estimates along the street.")
    return sheet
