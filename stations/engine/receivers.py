"""Lists of receivers, held as columns so that millions fit. NaN and NaT stand for what is not known."""

import hashlib
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from mvdds_ops.errors import InputError
from mvdds_ops.rules.notices import FIRST_CONSENT

if TYPE_CHECKING:
    from mvdds_ops.core.tables.table import Table

# The text of the rows at some indices. A large file's ids are read only for the rows that are shown.
Texts = Callable[[Any], list[str]]


@dataclass(frozen=True, eq=False)
class Coded:
    """A column with few different values, and each row's index among them."""

    values: list[Any]
    codes: np.ndarray

    @classmethod
    def of(cls, items: Iterable[Any]) -> Self:
        seen: dict[Any, int] = {}
        codes = np.fromiter((seen.setdefault(item, len(seen)) for item in items), dtype=np.int32)
        return cls(list(seen), codes)

    def __getitem__(self, index: int) -> Any:
        return self.values[self.codes[index]]


def _satellites(given: Any) -> tuple[float, ...]:
    return tuple(map(float, given.replace(",", " ").split() if isinstance(given, str) else given or ()))


def _pick(items: Sequence[Any] | None, indices: Any) -> list[str]:
    return [""] * len(indices) if items is None else [str(items[index] or "") for index in indices]


@dataclass(frozen=True, eq=False)
class Receivers:
    """`key` is the caller's own number for each row: a stored record's, or the row in the file."""

    latitude: np.ndarray
    longitude: np.ndarray
    key: np.ndarray
    id: Texts
    operator: Coded
    file_name: str
    file_sha256: str

    TEXTS: ClassVar[tuple[str, ...]] = ("id", "address")
    CODED: ClassVar[dict[str, Callable[[Any], Any]]] = {
        "operator": lambda name: name or "",
        "use": lambda use: use or "",
        "satellites_deg_west": _satellites,
    }

    def __len__(self) -> int:
        return len(self.latitude)

    @classmethod
    def column_names(cls) -> list[str]:
        return [each.name for each in fields(cls) if not each.name.startswith("file_")]

    @classmethod
    def _column(cls, name: str, given: Any, count: int) -> Any:
        if name in cls.TEXTS:
            return given if callable(given) else partial(_pick, given)
        if name in cls.CODED:
            if given is None:
                given = Coded([None], np.broadcast_to(np.int32(0), count))
            elif not isinstance(given, Coded):
                given = Coded.of(tuple(item) if isinstance(item, list) else item for item in given)
            return Coded([cls.CODED[name](value) for value in given.values], given.codes)
        if name == "key":
            return np.arange(1, count + 1) if given is None else np.asarray(given, dtype=np.int64)
        dtype = "datetime64[D]" if name.endswith("_on") else "float64"
        values = np.asarray(given, dtype=dtype)
        if name.endswith("_signed_on"):
            values = np.where(values < np.datetime64(FIRST_CONSENT), np.datetime64("NaT"), values)
        return np.broadcast_to(values, count)

    @classmethod
    def of(cls, latitude: Any, longitude: Any, *, file_name: str = "", file_sha256: str = "", **given: Any) -> Self:
        """From lists or arrays named as the fields. None is an empty cell, or a whole column of them."""
        given |= {"latitude": latitude, "longitude": longitude}
        columns = {name: cls._column(name, given.pop(name, None), len(latitude)) for name in cls.column_names()}
        if given:
            raise TypeError(f"{cls.__name__} has no column {', '.join(given)}.")
        if not (np.isfinite(columns["latitude"]).all() and np.isfinite(columns["longitude"]).all()):
            raise InputError("Every receiver needs a latitude and a longitude.")
        return cls(file_name=file_name, file_sha256=file_sha256, **columns)

    @classmethod
    def from_table(cls, table: "Table", rows: np.ndarray | None = None) -> Self:
        """All its rows, or those at these indices."""
        kept = slice(None) if rows is None else rows

        def column(name: str) -> Any:
            if name in cls.TEXTS:
                return lambda indices: table.values(name, indices if rows is None else rows[indices])
            if name in cls.CODED:
                values, codes = table.distinct(name)
                return Coded(values, codes[kept])
            return table[name][kept]

        names = [name for name in cls.column_names() if table.has(name) or name in ("latitude", "longitude")]
        given = {name: column(name) for name in names}
        return cls.of(key=table.row_numbers[kept], file_name=table.name, file_sha256=table.sha256, **given)

    def take(self, rows: np.ndarray) -> Self:
        """The receivers at these indices."""

        def cut(column: Any) -> Any:
            if isinstance(column, Coded):
                return Coded(column.values, column.codes[rows])
            return (lambda indices: column(rows[indices])) if callable(column) else column[rows]

        return replace(self, **{name: cut(getattr(self, name)) for name in self.column_names()})

    def labels(self, indices: Any) -> list[str]:
        """Each row's id, or else where to find it."""
        word = "row" if self.file_name else "no."
        keys = self.key[indices].tolist()
        return [name or f"{word} {key}" for name, key in zip(self.id(indices), keys, strict=True)]

    def sha256(self) -> str:
        """Of the file, or else of every column that the calculation reads."""
        if self.file_sha256:
            return self.file_sha256
        digest = hashlib.sha256()
        for name in self.column_names():
            if isinstance(column := getattr(self, name), Coded):
                digest.update(json.dumps(column.values).encode() + column.codes.astype("<i4").tobytes())
            elif name == "position_error_m" and np.isnan(column).all():
                continue  # as for a list that was studied before dishes had one
            elif name != "key" and name not in self.TEXTS:
                digest.update(column.tobytes())
        return digest.hexdigest()


@dataclass(frozen=True, eq=False)
class DbsReceivers(Receivers):
    """`shielding_db` is the surveyed loss through buildings. A waiver holds up to the agreed level, if there is one."""

    address: Texts
    installed_on: np.ndarray
    height_agl_m: np.ndarray
    ground_elevation_m: np.ndarray
    satellites_deg_west: Coded
    shielding_db: np.ndarray
    waiver_signed_on: np.ndarray
    agreed_epfd_dbw_m2_4khz: np.ndarray
    position_error_m: np.ndarray = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        if self.position_error_m is None:
            object.__setattr__(self, "position_error_m", np.broadcast_to(np.nan, len(self)))


@dataclass(frozen=True, eq=False)
class NgsoReceivers(Receivers):
    use: Coded
    construction_started_on: np.ndarray
    in_service_on: np.ndarray
    agreement_signed_on: np.ndarray
