"""What the formats share: lines of numbers, and cuts in the product's own convention.

A horizontal angle is clockwise from boresight. A vertical angle is up from the horizon in front.
"""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mvdds_ops.errors import InputError

DBD_TO_DBI = 2.15
MAX_LEVEL_DB = 1000

_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,2})?"
_REMARK = re.compile(r"^([-+0-9.,\s]*);\s*[A-Za-z].*")


class Line(NamedTuple):
    file_name: str
    number: int
    text: str

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.file_name}, line {self.number}: {cause}")

    @property
    def is_data(self) -> bool:
        return self.text[0] in "0123456789+-."

    def numbers(self, *counts: int) -> list[float]:
        """The line's numbers, of which there must be one of `counts`. A comma may be a decimal one or a separator."""
        text = self.text.strip(",; \t")
        for parts in (re.split(r"[\s;]+", text.replace(",", ".")), re.split(r"[\s;,]+", text)):
            if len(parts) in counts and all(re.fullmatch(_NUMBER, part) for part in parts):
                values = [float(part) for part in parts]
                if max(map(abs, values)) > MAX_LEVEL_DB:
                    raise self.fault(f'"{text[:40]}" is too large for an angle or a gain.')
                return values
        wanted = "one number" if counts == (1,) else "an angle and a value"
        raise self.fault(f'"{text[:40]}" should be {wanted}.')


def split_lines(text: str, file_name: str) -> list[Line]:
    """Without blank lines and comments. SPLAT! allows one after a semicolon on a line of numbers."""
    lines = (_REMARK.sub(r"\1", line.replace("\u2212", "-")).strip() for line in re.split(r"\r\n|\r|\n", text))
    return [Line(file_name, n, line) for n, line in enumerate(lines, start=1) if line and line[0] not in "#!;"]


def leading_number(text: str) -> float | None:
    found = re.match(r"[+-]?[0-9]{1,9}(?:\.[0-9]+)?", text.strip().replace(",", "."))
    return float(found[0]) if found else None


class Cut(NamedTuple):
    angle_deg: np.ndarray
    level: np.ndarray

    def at(self, angle_deg: np.ndarray | float) -> np.ndarray:
        return np.asarray(np.interp(angle_deg, self.angle_deg, self.level, period=360))


def read_cut(lines: list[Line], *, sign: int = 1, counts: tuple[int, ...] = (2,)) -> Cut:
    """From lines of an angle and a value. `sign` is -1 where the file's angles run the other way."""
    points = np.array([line.numbers(*counts)[:2] for line in lines])
    for line, angle in zip(lines, points[:, 0], strict=True):
        if abs(angle) > 360:
            raise line.fault(f"{angle:g} is not an angle from -360 to 360.")
    return Cut(sign * points[:, 0], points[:, 1])


def check_count(heading: Line, declared: float | None, found: int) -> None:
    """One more is allowed, for the vendors who close the circle."""
    if found < 2 or (declared is not None and not declared <= found <= declared + 1):
        wanted = "at least 2" if declared is None or declared < 2 else f"{declared:g}"
        raise heading.fault(f"This cut should have {wanted} points and has {found}. The file may be cut short.")


def field_to_db(cut: Cut, line: Line) -> Cut:
    """From relative field strength (voltage). A zero is a rounded value, not a perfect null."""
    if cut.level.min() < 0 or cut.level.max() <= 0:
        raise line.fault("The values should be relative field strengths from 0 to 1, not decibels.")
    floor = min(cut.level[cut.level > 0].min(), 0.01 * cut.level.max())
    return Cut(cut.angle_deg, 20 * np.log10(np.maximum(cut.level, floor)))


@dataclass
class Reading:
    """A file's content, with the cuts as gains in dB. `from_ratios` means that they came through `field_to_db`.

    `others` are the same antenna at the file's other frequencies and polarizations.
    """

    file_format: str
    horizontal: Cut
    vertical: Cut | None
    name: str = ""
    manufacturer: str = ""
    gain_dbi: float | None = None
    frequency_mhz: float | None = None
    from_ratios: bool = False
    notes: list[str] = field(default_factory=list)
    stated_tilt_deg: float | None = None
    others: list["Reading"] = field(default_factory=list)
