"""The method in words, in enough detail for another engineer to redo a study from its PDF."""

from mvdds_ops.radio.dishes import Bo1213, Bo1443
from mvdds_ops.radio.transmit import Omni, Sector, TwoCut
from mvdds_ops.rules.levels import PFD_DISTANCE
from mvdds_ops.rules.notices import DBS_RECORD_PERIOD
from mvdds_ops.rules.siting import NGSO_CONSTRUCTION_PERIOD
from stations.engine.inputs import SiteSpec

GEOMETRY = (
    "Coordinates are NAD83 on the GRS80 ellipsoid. Angles and the distance d come from the straight line between two "
    "antennas in Earth-fixed coordinates. Spacing rules use the geodesic ground distance. Satellites are on the "
    "equator at a radius of 42,164.17 km. Ground elevation is the value given, else the terrain's, else the site's. "
    "Angles are in degrees, azimuth is clockwise from true north, and log is base 10."
)
GROUND = (
    "Ground at distance d with no known elevation may lie up to min(d tan 30°, 1,500 m) above or below the site's. The "
    "EPFD and PFD checks fail if they fail on level ground, pass if they pass at the worst such height, and are "
    "otherwise incomplete. The printed levels are those of level ground. Where a given elevation and the terrain "
    "differ by more than 15 m, each level is the worse of the two, unless a surveyor's certificate settles it."
)
LEVELS = (
    "Density = EIRP (dBm per 24 MHz) − 30 − 10 log(B / 4 kHz), where B is the occupied bandwidth, at most 24 MHz.\n"
    "PFD = density + transmit gain relative to its peak − 10 log(4πd²), summed in power over the antennas.\n"
    "EPFD = the same sum with each term weighted by the dish's gain relative to its peak, + I − shielding.\n"
    "A dish's EPFD is the worst over its satellites that are above the horizon. Every listed dish is evaluated, "
    "however far. Its limit is that of its own region. The PFD is the highest at any ground point "
    f"{PFD_DISTANCE.value:g} km or more from the antenna, with no I and no shielding."
)
CONTOUR = (
    "For each degree of azimuth, the farthest point at which the assumed dish would exceed the limit. It is not the "
    "FCC's optional Appendix J model."
)
WHO_COUNTS = (
    f"A DBS customer is of record if installed no later than {DBS_RECORD_PERIOD.value} days after the notice to the "
    "operator. An NGSO receiver qualifies if it is in subscriber use, and was in service on the notice date or its "
    "latest anniversary without operation, or was under construction then and in service within "
    f"{NGSO_CONSTRUCTION_PERIOD.value} days. With no notice, or a date unknown, a receiver counts."
)
SHIELDING = (
    "One knife edge at the Bullington point, which underestimates the loss. The profile between the ends is lowered "
    "5 m for model error and raised by the bulge x(d − x)/2a, with a = 4/3 × 6,371 km. "
    "v = h √(2d / (λx(d − x))), for an edge h above the direct ray at x: the largest v on a clear path, else where "
    "the two horizon rays cross. Loss = 6.9 + 20 log(√((v − 0.1)² + 1) + v − 0.1) for v > −0.78, at most 20 dB. "
    "A path with unknown ground gets none, and neither end is put below the terrain."
)
_NEAR_AXIS = (
    "With r = D/λ and φ off the axis, G = Gmax − 0.0025 (rφ)² down to G1 = 29 − 25 log(95/r), then G1 to φ = 95/r."
)
_BO_1213 = f"Gmax = 10 log(0.65 (πr)²). {_NEAR_AXIS} Then 29 − 25 log φ to 22.91°, −5 dBi to 70°, and 0 dBi beyond."
_BO_1443 = (
    f"Gmax = 20 log r + 8.1. {_NEAR_AXIS} For r up to 25.5: 29 − 25 log φ to 36.3°, −10 to 50°, "
    "−10 + (2 + 8s) log(φ/50)/log(K/50) to K, then −17 + (9 + 8s) log(180/φ)/log(180/K). θ is the angle around the "
    "axis, 90° at the top. K is 90 for 56.25 ≤ θ < 123.75, else 120. s is sin θ for θ < 180, else 0. "
    "For larger r: 29 − 25 log φ to 33.1°, −9 to 80°, −4 to 120°, then −9."
)
_F_1336 = "Relative gain is −12x² for x < 1, else −12 − 15 log x. az and el are from boresight, after the downtilt."
_PATTERNS: dict[type, tuple[str, str]] = {
    Omni: ("Omnidirectional pattern", f"{_F_1336} x = |el| / el3, where el3 is the elevation beamwidth."),
    Sector: (
        "Sector pattern",
        f"{_F_1336} With beamwidths az3 and el3, ψ = acos(cos az cos el) and "
        "E(t, w) = 1/√((cos t / w)² + (sin t / el3)²). For ψ ≤ 90, x = ψ / E(atan2(tan el, sin az), az3). Otherwise "
        "x = ψ / E(el, w), where w is az3 for |az| ≤ az3 and E(90 (|az| − az3)/(180 − az3), az3) beyond.",
    ),
    TwoCut: (
        "Measured pattern",
        "The horizontal cut plus the front half of the vertical cut, each with a 0 dB peak and interpolated in dB. "
        "From 90° to 180° off boresight, the vertical term rises linearly to the rear half of its cut where that is "
        "higher. The rear half is taken relative to the horizontal cut at 180°, and at most 0 dB.",
    ),
}


def method_sections(site: SiteSpec, *, with_terrain: bool) -> list[tuple[str, str]]:
    dishes: dict[type, str] = {Bo1213: _BO_1213, Bo1443: _BO_1443}
    dish = dishes.get(type(site.assumptions.dish), "Interpolated in dB between the measured angles.")
    kinds = {type(antenna.pattern) for antenna in site.antennas}
    return [
        ("Geometry", GEOMETRY),
        ("Unknown or disputed ground", GROUND),
        ("Levels, in dBW/m² per 4 kHz", LEVELS),
        *(section for kind, section in _PATTERNS.items() if kind in kinds),
        ("Dish pattern", dish),
        *([("Terrain shielding", SHIELDING)] if with_terrain else []),
        ("EPFD contour", CONTOUR),
        ("Who counts", WHO_COUNTS),
    ]
