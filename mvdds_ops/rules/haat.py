"""Height above average terrain. Part 101 asks for it and names no method, so that of §24.53 is used."""

from mvdds_ops.rules.figure import LATER_TEXT, Figure

RADIALS = Figure(8, "radials, evenly spaced from true north", "§24.53", LATER_TEXT)
RADIAL_START_KM = Figure(3.0, "km", "§24.53", LATER_TEXT)
RADIAL_END_KM = Figure(16.0, "km", "§24.53", LATER_TEXT)
POINTS_PER_RADIAL = Figure(50, "points at least", "§24.53", LATER_TEXT)
