"""What a file's numbers mean. Converters often break their format's rule, so the numbers themselves decide."""

import re

import numpy as np

from mvdds_ops.radio.geometry import wrap_deg
from mvdds_ops.radio.pattern_files.cuts import Cut, Line, Reading, field_to_db

_NEAR_ZERO_DB = 0.5
_STATED_SCALE = re.compile(r"[;#!][ \t]*(field strength|power ratio)s?[ \t]*(?![^\r\n])", re.IGNORECASE)


def _is_linear(cuts: list[Cut]) -> bool:
    """Every cut peaks at 1 and none is negative. As decibels that would be a pattern with no shape."""
    return all(cut.level.min() >= 0 and 0.98 <= cut.level.max() <= 1 for cut in cuts) and (
        float(cuts[-1].at(np.arange(-10, 11)).max()) >= 0.9 and cuts[-1].level.min() < 0.5
    )


def _are_losses(cuts: list[Cut], expected: bool) -> bool:
    low, high = min(cut.level.min() for cut in cuts), max(cut.level.max() for cut in cuts)
    if high <= _NEAR_ZERO_DB and low < -_NEAR_ZERO_DB:
        return False
    if expected and abs(low) <= _NEAR_ZERO_DB:
        return True
    # Gains in dBi, or losses where gains belong: the beam shows which.
    lead_db = _beam_lead_db(cuts)
    return expected if abs(lead_db) < 3 else lead_db < 0 and low >= -3 * _NEAR_ZERO_DB


def _beam_lead_db(cuts: list[Cut]) -> float:
    """How far the values straight ahead stand above the rest, in the cut where that shows most."""
    leads = [float(np.median(cut.at(np.arange(-3, 4))) - np.median(cut.level)) for cut in cuts]
    return max(leads, key=abs)


def as_gains(reading: Reading, line: Line, *, losses_expected: bool, relative_expected: bool = True) -> Reading:
    """Turn the cuts' raw values into gains in dB, with a note where they are not what the format says."""
    cuts = [cut for cut in (reading.horizontal, reading.vertical) if cut is not None]
    if _is_linear(cuts):
        cuts = [field_to_db(cut, line) for cut in cuts]
        reading.from_ratios = True
        reading.notes.append("The values run from 0 to 1, so they were not read as decibels.")
    else:
        losses = _are_losses(cuts, losses_expected)
        if losses != losses_expected:
            read, usual = ("losses", "gains") if losses else ("gains", "losses")
            reading.notes.append(f"The values were read as {read}, though this format normally holds {usual}.")
        cuts = [Cut(cut.angle_deg, -cut.level) if losses else cut for cut in cuts]
        peak_db = max(cut.level.max() for cut in cuts)
        if relative_expected and peak_db > _NEAR_ZERO_DB:
            reading.notes.append(
                f"The gains should be relative to the peak, but reach {peak_db:.1f} dB. They were read as absolute."
            )
    reading.horizontal, reading.vertical = cuts[0], cuts[1] if len(cuts) > 1 else None
    return reading


def _looks_like_power(cut: Cut) -> bool:
    """Data sheets give tenths of a dB. Written as power ratios and read as fields, all fall on even tenths.

    The tolerance is for values with three decimals. Under 0.1 their rounding would hide the pattern.
    """
    levels_db = np.unique(cut.level[cut.level > -20])
    off = np.abs(10 ** (levels_db / 20) - 10 ** (0.2 * np.round(levels_db / 0.2) / 20))
    return len(levels_db) >= 15 and bool(off.max() < 0.0006)


def settle_scale(reading: Reading, text: str) -> None:
    """Whether values from 0 to 1 are field strengths or power ratios: a comment in `text` says, or else the numbers.

    Power ratios taken for fields double each loss in dB, which could pass a site that fails. So doubt goes to power.
    """
    if not reading.from_ratios:
        return
    cuts = [cut for cut in (reading.horizontal, reading.vertical) if cut is not None]
    if stated := _STATED_SCALE.search(text):
        reading.notes.append(f"The values were read as {stated[1].lower()}s, as the file's comment says.")
        if stated[1].lower() == "field strength":
            return
    elif any(map(_looks_like_power, cuts)):
        reading.notes.append(
            "The values look like power ratios, not the usual field strengths, and were read as power ratios. That "
            "gives the higher gain, and so the more interference and coverage. If the data sheet shows twice the "
            'loss in dB, add "; field strength" to the end of the first line of numbers.'
        )
    else:
        reading.notes.append(
            "The values were read as field strengths, so 0.5 is 6 dB down. If the data sheet shows 3 dB there, add "
            '"; power ratio" to the end of the first line of numbers.'
        )
        return
    reading.horizontal, *others = (Cut(cut.angle_deg, cut.level / 2) for cut in cuts)
    reading.vertical = others[0] if others else None


def stand_upright(cut: Cut, notes: list[str]) -> Cut:
    """Mend a vertical cut that counts its angles from the zenith.

    Read as written, such a cut sends almost nothing toward the horizon, and any site would pass. The file does not
    say which way it was turned, so each angle takes the highest of the possible readings.
    """
    level = cut.level - cut.level.max()
    relative = Cut(cut.angle_deg, level)
    peak_deg = abs(float(wrap_deg(cut.angle_deg[level.argmax()])))
    if not 60 <= peak_deg <= 120 or relative.at(np.array([0.0, 180.0])).max() > -6:
        return cut
    angles = np.unique(wrap_deg(np.concatenate([cut.angle_deg + turn for turn in (-90, 0, 90)])).round(6))
    readings = [relative.at(angles + 90), relative.at(angles - 90)]
    if relative.at(np.array([90.0, -90.0])).min() > -6:
        notes.append(
            "The vertical cut peaks straight up and straight down, so its angles were taken to count from the zenith "
            "and it was turned 90° onto the horizon. Confirm this with the vendor."
        )
    else:
        readings.append(relative.at(angles))
        notes.append(
            "The vertical cut peaks far from the horizon, so its angles may count from the zenith. Each direction "
            "takes the higher gain of the cut as written and turned 90°. Confirm the convention with the vendor."
        )
    return Cut(angles, np.max(readings, axis=0))
