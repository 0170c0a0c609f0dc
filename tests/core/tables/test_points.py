import json
import re
from datetime import date

import pytest

from tests.factories.tables import read_dishes, refusal, rows_of
from tests.factories.uls import zipped


def geojson(*geometries, properties=None, **members):
    features = [{"type": "Feature", "id": 7, "geometry": shape, "properties": properties} for shape in geometries]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def kml(*placemarks):
    body = "".join(f"<Placemark>{placemark}</Placemark>" for placemark in placemarks)
    return f'<?xml version="1.0" encoding="UTF-8"?><kml xmlns="http://www.opengis.net/kml/2.2"><Folder>{body}</Folder></kml>'


POINT = {"type": "Point", "coordinates": [-84.125, 36.25, 300]}
PIN = "<name>Peña</name><Point><coordinates>\n -84.125,36.25,0 </coordinates></Point>"
DATA = '<ExtendedData><Data name="Install Date"><value>3/4/2026</value></Data></ExtendedData>'


def test_geojson_properties_are_columns_and_the_geometry_is_the_position():
    content = geojson(POINT, properties={"Lat": 1, "height_agl_ft": 10, "Install Date": "2026-03-04"})
    assert rows_of(read_dishes(content)) == [(36.25, -84.125, "7", date(2026, 3, 4), 3.048)]


@pytest.mark.parametrize(
    "pack", [str.encode, lambda text: text.encode("utf-16"), lambda text: zipped({"doc.kml": text.encode()})]
)
def test_a_placemarks_name_is_its_id(pack):
    assert rows_of(read_dishes(pack(kml(PIN + DATA)))) == [(36.25, -84.125, "Peña", date(2026, 3, 4))]


@pytest.mark.parametrize("content", [geojson(), kml()])
def test_no_points_is_a_list_of_none(content):
    assert len(read_dishes(content)) == 0


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (geojson(POINT, None), "feature 2: It has no position"),
        (geojson({"type": "Polygon", "coordinates": []}), "Only single points"),
        (geojson({"type": "Point", "coordinates": [36.25, -84.125]}), "feature 1, column longitude: .*swapped"),
        (geojson(POINT, crs={"properties": {"name": "EPSG:4267"}}), "not NAD83 or WGS 84"),
        (geojson(POINT)[:-5], "JSON is not valid"),
        ('{"result": {}}', "not a GeoJSON FeatureCollection"),
        (kml(PIN, "<name>Area</name><Polygon/>"), 'placemark 2: "Area" is not a single point'),
        (kml(PIN)[:-10], "KML is not valid"),
        ("<kml><NetworkLink/></kml>", "points kept elsewhere"),
        ('<!DOCTYPE kml [<!ENTITY a "b">]><kml/>', "XML entities"),
        ("<html><table/></html>", "not KML"),
    ],
)
def test_anything_but_points_is_refused(content, cause):
    assert re.search(cause, refusal(content))
