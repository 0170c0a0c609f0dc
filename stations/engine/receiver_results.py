"""What a study found at each DBS receiver, and the one compact file that keeps it."""

import io
import json
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from mvdds_ops.radio.flux import chunks
from mvdds_ops.radio.geometry import Floats, geodesic
from stations.engine.receivers import Coded, DbsReceivers

STATUSES = ("ok", "exceeds", "waived", "not_of_record")
OK, EXCEEDS, WAIVED, NOT_OF_RECORD = range(len(STATUSES))
STATUS_LABELS = dict(zip(STATUSES, ("Within the limit", "Exceeds", "Waived", "Not of record"), strict=True))
_ARRAYS = ("amsl_m", "epfd_dbw_m2_4khz", "region", "status", "terrain_db")
_OPTIONAL = ("site_ground_m", "ground_unknown")
_FACTS = ("site_latitude", "site_longitude", "heights_agl_m", "region_names", "region_limits")


@dataclass(frozen=True, eq=False)
class ReceiverResults:
    """`status` indexes STATUSES, and `region` the regions' names and limits.

    `terrain_db` has a row for each of `heights_agl_m`, or none without terrain. It is NaN over unknown ground.
    Where the site's elevation is in dispute, `site_ground_m` has the one that is worse for each dish.
    """

    receivers: DbsReceivers
    site_latitude: float
    site_longitude: float
    heights_agl_m: list[float]
    region_names: list[str]
    region_limits: list[float]
    amsl_m: Floats
    epfd_dbw_m2_4khz: Floats
    region: np.ndarray
    status: np.ndarray
    terrain_db: Floats
    site_ground_m: Floats | None = None
    ground_unknown: np.ndarray | None = None

    csv_header: ClassVar = (
        *("id", "distance_m", "epfd_dbw_m2_4khz", "limit_dbw_m2_4khz", "margin_db", "shielding_db", "status"),
        *("latitude", "longitude", "operator", "address", "ground"),
    )

    def __len__(self) -> int:
        return len(self.status)

    @property
    def key(self) -> np.ndarray:
        return self.receivers.key

    @property
    def latitude(self) -> Floats:
        return self.receivers.latitude

    @property
    def longitude(self) -> Floats:
        return self.receivers.longitude

    @cached_property
    def limit_dbw_m2_4khz(self) -> Floats:
        return np.array(self.region_limits)[self.region]

    @cached_property
    def margin_db(self) -> Floats:
        return self.limit_dbw_m2_4khz - self.epfd_dbw_m2_4khz

    @cached_property
    def distance_m(self) -> Floats:
        """Along the ground."""
        return self._distance_m(slice(None))

    @cached_property
    def shielding_db(self) -> Floats:
        """The buildings' loss, and the terrain's for the least shielded antenna."""
        return self._shielding_db(slice(None))

    def _distance_m(self, rows: Any) -> Floats:
        return geodesic(self.site_latitude, self.site_longitude, self.latitude[rows], self.longitude[rows])[1]

    def _shielding_db(self, rows: Any) -> Floats:
        terrain_db = np.nan_to_num(self.terrain_db[:, rows]).min(axis=0) if len(self.terrain_db) else 0.0
        return np.nan_to_num(self.receivers.shielding_db[rows]) + terrain_db

    @property
    def counts(self) -> dict[str, int]:
        each = {name: int(np.count_nonzero(self.status == code)) for code, name in enumerate(STATUSES)}
        return {"total": len(self), **each}

    def worst(self, count: int, statuses: Collection[str] | None = None) -> np.ndarray:
        """Indices of those that exceed, then the waived, those within the limit and the rest, each by margin."""
        found = np.empty(0, dtype=np.int64)
        for code in (EXCEEDS, WAIVED, OK, NOT_OF_RECORD):
            wanted = count - len(found)
            if wanted > 0 and (statuses is None or STATUSES[code] in statuses):
                rows = np.flatnonzero(self.status == code)
                if len(rows) > wanted:
                    rows = np.sort(rows[np.argpartition(self.margin_db[rows], wanted)[:wanted]])
                found = np.append(found, rows[np.argsort(self.margin_db[rows], kind="stable")])
        return found

    def _columns(self, indices: np.ndarray) -> dict[str, list[Any]]:
        listed, unknown = self.receivers, self.ground_unknown
        return {
            "index": indices.tolist(),
            "key": listed.key[indices].tolist(),
            "id": listed.labels(indices),
            "operator": [listed.operator.values[code] for code in listed.operator.codes[indices].tolist()],
            "address": listed.address(indices),
            "latitude": self.latitude[indices].tolist(),
            "longitude": self.longitude[indices].tolist(),
            "amsl_m": self.amsl_m[indices].round(2).tolist(),
            "distance_m": self._distance_m(indices).round(1).tolist(),
            "epfd_dbw_m2_4khz": self.epfd_dbw_m2_4khz[indices].round(4).tolist(),
            "limit_dbw_m2_4khz": self.limit_dbw_m2_4khz[indices].tolist(),
            "margin_db": self.margin_db[indices].round(4).tolist(),
            "shielding_db": self._shielding_db(indices).round(4).tolist(),
            "status": [STATUSES[code] for code in self.status[indices].tolist()],
            "ground": [""] * len(indices)
            if unknown is None
            else np.where(unknown[indices], "unknown", "known").tolist(),
        }

    def rows(self, indices: Any) -> list[dict[str, Any]]:
        columns = self._columns(np.asarray(indices, dtype=np.int64))
        return [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]

    def row(self, index: int) -> dict[str, Any]:
        return self.rows([index])[0]

    def csv_rows(self) -> Iterator[tuple[Any, ...]]:
        for part in chunks(len(self)):
            columns = self._columns(np.arange(*part.indices(len(self))))
            yield from zip(*(columns[name] for name in self.csv_header), strict=True)

    def to_bytes(self) -> bytes:
        """A compressed NumPy archive with nothing pickled in it."""
        arrays = {name: getattr(self, name) for name in (*_ARRAYS, *_OPTIONAL) if getattr(self, name) is not None}
        listed: dict[str, Any] = {}
        for name in self.receivers.column_names():
            if isinstance(column := getattr(self.receivers, name), Coded):
                listed[name], arrays[f"listed_{name}"] = column.values, column.codes
            elif callable(column):
                listed[name] = column(np.arange(len(self)))
            else:
                arrays[f"listed_{name}"] = column
        listed |= {"file_name": self.receivers.file_name, "file_sha256": self.receivers.file_sha256}
        facts = json.dumps({"listed": listed, **{name: getattr(self, name) for name in _FACTS}})
        np.savez_compressed(content := io.BytesIO(), facts=np.frombuffer(facts.encode(), dtype=np.uint8), **arrays)
        return content.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> Self:
        with np.load(io.BytesIO(content), allow_pickle=False) as archive:
            facts = json.loads(archive["facts"].tobytes())
            listed = facts.pop("listed")
            for name in DbsReceivers.column_names():
                if f"listed_{name}" in archive:
                    column = archive[f"listed_{name}"]
                    listed[name] = Coded(listed[name], column) if name in listed else column
            arrays = {name: archive[name] for name in (*_ARRAYS, *_OPTIONAL) if name in archive}
            return cls(DbsReceivers.of(**listed), **facts, **arrays)
