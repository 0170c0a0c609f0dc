"""NSMA WG16.99.050 and TIA/EIA-804-B: `KEYWORD:,value` lines, with a block of gains for each cut.

Horizontal angles run clockwise, and vertical angles upward from the horizon. A file may hold several frequencies
and polarizations.
"""

import re
from dataclasses import dataclass, field

import numpy as np

from mvdds_ops.radio.pattern_files.cuts import (
    DBD_TO_DBI,
    Cut,
    Line,
    Reading,
    check_count,
    field_to_db,
    leading_number,
    read_cut,
)
from mvdds_ops.radio.pattern_files.levels import as_gains
from mvdds_ops.rules.emissions import BAND

_CLOSE_MHZ = 500
_KEYWORD = re.compile(r"([A-Za-z][A-Za-z0-9]{4,5})\s*:[\s,;]*(.*)")


@dataclass
class _Block:
    heading: Line
    plane: str
    frequency_mhz: float | None
    keywords: dict[str, str] = field(default_factory=dict)
    points: list[Line] = field(default_factory=list)

    @property
    def is_copolar(self) -> bool:
        return len({part.strip() for part in self.keywords.get("POLARI", "").upper().split("/")}) == 1


def is_nsma(lines: list[Line]) -> bool:
    return any(line.text.upper().startswith(("PATCUT", "REVNUM")) for line in lines)


def _blocks(lines: list[Line]) -> tuple[dict[str, str], list[_Block]]:
    keywords: dict[str, str] = {}
    blocks: list[_Block] = []
    for line in lines:
        if found := _KEYWORD.fullmatch(line.text):
            keyword, value = found[1].upper(), found[2].partition("!")[0].strip(",; \t")
            if keyword == "PATCUT":
                blocks.append(_Block(line, value.upper(), leading_number(keywords.get("PATFRE", ""))))
            elif blocks and keyword in ("POLARI", "NUPOIN"):
                blocks[-1].keywords[keyword] = value
            else:
                keywords[keyword] = value
        elif blocks and line.is_data:
            blocks[-1].points.append(line._replace(text=line.text.partition("!")[0]))
    for block in blocks:
        check_count(block.heading, leading_number(block.keywords.get("NUPOIN", "")), len(block.points))
    return keywords, blocks


def _cut(block: _Block) -> Cut:
    """A point may carry a phase. An envelope given for one side only holds for both."""
    cut = read_cut(block.points, counts=(2, 3))
    if cut.angle_deg.min() == 0 and cut.angle_deg.max() <= 180:
        return Cut(np.concatenate([-cut.angle_deg[::-1], cut.angle_deg]), np.concatenate([cut.level[::-1], cut.level]))
    return cut


def _frequencies_used(frequencies: set[float | None]) -> list[float | None]:
    """Those in the band and the next beyond each edge, if it is close. Failing any, the nearest. Mid-band first."""
    low, high = BAND.value
    by_nearness = sorted(frequencies, key=lambda mhz: abs((mhz or 0) - (low + high) / 2))
    first = max((mhz for mhz in frequencies if mhz and low - _CLOSE_MHZ <= mhz <= low), default=low)
    last = min((mhz for mhz in frequencies if mhz and high <= mhz <= high + _CLOSE_MHZ), default=high)
    return [mhz for mhz in by_nearness if mhz and first <= mhz <= last] or by_nearness[:1]


def _reading(level: _Block, upright: _Block | None, unit: str) -> Reading:
    reading = Reading("NSMA", _cut(level), _cut(upright) if upright else None)
    if unit != "LIN":
        return as_gains(reading, level.heading, losses_expected=False, relative_expected=unit not in ("DBI", "DBD"))
    reading.horizontal = field_to_db(reading.horizontal, level.heading)
    reading.vertical = field_to_db(reading.vertical, upright.heading) if reading.vertical and upright else None
    reading.from_ratios = True
    return reading


def read_nsma(lines: list[Line]) -> Reading:
    keywords, blocks = _blocks(lines)
    frequencies = {block.frequency_mhz for block in blocks}
    cuts, sets = (leading_number(keywords.get(keyword, "")) or 0 for keyword in ("NUMCUT", "NOFREQ"))
    if "ENDFIL" not in keywords and len(blocks) < cuts * max(sets, 1):
        raise lines[-1].fault("The file ends before its last cut. It may be cut short.")
    chosen = _frequencies_used(frequencies)
    used = [block for mhz in chosen for block in blocks if block.frequency_mhz == mhz and block.is_copolar]
    level, upright = ([b for b in used if b.plane in planes] for planes in (("H", "AZ"), ("V", "EL")))
    if not level:
        raise lines[-1].fault("The file has no horizontal co-polar cut (PATCUT H or AZ).")
    peak_unit, _, pattern_unit = keywords.get("GUNITS", "DBI/DBR").upper().replace(" ", "").partition("/")
    reading, *others = (
        _reading(level[at % len(level)], upright[at % len(upright)] if upright else None, pattern_unit)
        for at in range(max(len(level), len(upright)))
    )
    reading.others, reading.name, reading.manufacturer = others, keywords.get("MODNUM", ""), keywords.get("ANTMAN", "")
    reading.gain_dbi = leading_number(keywords.get("MDGAIN", ""))
    if reading.gain_dbi is not None and peak_unit == "DBD":
        reading.gain_dbi += DBD_TO_DBI
    reading.frequency_mhz = chosen[0] or leading_number(keywords.get("LOWFRQ", ""))
    reading.stated_tilt_deg = leading_number(keywords.get("ELTILT", ""))
    if len(chosen) > 1:
        reading.notes.append(f"The file has {len(chosen)} frequencies for the band. Each angle takes the highest gain.")
    elif len(frequencies) > 1:
        reading.notes.append(f"The file has {len(frequencies)} frequencies. The one nearest to the band was used.")
    if len(others) >= len(chosen):
        reading.notes.append("The file has more than one polarization. Each angle takes the highest gain.")
    return reading
