"""GeoJSON (RFC 7946) as plain dictionaries."""

from collections.abc import Iterable
from typing import Any

CONTENT_TYPE = "application/geo+json"


def point(*, latitude: float, longitude: float) -> dict[str, Any]:
    return {"type": "Point", "coordinates": [longitude, latitude]}


def feature(geometry: Any, /, **properties: Any) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def collection(features: Iterable[dict[str, Any]]) -> dict[str, Any]:
    return {"type": "FeatureCollection", "features": list(features)}
