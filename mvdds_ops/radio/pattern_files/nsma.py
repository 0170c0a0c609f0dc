"""NSMA WG16.99.050 and TIA/EIA-804-B: `KEYWORD:,value` lines, with a block of gains for each cut.

Horizontal angles run clockwise, and vertical angles upward from the horizon. A file may hold several frequencies
and polarizations.
"""

import re
from dataclasses import dataclass, field

import numpy as np

from mvdds_ops.radio.geometry import wrap_deg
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


def _highest(blocks: list[_Block]) -> Cut | None:
    """Where the file has both polarizations, the higher gain at each angle."""
    cuts = [_cut(block) for block in blocks]
    if len(cuts) < 2:
        return cuts[0] if cuts else None
    angles = np.unique(wrap_deg(np.concatenate([cut.angle_deg for cut in cuts])))
    return Cut(angles, np.max([cut.at(angles) for cut in cuts], axis=0))


def read_nsma(lines: list[Line]) -> Reading:
    keywords, blocks = _blocks(lines)
    if "ENDFIL" not in keywords and len(blocks) < (leading_number(keywords.get("NUMCUT", "")) or 0):
        raise lines[-1].fault("The file ends before its last cut. It may be cut short.")
    frequencies = {block.frequency_mhz for block in blocks}
    center_mhz = sum(BAND.value) / 2
    frequency_mhz = min(frequencies, key=lambda mhz: abs((mhz or 0) - center_mhz), default=None)
    used = [block for block in blocks if block.frequency_mhz == frequency_mhz and block.is_copolar]
    level, upright = ([b for b in used if b.plane in planes] for planes in (("H", "AZ"), ("V", "EL")))
    horizontal, vertical = _highest(level), _highest(upright)
    if horizontal is None:
        raise lines[-1].fault("The file has no horizontal co-polar cut (PATCUT H or AZ).")
    peak_unit, _, pattern_unit = keywords.get("GUNITS", "DBI/DBR").upper().replace(" ", "").partition("/")
    gain_dbi = leading_number(keywords.get("MDGAIN", ""))
    if gain_dbi is not None and peak_unit == "DBD":
        gain_dbi += DBD_TO_DBI
    reading = Reading("NSMA", horizontal, vertical, keywords.get("MODNUM", ""), keywords.get("ANTMAN", ""), gain_dbi)
    reading.frequency_mhz = frequency_mhz or leading_number(keywords.get("LOWFRQ", ""))
    if len(frequencies) > 1:
        reading.notes.append(f"The file has {len(frequencies)} frequencies. The one nearest to the band was used.")
    if len(level) > 1 or len(upright) > 1:
        reading.notes.append("The file has more than one polarization. Each angle takes the highest gain.")
    if pattern_unit == "LIN":
        reading.horizontal = field_to_db(horizontal, level[0].heading)
        reading.vertical = field_to_db(vertical, upright[0].heading) if vertical else None
        reading.from_ratios = True
        return reading
    return as_gains(
        reading, level[0].heading, losses_expected=False, relative_expected=pattern_unit not in ("DBI", "DBD")
    )
