"""Streaming one table's records out of a zip."""

import io
import re
import unicodedata
import zipfile
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass
from datetime import date
from itertools import islice
from typing import TypeVar

from mvdds_ops.core.tables.coordinates import parse_point
from mvdds_ops.core.tables.dates import parse_date
from mvdds_ops.core.tables.numbers import parse_number
from mvdds_ops.errors import InputError
from mvdds_ops.text import LEGACY_ENCODING, marked_encoding
from mvdds_ops.zips import members_named

Value = TypeVar("Value")

MAX_EXPANDED_MB = 10_240
MAX_RECORD_CHARACTERS = 20_000
MAX_KEPT_RECORDS = 1_000_000
_KEPT_UNCOUNTED = 100_000

# The number of fields in 2015 and today. The FCC adds fields only at the end.
FIELD_COUNTS = {
    "HD": (50, 59),
    "EN": (27, 30),
    "MK": (20, 23),
    "LO": (51, 51),
    "AN": (36, 38),
    "FR": (29, 30),
    "PA": (22, 24),
    "EM": (16, 16),
    "SG": (15, 15),
}


class UnusableRecord(InputError):
    """A fault in one license's data, which need not stop the others."""


@dataclass(frozen=True, slots=True)
class Entry:
    """One record. Fields count from 0, which is the table's name."""

    where: str
    fields: list[str]
    shifted: bool = False

    @property
    def system_id(self) -> str:
        return self.fields[1]

    def text(self, position: int) -> str:
        if self.shifted:
            raise UnusableRecord(
                f"{self.where}: The record has more fields than the others, so they cannot be told apart."
            )
        return " ".join(self.fields[position].split())

    def _parsed(self, parse: Callable[..., Value], *texts: str) -> Value:
        try:
            return parse(*texts)
        except InputError as error:
            raise UnusableRecord(f"{self.where}: {error}") from None

    def number(self, position: int) -> float | None:
        text = self.text(position)
        return self._parsed(parse_number, text) if text else None

    def day(self, position: int) -> date | None:
        text = self.text(position)
        return self._parsed(parse_date, text) if text else None

    def point(self, position: int) -> tuple[float, float] | None:
        """From eight fields: degrees, minutes, seconds and hemisphere of the latitude, then of the longitude."""
        parts = [self.text(position + offset) for offset in range(8)]
        if not all(parts):
            return None
        parts = [f"0{part}" if part.startswith(".") else part for part in parts]
        return self._parsed(parse_point, " ".join(parts[:4]), " ".join(parts[4:]))


def _mended(line: str) -> str:
    """The FCC writes Windows-1252. An editor may have saved the file again as UTF-8."""
    if re.search("[\udc80-\udcff]", line):
        return line.encode("utf-8", "surrogateescape").decode(LEGACY_ENCODING, "replace")
    return unicodedata.normalize("NFC", line.lstrip("\ufeff"))


class UlsArchive:
    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self.name = name
        self._archive = archive
        self._members = {table: members_named(archive, f"{table}.dat") for table in (*FIELD_COUNTS, "AD")}
        if twice := next((table for table, members in self._members.items() if len(members) > 1), None):
            raise InputError(f"{name}: the zip has more than one {twice}.dat. Import each of the FCC's zips by itself.")
        if not self.has("HD"):
            raise InputError(f"{name}: the zip has no HD.dat, so it is not a ULS public-access file of licenses.")
        if self.has("AD"):
            raise InputError(f"{name}: the zip holds applications. Use a file of licenses, whose name begins with l_.")

    def has(self, table: str) -> bool:
        return bool(self._members[table])

    def _lines(self, table: str) -> Iterator[str]:
        with self._archive.open(self._members[table][0]) as member:
            encoding = marked_encoding(member.read(200)) or "utf-8"
            member.seek(0)
            text = io.TextIOWrapper(member, encoding, "surrogateescape")
            while line := text.readline(MAX_RECORD_CHARACTERS):
                yield line if line.isascii() else _mended(line)

    def _texts(self, table: str) -> Iterator[tuple[int, str]]:
        """Each record with its first line's number. A line break typed into a field spreads it over lines."""
        starts_record, least = re.compile(rf"{table}\|[0-9]+\|").match, min(FIELD_COUNTS[table]) - 1
        first, text = 0, ""
        for number, line in enumerate(self._lines(table), start=1):
            if starts_record(line):
                if text:
                    yield first, text
                first, text = number, line
            elif text and min(text.count("|"), line.count("|")) < least:
                text += line
            elif line.strip("| \t\n\x1a"):
                raise InputError(f"{self.name}, {table}.dat, line {number}: This is not a ULS {table} record.")
            if len(text) >= MAX_RECORD_CHARACTERS:
                raise InputError(
                    f"{self.name}, {table}.dat, line {first}: "
                    f"The record is longer than the limit of {MAX_RECORD_CHARACTERS:,} characters."
                )
        if text:
            yield first, text

    def entries(self, table: str, system_ids: Container[str] | None = None) -> Iterator[Entry]:
        """All of a table's records, or those of some licenses."""
        if not self.has(table) or (system_ids is not None and not system_ids):
            return
        usual = set(FIELD_COUNTS[table])
        for index, (number, text) in enumerate(self._texts(table)):
            if index == 0:
                usual.add(text.count("|") + 1)
            if system_ids is not None and text[3 : text.index("|", 3)] not in system_ids:
                continue
            where, fields = f"{self.name}, {table}.dat, line {number}", text.replace("\0", "").split("|")
            if len(fields) < min(FIELD_COUNTS[table]):
                raise InputError(
                    f"{where}: The record has {len(fields)} fields and needs {min(FIELD_COUNTS[table])}. "
                    "The file may be cut short."
                )
            yield Entry(where, fields, shifted=len(fields) not in usual)

    def select(
        self, table: str, system_ids: Container[str] | None = None, wanted: Callable[[Entry], bool] | None = None
    ) -> list[Entry]:
        """Records to hold in memory. A record takes a kilobyte, so very many are counted first."""

        def first(count: int) -> Iterator[Entry]:
            return islice(filter(wanted, self.entries(table, system_ids)), count)

        if len(found := list(first(_KEPT_UNCOUNTED))) < _KEPT_UNCOUNTED:
            return found
        found.clear()
        if sum(1 for _ in first(MAX_KEPT_RECORDS + 1)) > MAX_KEPT_RECORDS:
            raise InputError(
                f"{self.name}: more than the limit of {MAX_KEPT_RECORDS:,} records match. Narrow the band."
            )
        return list(first(MAX_KEPT_RECORDS))
