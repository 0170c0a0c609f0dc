"""Point-to-point paths: the FR, EM, PA, SG, LO and AN tables."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from mvdds_ops.core.uls import authorizations
from mvdds_ops.core.uls.archive import Entry, UlsArchive, UnusableRecord

_FR_ANTENNA, _FR_ASSIGNED, _FR_UPPER, _FR_EIRP, _FR_STATUS = (6, 7), 10, 11, 20, 27
_EM_ANTENNA, _EM_ASSIGNED, _EM_CODE = (5, 6), 7, 9
_PA_NUMBER, _PA_ANTENNA, _PA_RECEIVER, _PA_STATUS = 6, (7, 8), 9, 20
_SG_PATH, _SG_FROM, _SG_NUMBER = 6, 7, 11
_LO_NUMBER, _LO_GROUND, _LO_POINT = 8, 18, 19
_AN_LOCATION, _AN_HEIGHT, _AN_GAIN, _AN_PATH = 7, 11, 17, 32
_TERMINATED = "T"

# No channel's center is further than this from its edge, so others need not be looked at twice.
_WIDEST_HALF_CHANNEL_MHZ = 250
_MHZ_PER_UNIT = {"H": 1e-6, "K": 1e-3, "M": 1.0, "G": 1e3}

Key = tuple[str, ...]


@dataclass(frozen=True)
class Link:
    """One frequency on one path, as its receiving end sees it."""

    call_sign: str
    path_number: int
    frequency_mhz: float
    licensee_name: str
    public_safety: bool
    bandwidth_mhz: float | None
    latitude: float
    longitude: float
    ground_elevation_m: float | None
    height_agl_m: float | None
    gain_dbi: float | None
    transmitter_latitude: float | None
    transmitter_longitude: float | None
    transmitter_eirp_dbm: float | None


def bandwidth_mhz(emission_code: str) -> float | None:
    """From an emission designator (§2.202), whose letter stands for the decimal point: 10M0D7W is 10 MHz."""
    found = re.fullmatch(r"([0-9]*)([HKMG])([0-9]*)", emission_code.strip().upper()[:4])
    width = float(f"0{found[1]}.{found[3]}0") * _MHZ_PER_UNIT[found[2]] if found else 0
    return round(width, 6) or None


def _key(entry: Entry, *positions: int) -> Key:
    return entry.system_id, *(entry.fields[position].strip() for position in positions)


def _grouped(archive: UlsArchive, table: str, system_ids: Collection[str], *positions: int) -> dict[Key, list[Entry]]:
    groups = defaultdict(list)
    for entry in archive.entries(table, system_ids):
        groups[_key(entry, *positions)].append(entry)
    return groups


def frequencies_near(archive: UlsArchive, band_mhz: tuple[float, float]) -> Iterator[Entry]:
    """One that cannot be read is kept, to be reported if its license turns out to be active."""
    for entry in archive.entries("FR"):
        if entry.fields[_FR_STATUS].strip() == _TERMINATED or not entry.fields[_FR_ASSIGNED].strip():
            continue
        try:
            low = float(entry.fields[_FR_ASSIGNED])
            high = float(entry.fields[_FR_UPPER].strip() or low)
        except ValueError:
            yield entry
        else:
            if low - _WIDEST_HALF_CHANNEL_MHZ < band_mhz[1] and max(low, high) + _WIDEST_HALF_CHANNEL_MHZ > band_mhz[0]:
                yield entry


class Paths:
    """The tables that describe the paths of some licenses."""

    def __init__(self, archive: UlsArchive, headers: dict[str, Entry]) -> None:
        self._headers = headers
        self._entities = authorizations.licensee_entries(archive, headers)
        self._emissions = _grouped(archive, "EM", headers, *_EM_ANTENNA)
        self._paths = _grouped(archive, "PA", headers, *_PA_ANTENNA)
        self._segments = _grouped(archive, "SG", headers, _SG_PATH)
        self._locations = _grouped(archive, "LO", headers, _LO_NUMBER)
        self._antennas = _grouped(archive, "AN", headers, _AN_LOCATION, _AN_PATH)

    def _channel(self, frequency: Entry) -> tuple[float, float | None]:
        """The center and width. A block of spectrum is given by its two edges."""
        low, high = frequency.number(_FR_ASSIGNED) or 0, frequency.number(_FR_UPPER)
        if high and high > low:
            return round((low + high) / 2, 6), round(high - low, 6)
        emissions = self._emissions.get(_key(frequency, *_FR_ANTENNA), [])
        widths = [bandwidth_mhz(entry.text(_EM_CODE)) for entry in emissions if entry.number(_EM_ASSIGNED) == low]
        return low, max(filter(None, widths), default=None)

    def links(self, frequency: Entry, band_mhz: tuple[float, float]) -> Iterator[Link]:
        """Nothing if the channel is outside the band. Raises UnusableRecord if it has no fixed receiver."""
        center, width = self._channel(frequency)
        half = (width or 0) / 2
        if not (band_mhz[0] <= center <= band_mhz[1] or band_mhz[0] - half < center < band_mhz[1] + half):
            return
        paths = self._paths.get(_key(frequency, *_FR_ANTENNA))
        if not paths:
            raise UnusableRecord("It has no point-to-point path.")
        for path in paths:
            if path.text(_PA_STATUS) != _TERMINATED:
                yield self._link(path, center, width, frequency.number(_FR_EIRP))

    def _location(self, key: Key) -> Entry | None:
        return next(iter(self._locations.get(key, [])), None)

    def _link(self, path: Entry, center_mhz: float, width_mhz: float | None, eirp_dbm: float | None) -> Link:
        header, entity = self._headers[path.system_id], self._entities.get(path.system_id)
        receiver = self._location(_key(path, _PA_RECEIVER))
        if receiver is None or (position := receiver.point(_LO_POINT)) is None:
            raise UnusableRecord("Its receiver has no fixed position.")
        source_key = _key(path, _PA_ANTENNA[0])
        if len(segments := self._segments.get(_key(path, _PA_NUMBER), [])) > 1:
            # The receiver looks at the last passive repeater, whose EIRP is not on file.
            last = max(segments, key=lambda segment: segment.number(_SG_NUMBER) or 0)
            source_key, eirp_dbm = _key(last, _SG_FROM), None
        source = self._location(source_key)
        source_position = source and source.point(_LO_POINT)
        antenna = next(iter(self._antennas.get(_key(path, _PA_RECEIVER, _PA_NUMBER), [])), None)
        return Link(
            call_sign=authorizations.call_sign(header),
            path_number=int(path.number(_PA_NUMBER) or 1),
            frequency_mhz=center_mhz,
            licensee_name=authorizations.holder_of(entity).name if entity else "",
            public_safety=authorizations.service(header) == authorizations.PUBLIC_SAFETY_SERVICE,
            bandwidth_mhz=width_mhz,
            latitude=round(position[0], 7),
            longitude=round(position[1], 7),
            ground_elevation_m=receiver.number(_LO_GROUND),
            height_agl_m=antenna.number(_AN_HEIGHT) if antenna else None,
            gain_dbi=antenna.number(_AN_GAIN) if antenna else None,
            transmitter_latitude=round(source_position[0], 7) if source_position else None,
            transmitter_longitude=round(source_position[1], 7) if source_position else None,
            transmitter_eirp_dbm=eirp_dbm,
        )
