"""A license's area, now or on an earlier day."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any

from django.db.models import QuerySet

from licenses.models.counties import County, CountyHolding
from licenses.models.licenses import License
from mvdds_ops import geojson

if TYPE_CHECKING:
    import shapely

AREA_COLOR = "#1a5a96"


def counties_of(license: License, on: date | None = None) -> QuerySet[County]:
    return County.objects.filter(holdings__in=CountyHolding.objects.on(on).filter(license=license))


@dataclass(frozen=True)
class Outlines:
    """Some counties' shapes by FIPS code, and their union, in longitude and latitude."""

    shapes: dict[str, "shapely.MultiPolygon"]
    joined: "shapely.MultiPolygon"
    source: str


def outlines_of(codes: Iterable[str]) -> Outlines:
    """Imported outlines if one file gave them all, or else the built-in ones. Two files' edges would leave slivers."""
    import shapely

    from mvdds_ops.atlas import counties as atlas
    from mvdds_ops.radio.shapes import polygons_of

    codes = sorted(set(codes))
    rows = County.objects.filter(fips__in=codes).exclude(outline_source="")
    imported = list(rows.values_list("fips", "outline_source", "boundary"))
    if len(imported) < len(codes) or len({source for _, source, _ in imported}) != 1:
        built_in = {code: atlas.county(code).outline for code in codes}
        return Outlines(built_in, atlas.outline_of(codes), atlas.OUTLINE_SOURCE)
    shapes = {code: polygons_of(shapely.from_wkb(bytes(boundary.wkb))) for code, _, boundary in imported}
    return Outlines(shapes, polygons_of(shapely.union_all(list(shapes.values()))), imported[0][1])


def area_of(license: License, on: date | None = None) -> "shapely.MultiPolygon":
    """In longitude and latitude. Empty for a license with no counties."""
    return outlines_of(license.county_codes(on)).joined


def licenses_at(latitude: float, longitude: float, on: date | None = None) -> QuerySet[License]:
    from mvdds_ops.atlas.counties import county_at

    holdings = CountyHolding.objects.on(on).filter(county=str(county_at(latitude, longitude)[0]))
    return License.objects.filter(holdings__in=holdings)


def outline_feature(codes: Iterable[str], **properties: Any) -> dict[str, Any]:
    """Counties as one GeoJSON feature for a map, to about 30 m."""
    from mvdds_ops.atlas.counties import outline_of
    from mvdds_ops.atlas.web_map import rounded_geometry

    return geojson.feature(rounded_geometry(outline_of(codes), 0.0003), **properties)


def area_geojson(license: License, on: date | None = None) -> dict[str, Any]:
    codes = license.county_codes(on)
    features = [outline_feature(codes, color=AREA_COLOR, fill=0.06, legend="Licensed area")] if codes else []
    return geojson.collection(features)
