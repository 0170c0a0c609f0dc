"""Spectrum traces as analyzers save them: settings, one to a line, and then the points.

Keysight X-Series and FieldFox (.csv), Rohde & Schwarz (.dat) and Anritsu (.spa or .csv). An analyzer has already
applied its level offset to the points that it saves.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

from mvdds_ops.errors import InputError

_MAKERS = {
    "Anritsu": r"^P_0\s*[=,]",
    "Rohde & Schwarz": r"^Values;",
    "Keysight FieldFox": r"^! ?FILETYPE",
    "Keysight": r"^DATA,*\s*$",
}
_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
# Volts are across 50 ohms.
_TO_DBM: dict[str, Callable[[float], float]] = {
    "dbm": lambda level: level,
    "dbw": lambda level: level + 30,
    "dbv": lambda level: level + 13.01,
    "dbmv": lambda level: level - 46.99,
    "dbuv": lambda level: level - 106.99,
    "w": lambda level: 10 * math.log10(level) + 30,
    "v": lambda level: 20 * math.log10(level) + 13.01,
}
_NUMBER = r"[-+]?[0-9]*[.,]?[0-9]+(?:[eE][-+]?[0-9]{1,3})?"
_SETTING = re.compile(r"!? ?(FREQ UNIT|DATA UNIT|DATA|RBW)[ ]+(.*)|!? ?([A-Za-z][^=;,]*)[=;,](.*)")
_ANRITSU_POINT = re.compile(r"P_[0-9]+\s*[=,]\s*([^,\s]+)\s*,\s*([^,\s]+)[\s,]*([A-Za-z]*)")


@dataclass(frozen=True)
class Trace:
    """`points` are MHz and dBm, in order of frequency. The rest is None where the file does not say."""

    points: list[tuple[float, float]]
    maker: str = ""
    resolution_khz: float | None = None
    offset_db: float | None = None


def _plain(text: str) -> str:
    return re.sub(r"[^a-z0-9/]", "", text.lower().replace("µ", "u").replace("μ", "u"))


class _File:
    def __init__(self, text: str, name: str, maker: str) -> None:
        self.name, self.maker = name, maker
        self.lines = list(enumerate(map(str.strip, text.splitlines()), 1))
        self.settings: dict[str, list[str]] = {}
        for _, line in self.lines:
            if not line.startswith("P_") and (found := _SETTING.fullmatch(line)):
                self.settings.setdefault(_plain(found[1] or found[3]), []).append((found[2] or found[4] or "").strip())

    def text(self, *keys: str) -> str:
        return next((self.settings[key][0].strip(";, ") for key in keys if key in self.settings), "")

    def numbers(self, key: str, unit: float = 1.0) -> list[float]:
        """Each value of a setting, times the factor of any unit of frequency after it."""
        found = (re.match(rf"({_NUMBER})[\s;,]*([A-Za-z]*)", text) for text in self.settings.get(key, ()))
        return [float(each[1].replace(",", ".")) * _HERTZ.get(each[2].lower(), unit) for each in found if each]

    def points(self, hertz: float, to_dbm: Callable[[float], float]) -> list[tuple[float, float]]:
        """Where a line has several traces, or a detector's two peaks, the highest counts."""
        points = []
        start = next((number for number, line in self.lines if re.match(r"DATA,*$|BEGIN|Values;", line)), 0)
        for number, line in self.lines:
            if self.maker == "Anritsu":
                if not line.startswith("P_"):
                    continue
                found = _ANRITSU_POINT.match(line)
                cells, hertz = ([found[2], found[1]], _HERTZ.get(found[3].lower(), 1e6)) if found else ([], 0)
            elif re.match(r"[-+.0-9]", line) and number > start:
                cells = re.split("[;]" if ";" in line else "[,\t]", line.rstrip(";,"))
            else:
                continue
            try:
                frequency, *levels = (float(cell.replace(",", ".")) for cell in cells)
                points.append((frequency * hertz / 1e6, to_dbm(max(levels))))
                if not all(map(math.isfinite, (frequency, *levels))):
                    raise ValueError
            except ValueError:
                raise InputError(f'{self.name}, line {number}: "{line[:40]}" is not a frequency and a level.') from None
        return points


def read_analyzer_file(text: str, name: str) -> Trace | None:
    """None if it is not such a file."""
    maker = next((maker for maker, mark in _MAKERS.items() if re.search(mark, text, re.MULTILINE)), None)
    if maker is None:
        return None
    file = _File(text, name, maker)
    if found := re.search(r"\bS[12][12]\b|VSWR|Return Loss|DTF", file.text("data"), re.IGNORECASE):
        raise InputError(f"{name}: this is a sweep of {found[0]} from a network analyzer, not a spectrum.")
    across = file.text("xaxisunits", "xunit", "frequnit") or "Hz"
    # Anritsu numbers its units, and 0 is dBm.
    level = file.text("yaxisunits", "yunit", "dataunit", "units") or "no stated unit"
    level = "dBm" if maker == "Anritsu" and re.fullmatch(r"0(\.0*)?", level) else level
    if _plain(across) not in _HERTZ or _plain(level) not in _TO_DBM:
        raise InputError(f"{name}: the trace has {level[:30]} against {across[:30]}. Save it as dBm against frequency.")
    points = file.points(_HERTZ[_plain(across)], _TO_DBM[_plain(level)])
    declared = sum(file.numbers("values")) or max(
        file.numbers("numberofpoints") + file.numbers("uidatapoints"), default=0
    )
    if len(points) < declared or (maker.endswith("FieldFox") and not any(line == "END" for _, line in file.lines)):
        raise InputError(f"{name}: the file stops after {len(points):,} points. It was probably cut short.")
    widths_hz = {width for width in file.numbers("rbw", 1e6 if maker == "Anritsu" else 1.0) if width > 0}
    if len(widths_hz) > 1:
        raise InputError(f"{name}: its traces have different resolution bandwidths. Save one trace to a file.")
    offsets = [
        each[0] for key in ("refleveloffset", "leveloffset", "referenceleveloffset") if (each := file.numbers(key))
    ]
    offsets += [-gain for gain in file.numbers("externalgain")[:1]]
    return Trace(
        sorted(points), maker, widths_hz.pop() / 1000 if widths_hz else None, sum(offsets) if offsets else None
    )
