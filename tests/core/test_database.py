import pytest
from django.contrib.gis.geos import MultiPolygon, Point, Polygon
from django.db import connection

from licenses.models.counties import County
from tests.factories.licenses import counties


@pytest.mark.django_db
@pytest.mark.skipif(connection.vendor != "sqlite", reason="concerns the embedded database")
def test_a_writer_waits_a_minute_for_its_turn():
    with connection.cursor() as cursor:
        assert cursor.execute("PRAGMA busy_timeout").fetchone() == (60_000,)


@pytest.mark.django_db
def test_a_shape_comes_back_with_its_kind_datum_and_every_digit():
    shape = MultiPolygon(Polygon.from_bbox((-84 - 1 / 3, 35 + 1 / 7, -84, 36)), srid=4269)
    counties("47093")
    County.objects.update(boundary=shape)
    assert County.objects.get().boundary.ewkb == shape.ewkb
    found = [County.objects.filter(boundary__contains=Point(x, 35.5, srid=4269)).count() for x in (-84.33, -84.34)]
    assert found == [1, 0]
