"""Time zones, as a heading or a cell names them."""

import re
from datetime import timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

ZONE_HOURS = {
    **{"z": 0, "utc": 0, "gmt": 0, "ast": -4, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6},
    **{"pst": -8, "pdt": -7, "akst": -9, "akdt": -8, "hst": -10, "sst": -11, "chst": 10, "zulu": 0},
}
_REGIONS = {
    **dict.fromkeys(("et", "eastern"), "America/New_York"),
    **dict.fromkeys(("ct", "central"), "America/Chicago"),
    **dict.fromkeys(("mt", "mountain"), "America/Denver"),
    **dict.fromkeys(("pt", "pacific"), "America/Los_Angeles"),
}
_TRAILING = re.compile(
    r"(?:[\s_(\[,-]+(?:in )?|(?<=[a-z])(?=(?-i:U(?:tc|TC)|GMT)$))"
    r"(?:(?P<place>(?:America|Pacific|US|Etc)/[a-z_/]+)"
    r"|(?:utc|gmt) ?(?P<hours>[+-][0-9]{1,2}):?(?P<minutes>[0-5][0-9])?"
    rf"|(?P<word>{'|'.join([*ZONE_HOURS, *_REGIONS, 'local'])})(?: time)?)[)\]]?$",
    re.IGNORECASE,
)


def split_zone(text: str) -> tuple[str, tzinfo | None]:
    """The text without the zone that ends it, and that zone. "Local" is no zone."""
    if len(text) > 200 or not (found := _TRAILING.search(text)):
        return text, None
    stem, word = text[: found.start()], (found["word"] or "").lower()
    try:
        if found["hours"]:
            minutes = int(found["hours"][0] + (found["minutes"] or "0"))
            return stem, timezone(timedelta(hours=int(found["hours"]), minutes=minutes))
        if word in ZONE_HOURS:
            return stem, timezone(timedelta(hours=ZONE_HOURS[word]))
        return stem, None if word == "local" else ZoneInfo(found["place"] or _REGIONS[word])
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return text, None
