"""The Census Bureau's geocoder. It is off until MVDDS_GEOCODER_URL is set."""

import json
from http.client import HTTPException
from urllib.parse import urlencode
from urllib.request import urlopen

from django.conf import settings

TIMEOUT_S = 5
MAX_REPLY_BYTES = 2**20


class GeocoderError(Exception):
    """No usable reply. An address that is not found is no error."""


def read_reply(content: bytes) -> tuple[float, float] | None:
    """Latitude and longitude, or None unless the address matched exactly one place."""
    try:
        matches = json.loads(content)["result"]["addressMatches"]
        points = {(float(match["coordinates"]["y"]), float(match["coordinates"]["x"])) for match in matches}
    except (ValueError, KeyError, TypeError, RecursionError):
        raise GeocoderError("its reply could not be read") from None
    if not all(abs(latitude) <= 90 and abs(longitude) <= 180 for latitude, longitude in points):
        raise GeocoderError("its reply held impossible coordinates")
    return points.pop() if len(points) == 1 else None


def geocode(address: str) -> tuple[float, float] | None:
    if not settings.MVDDS_GEOCODER_URL:
        return None
    query = urlencode({"address": address, "benchmark": "Public_AR_Current", "format": "json"})
    try:
        with urlopen(f"{settings.MVDDS_GEOCODER_URL}/locations/onelineaddress?{query}", timeout=TIMEOUT_S) as reply:
            return read_reply(reply.read(MAX_REPLY_BYTES))
    except (OSError, HTTPException, ValueError):
        raise GeocoderError("it did not answer") from None
