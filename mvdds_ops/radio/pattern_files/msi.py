"""MSI, also called Planet: keyword lines, then HORIZONTAL and VERTICAL blocks of losses in dB.

Horizontal angles run clockwise. Vertical angles run downward from the horizon in front, so 90 is straight down.
The gain is in dBd unless it says dBi.
"""

import re
from string import ascii_letters

from mvdds_ops.radio.pattern_files.cuts import DBD_TO_DBI, Cut, Line, Reading, check_count, leading_number, read_cut
from mvdds_ops.radio.pattern_files.levels import as_gains

_BLOCK = re.compile(r"(HORIZONTAL|VERTICAL)(?:[\s,;]+([0-9]{1,6}))?[\s,;]*", re.IGNORECASE)


def is_msi(lines: list[Line]) -> bool:
    return any(_BLOCK.fullmatch(line.text) for line in lines)


def _cut(heading: Line, declared: str | None, lines: list[Line], sign: int) -> Cut:
    check_count(heading, int(declared or 360), len(lines))
    return read_cut(lines, sign=sign)


def _frequency_mhz(text: str) -> float | None:
    number = leading_number(text)
    return (
        number * 1000 if number and ("ghz" in text.lower() or ("mhz" not in text.lower() and number < 20)) else number
    )


def read_msi(lines: list[Line]) -> Reading:
    keywords: dict[str, str] = {}
    blocks: dict[str, tuple[Line, str | None, list[Line]]] = {}
    points: list[Line] | None = None
    for line in lines:
        if block := _BLOCK.fullmatch(line.text):
            if block[1].upper() in blocks:
                raise line.fault(f"This is a second {block[1].upper()} cut. Keep one pattern in each file.")
            points = []
            blocks[block[1].upper()] = line, block[2], points
        elif points is not None and line.is_data:
            points.append(line)
        else:
            keyword, *rest = line.text.split(maxsplit=1)
            keywords.setdefault(keyword.upper().rstrip(":"), "".join(rest))
    for name in ("HORIZONTAL", "VERTICAL"):
        if name not in blocks:
            raise lines[-1].fault(f"The file ends without a {name} cut. It may be cut short.")
    gain = keywords.get("GAIN", "")
    gain_dbi = leading_number(gain)
    if gain_dbi is not None and "dbi" not in gain.lower():
        gain_dbi += DBD_TO_DBI
    reading = Reading(
        "MSI",
        _cut(*blocks["HORIZONTAL"], sign=1),
        _cut(*blocks["VERTICAL"], sign=-1),
        name=keywords.get("NAME") or keywords.get("FILENAME", ""),
        manufacturer=keywords.get("MAKE", ""),
        gain_dbi=gain_dbi,
        stated_tilt_deg=leading_number(
            keywords.get("ELECTRICAL_TILT") or keywords.get("TILT", "").lstrip(ascii_letters + " \t")
        ),
        frequency_mhz=_frequency_mhz(keywords.get("FREQUENCY", "")),
    )
    return as_gains(reading, blocks["HORIZONTAL"][0], losses_expected=True)
