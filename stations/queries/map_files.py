"""A site's served area, EPFD contour and dishes as GeoJSON and KML. NGSO receivers are never included."""

import json
import re
from collections.abc import Iterator
from typing import Any
from xml.sax.saxutils import escape

from mvdds_ops import geojson
from mvdds_ops.core.access import may_view
from stations.engine.contour import contour_polygon
from stations.engine.receiver_results import STATUS_LABELS
from stations.models.coverage import Coverage
from stations.models.receivers import DbsReceiver
from stations.models.sites import Site
from stations.models.studies import Study
from stations.queries.coverage import coverage_warnings, is_current, shape_of
from stations.queries.studies import current_study, is_stale, receiver_results

Feature = dict[str, Any]

_DISH_COLUMNS = ("operator", "address", "distance_m", "epfd_dbw_m2_4khz", "limit_dbw_m2_4khz", "margin_db")
_FOLDERS = {"site": "Site", "coverage": "Served area", "contour": "EPFD contour", "receiver": "DBS dishes"}
# KML colors are alpha, blue, green, red.
_COLORS = {
    **{"site": "ff563a1f", "coverage": "ff965a1a", "contour": "ff1d1da1"},
    **{"ok": "ff3a6017", "exceeds": "ff1d1dd1", "waived": "ff009ae6", "not_of_record": "ff999999"},
}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _feature(layer: str, name: str, geometry: dict[str, Any], **properties: Any) -> Feature:
    return geojson.feature(geometry, layer=layer, name=name, **properties)


def polygons_geojson(shape: Any) -> dict[str, Any]:
    """To a tenth of a meter, with outer rings counterclockwise as RFC 7946 asks."""
    import shapely

    from mvdds_ops.radio.shapes import polygons_of

    rounded = shapely.transform(polygons_of(shape), lambda points: points.round(6))
    return json.loads(shapely.to_geojson(shapely.orient_polygons(rounded)))


def site_features(site: Site, user: Any) -> Iterator[Feature]:
    place = geojson.point(latitude=site.latitude, longitude=site.longitude)
    yield _feature("site", str(site), place, call_sign=site.license.call_sign)
    if coverage := Coverage.objects.filter(site=site).first():
        yield _feature(
            "coverage",
            "Served area",
            polygons_geojson(shape_of(coverage)),
            area_km2=round(coverage.area_km2, 2),
            population=coverage.population,
            population_source=coverage.population_source,
            terrain=coverage.terrain_source or "None: level ground assumed",
            surface=coverage.surface_statement,
            warnings=" ".join(coverage_warnings(coverage)),
            out_of_date=not is_current(coverage),
            **coverage.link_budget,
        )
    if may_view(user, Study) and (study := current_study(site)):
        yield from _study_features(study, user)


def _study_features(study: Study, user: Any) -> Iterator[Feature]:
    results = receiver_results(study)
    contour = polygons_geojson(contour_polygon(results.site_latitude, results.site_longitude, study.contour_m))
    facts = {"study": study.pk, "studied_on": study.as_of.isoformat(), "out_of_date": is_stale(study)}
    yield _feature("contour", "EPFD contour", contour, **facts)
    if may_view(user, DbsReceiver):
        for row in results.rows(range(len(results))):
            values = {name: row[name] for name in (*_DISH_COLUMNS, "shielding_db", "status")}
            place = geojson.point(latitude=row["latitude"], longitude=row["longitude"])
            yield _feature("receiver", row["id"], place, **values)


def site_geojson(site: Site, user: Any) -> bytes:
    collection = geojson.collection(site_features(site, user))
    return json.dumps(collection, separators=(",", ":"), allow_nan=False).encode()


def site_kml(site: Site, user: Any) -> bytes:
    folders: dict[str, list[str]] = {}
    for feature in site_features(site, user):
        layer, status = feature["properties"].pop("layer"), feature["properties"].get("status")
        folder = f"{_FOLDERS[layer]}: {STATUS_LABELS[status].lower()}" if status else _FOLDERS[layer]
        folders.setdefault(folder, []).append(placemark(feature, status or layer))
    return kml_document(
        site, "".join(f"<Folder><name>{name}</name>\n{''.join(marks)}</Folder>\n" for name, marks in folders.items())
    )


def kml_document(title: Any, body: str) -> bytes:
    styles = "".join(
        f'<Style id="{name}"><IconStyle><color>{color}</color></IconStyle>'
        f"<LabelStyle><scale>{int(name == 'site')}</scale></LabelStyle><LineStyle><color>{color}</color></LineStyle>"
        f"<PolyStyle><color>50{color[2:]}</color></PolyStyle></Style>\n"
        for name, color in _COLORS.items()
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">'
        f"<Document><name>{xml_text(title)}</name>\n{styles}{body}</Document></kml>\n"
    ).encode()


def xml_text(value: Any) -> str:
    return escape(_NOT_IN_XML.sub(" ", str(value)))


def placemark(feature: Feature, style: str) -> str:
    properties, geometry = feature["properties"], feature["geometry"]
    name = xml_text(properties.pop("name"))
    data = "".join(f'<Data name="{key}"><value>{xml_text(value)}</value></Data>' for key, value in properties.items())
    if geometry["type"] == "Point":
        shape = f"<Point>{_coordinates([geometry['coordinates']])}</Point>"
    else:
        shape = f"<MultiGeometry>{''.join(map(_polygon, geometry['coordinates']))}</MultiGeometry>"
    heading = f"<name>{name}</name><styleUrl>#{style}</styleUrl>"
    return f"<Placemark>{heading}<ExtendedData>{data}</ExtendedData>{shape}</Placemark>\n"


def _polygon(rings: list[Any]) -> str:
    sides = ["outerBoundaryIs", *["innerBoundaryIs"] * (len(rings) - 1)]
    edges = (
        f"<{side}><LinearRing>{_coordinates(ring)}</LinearRing></{side}>"
        for side, ring in zip(sides, rings, strict=True)
    )
    return f"<Polygon>{''.join(edges)}</Polygon>"


def _coordinates(points: list[Any]) -> str:
    return f"<coordinates>{' '.join(f'{x},{y}' for x, y in points)}</coordinates>"
