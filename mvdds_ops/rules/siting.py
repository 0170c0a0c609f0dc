"""Where a transmitter may stand: NGSO spacing, the national borders and the radio quiet zones."""

from datetime import date

from mvdds_ops.rules.dates import add_days
from mvdds_ops.rules.figure import LATER_TEXT, Figure

NGSO_SPACING = Figure(10.0, "km", "§101.129(b)")
NGSO_CONSTRUCTION_PERIOD = Figure(30, "days", "§101.129(b)(1)")

# 5 and 35 statute miles.
BORDER_EXCLUSION = Figure(8.047, "km", "§101.1423")
BORDER_COORDINATION = Figure(56.327, "km", "§101.1423, §1.928(f)")
BORDER_SECTOR = Figure(200.0, "degrees", "§101.1423, §1.928(f)")

QUIET_ZONE_LATITUDES = Figure((37.5, 39.25), "degrees north", "§1.924", LATER_TEXT)
QUIET_ZONE_LONGITUDES = Figure((-80.5, -78.5), "degrees east", "§1.924", LATER_TEXT)


def why_not_qualifying(
    use: str, construction_started_on: date | None, in_service_on: date | None, test_on: date | None
) -> str:
    """Why an NGSO receiver does not qualify under §101.129(b)(1), or "" if it does. What is unknown counts.

    `test_on` is the notice date or its latest anniversary without operation, and None before any notice.
    """
    if use in ("test", "monitoring"):
        return f"{use} receiver"
    if test_on is None or (in_service_on and in_service_on <= test_on):
        return ""
    if construction_started_on and construction_started_on > test_on:
        return f"construction started after {test_on}"
    if in_service_on and in_service_on > add_days(test_on, NGSO_CONSTRUCTION_PERIOD.value):
        return f"not in service within {NGSO_CONSTRUCTION_PERIOD.value} days of {test_on}"
    return ""


def in_national_quiet_zone(latitude_deg: float, longitude_deg: float) -> bool:
    (south, north), (west, east) = QUIET_ZONE_LATITUDES.value, QUIET_ZONE_LONGITUDES.value
    return south <= latitude_deg <= north and west <= longitude_deg <= east
