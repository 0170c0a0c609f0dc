"""SPLAT!: an .az and an .el file of relative field strengths, each under a first line about the mounting.

Azimuths run clockwise. Elevations run downward, from 10 degrees above the horizon to straight down.
"""

import numpy as np

from mvdds_ops.radio.pattern_files.cuts import Cut, Line, Reading, check_count, field_to_db, read_cut

_WIDEST_STEP_DEG = 45


def is_elevation_file(lines: list[Line]) -> bool:
    """Its angles begin above the horizon and end by 90."""
    if len(lines) < 3 or not lines[1].text.startswith("-"):
        return False
    return abs(lines[-1].numbers(1, 2)[0]) <= 90 and len(lines[1].text.replace(";", " ").split()) == 2


def _vertical(lines: list[Line], notes: list[str]) -> Cut:
    check_count(lines[0], None, len(lines) - 1)
    if tilt_deg := lines[0].numbers(2, 1)[0]:
        notes.append(f"The file's mechanical tilt of {tilt_deg:g}° was not applied. Give it as the antenna's downtilt.")
    angle_deg, gain_db = field_to_db(read_cut(lines[1:], sign=-1), lines[1])
    if np.abs(angle_deg).max() > 90 or angle_deg.min() > -89 or angle_deg.max() < 0:
        raise lines[-1].fault("The elevations should run from -10 to 90. The file may be cut short.")
    if (top_deg := angle_deg.max()) < 89:
        lobe_db = gain_db[np.abs(angle_deg) >= top_deg].max()
        angle_deg, gain_db = np.append(angle_deg, [top_deg + 1, 90]), np.append(gain_db, [lobe_db, lobe_db])
        notes.append(
            f"The file ends {top_deg:g}° above the horizon. Higher angles take the level of its strongest lobe "
            "at least that far from the horizon."
        )
    return Cut(angle_deg, gain_db)


def read_splat(azimuth_lines: list[Line], elevation_lines: list[Line] | None) -> Reading:
    notes = []
    check_count(azimuth_lines[0], None, len(azimuth_lines) - 1)
    if rotation_deg := azimuth_lines[0].numbers(1)[0]:
        notes.append(f"The file's rotation of {rotation_deg:g}° was not applied. Give it as the antenna's azimuth.")
    horizontal = field_to_db(read_cut(azimuth_lines[1:]), azimuth_lines[1])
    angles = np.unique(horizontal.angle_deg % 360)
    steps = np.diff(angles, append=angles[0] + 360)
    if steps.max() > _WIDEST_STEP_DEG or steps[-1] > 2 * steps[:-1].max():
        raise azimuth_lines[-1].fault("The azimuths should go all the way around. The file may be cut short.")
    vertical = _vertical(elevation_lines, notes) if elevation_lines else None
    return Reading("SPLAT!", horizontal, vertical, from_ratios=True, notes=notes)
