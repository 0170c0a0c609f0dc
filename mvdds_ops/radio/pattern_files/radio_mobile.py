"""Radio Mobile: one gain in dB on each line, at steps of a degree.

The first 360 run clockwise from boresight. Version 2 adds 180 or 181 from the zenith down the front to the nadir,
and version 3 goes on up the back.
"""

import re

import numpy as np

from mvdds_ops.radio.pattern_files.cuts import Cut, Line, Reading
from mvdds_ops.radio.pattern_files.levels import as_gains

_LENGTHS = (360, 540, 541, 720)


def is_radio_mobile(lines: list[Line]) -> bool:
    single = sum(line.is_data and not re.search(r"[\s;]", line.text.strip(",; \t")) for line in lines)
    return single > len(lines) / 2 and not any(re.search(r"\..*,[-0-9]|,.*\.", line.text) for line in lines[:5])


def read_radio_mobile(lines: list[Line]) -> Reading:
    gains = np.array([line.numbers(1)[0] for line in lines])
    if len(gains) not in _LENGTHS:
        raise lines[-1].fault(f"A Radio Mobile pattern has 360, 540 or 720 values, and this file has {len(gains)}.")
    vertical = Cut(90.0 - np.arange(len(gains) - 360), gains[360:]) if len(gains) > 360 else None
    reading = Reading("Radio Mobile", Cut(np.arange(360.0), gains[:360]), vertical)
    return as_gains(reading, lines[0], losses_expected=False)
