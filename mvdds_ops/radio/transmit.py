"""Transmitting antennas and their patterns.

A pattern's gains are in dB relative to its peak. Its azimuth is clockwise from boresight and its elevation is up from
boresight, both in degrees and in the antenna's own frame, after the mechanical downtilt.
"""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from mvdds_ops.errors import InputError
from mvdds_ops.radio.geometry import Floats, angles, direction, rotate, wrap_deg


@dataclass(frozen=True)
class Pattern:
    kind: ClassVar[str]
    has_azimuth: ClassVar[bool] = True

    @property
    def description(self) -> str:
        return self.kind.capitalize()

    def gain_along_db(self, unit: Floats) -> Floats:
        """The gain along unit vectors whose components are right, forward and up."""
        raise NotImplementedError

    def gain_db(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Floats:
        return self.gain_along_db(direction(azimuth_deg, elevation_deg))

    def as_json(self) -> dict[str, Any]:
        fields = {name: list(value) if isinstance(value, tuple) else value for name, value in asdict(self).items()}
        return {"kind": self.kind, **fields}


def _f1336_db(x: Floats) -> Floats:
    """ITU-R F.1336 with peak side lobes, at x beamwidths from the axis."""
    return -12 * np.minimum(x, 1) ** 2 - 15 / np.log(10) * np.log(np.maximum(x, 1))


@dataclass(frozen=True)
class Isotropic(Pattern):
    kind = "isotropic"
    has_azimuth = False

    def gain_along_db(self, unit: Floats) -> Floats:
        return np.zeros(unit.shape[1:])


@dataclass(frozen=True)
class Omni(Pattern):
    kind = "omni"
    has_azimuth = False
    beamwidth_el_deg: float

    @property
    def description(self) -> str:
        return f"Omnidirectional, {self.beamwidth_el_deg:g}° in elevation (ITU-R F.1336)"

    def gain_along_db(self, unit: Floats) -> Floats:
        return _f1336_db(np.degrees(np.arcsin(np.minimum(np.abs(unit[2]), 1))) / self.beamwidth_el_deg)


@dataclass(frozen=True)
class Sector(Pattern):
    kind = "sector"
    beamwidth_az_deg: float
    beamwidth_el_deg: float

    @property
    def description(self) -> str:
        return f"Sector, {self.beamwidth_az_deg:g}° × {self.beamwidth_el_deg:g}° (ITU-R F.1336)"

    def gain_along_db(self, unit: Floats) -> Floats:
        right, forward, up = unit.reshape(3, -1)
        az3, el3 = self.beamwidth_az_deg, self.beamwidth_el_deg
        # The beam is an ellipse. `upright` is the squared sine of the angle around it, and `wide` is 1 / its width².
        upright = up * up / np.maximum(right * right + up * up, 1e-30)
        wide = np.full(len(up), az3**-2.0)
        behind = np.flatnonzero(forward < 0)
        upright[behind] = up[behind] ** 2
        if az3 < 180:
            azimuth_deg = np.degrees(np.arctan2(np.abs(right[behind]), forward[behind]))
            turned = np.sin(np.pi / 2 * np.maximum(azimuth_deg - az3, 0) / (180 - az3)) ** 2
            wide[behind] = (1 - turned) / az3**2 + turned / el3**2
        off_axis_deg = np.degrees(np.arccos(np.clip(forward, -1, 1)))
        return _f1336_db(off_axis_deg * np.sqrt((1 - upright) * wide + upright / el3**2)).reshape(unit.shape[1:])


def _cut(label: str, angle_deg: ArrayLike, gain_db: ArrayLike) -> tuple[tuple[float, ...], tuple[float, ...]]:
    angle, gain = np.asarray(angle_deg, dtype=float), np.asarray(gain_db, dtype=float)
    if angle.ndim != 1 or angle.shape != gain.shape or not len(angle):
        raise InputError(f"The {label} cut needs one gain for each angle.")
    if not (np.isfinite(angle).all() and np.isfinite(gain).all()):
        raise InputError(f"The {label} cut holds a value that is not a number.")
    distinct, place = np.unique(wrap_deg(angle).round(6), return_inverse=True)
    highest = np.full(len(distinct), -np.inf)
    np.maximum.at(highest, place, gain)
    return tuple(distinct.tolist()), tuple((highest - highest.max()).round(6).tolist())


@dataclass(frozen=True)
class TwoCut(Pattern):
    """A vendor's horizontal and vertical cuts. The vertical one may go on past ±90°, over the back of the antenna."""

    kind = "two-cut"
    name: str
    azimuth_deg: tuple[float, ...]
    azimuth_db: tuple[float, ...]
    elevation_deg: tuple[float, ...]
    elevation_db: tuple[float, ...]

    @classmethod
    def of(
        cls, name: str, azimuth_deg: ArrayLike, azimuth_db: ArrayLike, elevation_deg: ArrayLike, elevation_db: ArrayLike
    ) -> Self:
        """Sort each cut and give it a 0 dB peak. An angle that is given twice keeps its higher gain."""
        horizontal, vertical = (
            _cut("horizontal", azimuth_deg, azimuth_db),
            _cut("vertical", elevation_deg, elevation_db),
        )
        if all(abs(angle) > 90 for angle in vertical[0]):
            raise InputError("The vertical cut has no angle in front of the antenna.")
        return cls(name, *horizontal, *vertical)

    @property
    def description(self) -> str:
        return f"{self.name} (two measured cuts)"

    @cached_property
    def _halves(self) -> tuple[tuple[Floats, Floats], tuple[Floats, Floats] | None]:
        """The vertical cut in front and behind, each by elevation above the horizon and relative to the peak."""
        angle, gain = np.array(self.elevation_deg), np.array(self.elevation_db)
        front, rear = np.abs(angle) <= 90, np.abs(angle) >= 90
        # A cut that peaks behind the antenna must not lower the whole front below the stated EIRP.
        ahead = angle[front], gain[front] - gain[front].max()
        if (np.abs(angle) <= 90).all():
            return ahead, None
        rear_deg = wrap_deg(180 - angle[rear])
        order = np.argsort(rear_deg)
        return ahead, (rear_deg[order], np.minimum(gain[rear][order] - self._horizontal_db(180.0), 0))

    @cached_property
    def _around(self) -> tuple[Floats, Floats]:
        angle, gain = self.azimuth_deg, self.azimuth_db
        return np.array([angle[-1] - 360, *angle, angle[0] + 360]), np.array([gain[-1], *gain, gain[0]])

    def _horizontal_db(self, azimuth_deg: Floats | float) -> Floats:
        return np.asarray(np.interp(azimuth_deg, *self._around))

    def gain_along_db(self, unit: Floats) -> Floats:
        """The sum of the cuts. Behind the antenna it rises toward the rear of the vertical cut where that is higher."""
        azimuth_deg, elevation_deg = angles(unit)
        front, rear = self._halves
        vertical_db = np.interp(elevation_deg, *front)
        if rear is not None:
            share = np.maximum(np.abs(azimuth_deg) / 90 - 1, 0)
            vertical_db = vertical_db + share * np.maximum(np.interp(elevation_deg, *rear) - vertical_db, 0)
        return self._horizontal_db(azimuth_deg) + vertical_db


def pattern_from_json(data: dict[str, Any]) -> Pattern:
    kinds: dict[str, Any] = {kind.kind: kind for kind in (Isotropic, Omni, Sector, TwoCut)}
    fields = {name: tuple(value) if isinstance(value, list) else value for name, value in data.items()}
    return kinds[str(fields.pop("kind"))](**fields)


@dataclass(frozen=True)
class Antenna:
    """`azimuth_deg` is clockwise from true north. `downtilt_deg` is mechanical, and down is positive."""

    height_agl_m: float
    eirp_dbm_per_24mhz: float
    pattern: Pattern
    azimuth_deg: float = 0.0
    downtilt_deg: float = 0.0
    occupied_bandwidth_mhz: float = 24.0
    name: str = ""

    @cached_property
    def axes(self) -> Floats:
        """The matrix that turns east, north and up into the antenna's right, forward and up."""
        azimuth, tilt = self.azimuth_deg, self.downtilt_deg
        return direction([azimuth + 90, azimuth, azimuth], [0, -tilt, 90 - tilt]).T

    def gain_along_db(self, unit: Floats) -> Floats:
        """The gain along unit vectors in east, north and up."""
        return self.pattern.gain_along_db(rotate(self.axes, unit))

    def gain_toward_db(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Floats:
        """The gain toward a true azimuth and an elevation above the horizontal."""
        return self.gain_along_db(direction(azimuth_deg, elevation_deg))

    def as_json(self) -> dict[str, Any]:
        return {**asdict(self), "pattern": self.pattern.as_json()}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        return cls(**{**data, "pattern": pattern_from_json(data["pattern"])})
