"""The limits on a transmitter's power and on the flux that it causes."""

from dataclasses import dataclass

from mvdds_ops.rules.figure import Figure

FLUX_UNIT = "dBW/m²/4 kHz"

EIRP_LIMIT = Figure(14.0, "dBm per 24 MHz", "§101.113(a)")
EIRP_BANDWIDTH = Figure(24.0, "MHz", "§101.113(a)")
MAX_BANDWIDTH = Figure(500.0, "MHz", "§101.109(c)")
RF_SAFETY_THRESHOLD = Figure(1640.0, "W", "§101.1425")

FLUX_BANDWIDTH = Figure(4.0, "kHz", "§101.105(a)(4)")
PFD_LIMIT = Figure(-135.0, FLUX_UNIT, "§101.105(a)(4)(i)")
PFD_DISTANCE = Figure(3.0, "km", "§101.105(a)(4)(i)")

EPFD_RULE = "§101.105(a)(4)(ii)"
INTERFERENCE_FACTOR = Figure(1.0, "dB", f"{EPFD_RULE}(A)")
CALIFORNIA_DIVIDE = Figure(37.0, "degrees north", f"{EPFD_RULE}(B)(3), (4)")


@dataclass(frozen=True)
class Region:
    name: str
    limit: Figure[float]
    states: str


EASTERN = Region(
    "Eastern region",
    Figure(-168.4, FLUX_UNIT, f"{EPFD_RULE}(B)(1)"),
    "DC ME NH VT MA RI CT NY NJ PA DE MD VA WV KY TN NC SC GA AL MS LA FL",
)
MIDWESTERN = Region(
    "Midwestern region", Figure(-169.8, FLUX_UNIT, f"{EPFD_RULE}(B)(2)"), "OH MI IN WI IL MN IA MO AR SD NE KS OK TX"
)
SOUTHWESTERN = Region("Southwestern region", Figure(-171.0, FLUX_UNIT, f"{EPFD_RULE}(B)(3)"), "WY CO NM UT AZ NV CA")
NORTHWESTERN = Region("Northwestern region", Figure(-172.1, FLUX_UNIT, f"{EPFD_RULE}(B)(4)"), "WA OR ID MT ND AK HI")
ON_THE_DIVIDE = Region("California at exactly 37° N, which takes the stricter limit", NORTHWESTERN.limit, "")
UNLISTED = Region("outside the listed regions, which takes the strictest limit", NORTHWESTERN.limit, "")

# From the most lenient to the strictest.
REGIONS = (EASTERN, MIDWESTERN, SOUTHWESTERN, NORTHWESTERN, ON_THE_DIVIDE, UNLISTED)


def epfd_region(state: str, latitude_deg: float) -> Region:
    """The region of a place, by its state's postal code. The rule lists no territory."""
    if state == "CA" and latitude_deg >= CALIFORNIA_DIVIDE.value:
        return ON_THE_DIVIDE if latitude_deg == CALIFORNIA_DIVIDE.value else NORTHWESTERN
    return next((region for region in REGIONS if state in region.states.split()), UNLISTED)
