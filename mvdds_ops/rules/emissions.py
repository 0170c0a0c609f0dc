"""What a transmitter is measured against: frequency tolerance (§101.107) and the band-edge mask (§101.111)."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import log10

from mvdds_ops.rules.figure import Figure

BAND = Figure((12_200.0, 12_700.0), "MHz", "§101.147(p)")
FREQUENCY_TOLERANCE = Figure(0.005, "percent", "§101.107(a)")
_MHZ_PER_UNIT = {"H": 1e-6, "K": 1e-3, "M": 1.0, "G": 1e3}
MASK_RULE = "§101.111(a)(2)(i)"
MASK_CHANNEL = Figure(24.0, "MHz", MASK_RULE)
MASK_REFERENCE_BAND = Figure(4.0, "kHz", MASK_RULE)
MASK_SPAN = Figure((50.0, 250.0), "percent", MASK_RULE)
MASK_ATTENUATION = Figure((50.0, 80.0), "dB", MASK_RULE)
MASK_FLOOR = Figure(-13.0, "dBm/MHz", MASK_RULE)
MASK_REACH_MHZ = MASK_CHANNEL.value * (MASK_SPAN.value[1] - MASK_SPAN.value[0]) / 100

# Not a rule: a trace with wider gaps than this is too coarse to show that the mask is met.
MAX_TRACE_GAP_MHZ = 1.0


def frequency_error_percent(assigned_mhz: float, measured_mhz: float) -> float:
    return round(100 * abs(measured_mhz - assigned_mhz) / assigned_mhz, 10)


def required_attenuation_db(frequency_mhz: float) -> float | None:
    """Below the mean output power, in 4 kHz. None in the band and beyond the mask's reach.

    P is measured from the center of the 24 MHz channel next to the nearer band edge.
    """
    outside_mhz = round(max(BAND.value[0] - frequency_mhz, frequency_mhz - BAND.value[1]), 9)
    if not 0 < outside_mhz <= MASK_REACH_MHZ:
        return None
    least_db, most_db = MASK_ATTENUATION.value
    attenuation_db = 35 + 0.8 * 100 * outside_mhz / MASK_CHANNEL.value + 10 * log10(MASK_CHANNEL.value)
    return min(max(attenuation_db, least_db), most_db)


def mask_limit_dbm(frequency_mhz: float, mean_power_dbm: float, resolution_khz: float) -> float | None:
    """The highest lawful reading on an analyzer with this resolution bandwidth.

    A reading in a narrower band than the rule's is scaled up, as noise. One in a wider band is never scaled
    down, since all of its power may be in a single spur.
    """
    if (attenuation_db := required_attenuation_db(frequency_mhz)) is None:
        return None
    relative_dbm = mean_power_dbm - attenuation_db - max(0, 10 * log10(MASK_REFERENCE_BAND.value / resolution_khz))
    floor_dbm = MASK_FLOOR.value - max(0, 10 * log10(1000 / resolution_khz))
    return max(relative_dbm, floor_dbm)


@dataclass(frozen=True)
class MaskResult:
    """`margin_db` is the least room under the mask, at `worst_mhz`. `gaps_mhz` are the spans not measured."""

    margin_db: float | None
    worst_mhz: float | None
    gaps_mhz: list[tuple[float, float]]

    @property
    def status(self) -> str:
        if self.margin_db is not None and self.margin_db < 0:
            return "fail"
        return "incomplete" if self.gaps_mhz else "pass"


def judge_trace(trace: Sequence[tuple[float, float]], mean_power_dbm: float, resolution_khz: float) -> MaskResult:
    """`trace` is (MHz, dBm at the transmitter's output), in any order. It must cover both band edges to pass."""
    margins = [
        (round(limit_dbm - level_dbm, 6), frequency_mhz)
        for frequency_mhz, level_dbm in trace
        if (limit_dbm := mask_limit_dbm(frequency_mhz, mean_power_dbm, resolution_khz)) is not None
    ]
    low_mhz, high_mhz = BAND.value
    gaps = []
    for start, end in [(low_mhz - MASK_REACH_MHZ, low_mhz), (high_mhz, high_mhz + MASK_REACH_MHZ)]:
        points = sorted([start, end, *(frequency for _, frequency in margins if start <= frequency <= end)])
        gaps += [(a, b) for a, b in pairwise(points) if round(b - a, 6) > MAX_TRACE_GAP_MHZ]
    margin_db, worst_mhz = min(margins) if margins else (None, None)
    return MaskResult(margin_db, worst_mhz, gaps)


def necessary_bandwidth_mhz(designator: str) -> float | None:
    """From an emission designator (§2.202), whose letter stands for the decimal point: 10M0D7W is 10 MHz."""
    found = re.fullmatch(r"([0-9]*)([HKMG])([0-9]*)", designator.strip().upper()[:4])
    width = float(f"0{found[1]}.{found[3]}0") * _MHZ_PER_UNIT[found[2]] if found else 0
    return round(width, 6) or None


def studied_bandwidth_mhz(occupied_mhz: float, designator: str) -> float:
    """The narrower of the two, since the same power in less bandwidth is denser. It is never under 4 kHz."""
    return min(occupied_mhz, max(necessary_bandwidth_mhz(designator) or occupied_mhz, 0.004))
