"""The polygons of a KML, KMZ or GeoJSON file, as the area that a survey covered."""

import io
import json
from collections.abc import Iterator
from typing import Any

from defusedxml import DefusedXmlException, ElementTree

from mvdds_ops.core.tables import limits
from mvdds_ops.core.tables.coordinates import check_point
from mvdds_ops.errors import InputError
from mvdds_ops.text import decode
from mvdds_ops.zips import members_named, open_zip

MAX_MB = 5

Rings = list[list[tuple[float, float]]]


def _geojson_polygons(item: Any) -> Iterator[Any]:
    kind = item.get("type") if isinstance(item, dict) else None
    if kind == "Polygon":
        yield item["coordinates"]
    elif kind == "MultiPolygon":
        yield from item["coordinates"]
    elif kind:
        for part in item.get("features") or item.get("geometries") or [item.get("geometry")]:
            yield from _geojson_polygons(part)


def _kml_polygons(text: str) -> Iterator[Any]:
    for polygon in ElementTree.fromstring(text).iterfind(".//{*}Polygon"):
        rings = [
            ring
            for side in ("outerBoundaryIs", "innerBoundaryIs")
            for ring in polygon.iterfind(f"{{*}}{side}//{{*}}coordinates")
        ]
        yield [[corner.split(",") for corner in (ring.text or "").split()] for ring in rings]


def _text(file: Any) -> str:
    limits.check_size(file.name, file.size, MAX_MB, "an outline")
    content = file.read()
    if content.startswith(b"PK"):
        with open_zip(io.BytesIO(content), file.name, MAX_MB) as archive:
            content = b"".join(archive.read(name) for name in members_named(archive, "*.kml"))
    return decode(content, file.name).lstrip()


def read_outline(file: Any) -> list[Rings]:
    """Polygons that do not overlap. Each is its outer ring and then its holes, in longitude and latitude."""
    import shapely

    text = _text(file)
    try:
        found = _kml_polygons(text) if text.startswith("<") else _geojson_polygons(json.loads(text))
        polygons = [[[(float(corner[0]), float(corner[1])) for corner in ring] for ring in rings] for rings in found]
        for longitude, latitude in (corner for rings in polygons for ring in rings for corner in ring):
            check_point(latitude, longitude)
        shapes = [shapely.Polygon(rings[0], rings[1:]) for rings in polygons]
    except InputError as error:
        raise InputError(f"{file.name}: a corner cannot be used. {error}") from None
    except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError, SyntaxError, DefusedXmlException):
        raise InputError(f"{file.name}: the file is not valid KML, KMZ or GeoJSON.") from None
    if not any(shape.area for shape in shapes):
        raise InputError(f"{file.name}: the file has no polygon. Draw the area as a closed shape, not as a line.")
    if crossed := next((shape for shape in shapes if not shape.is_valid), None):
        raise InputError(f"{file.name}: a polygon is not a simple shape ({shapely.is_valid_reason(crossed)}).")
    merged = shapely.get_parts(shapely.union_all(shapes))
    return [[list(ring.coords) for ring in (part.exterior, *part.interiors)] for part in merged]
