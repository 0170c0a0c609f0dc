import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from mvdds_ops.atlas.counties import all_counties, outline_of
from mvdds_ops.atlas.perimeter import perimeter, sexagesimal


def test_a_coordinate_that_rounds_up_carries_into_the_minute_and_degree():
    west, north = -(84 + 59 / 60 + 59.7 / 3600), 36 + 10 / 60 + 59.6 / 3600
    (ring,) = perimeter(shapely.MultiPolygon([shapely.box(west, 36, -84.5, north)]), 300)
    assert [(sexagesimal(y), sexagesimal(x)) for y, x in ring.points] == [
        ((36, 11, 0), (-84, 30, 0)),
        ((36, 0, 0), (-84, 30, 0)),
        ((36, 0, 0), (-85, 0, 0)),
        ((36, 11, 0), (-85, 0, 0)),
    ]


def test_the_sign_is_on_the_degrees_alone():
    assert sexagesimal(-(14 * 3600 + 16 * 60 + 5)) == (-14, 16, 5)


def test_a_rock_smaller_than_a_second_gets_the_box_around_it():
    (ring,) = perimeter(shapely.MultiPolygon([shapely.box(-84.0001, 36.00005, -84.00005, 36.0001)]), 300)
    assert sorted(ring.points) == [(129600, -302401), (129600, -302400), (129601, -302401), (129601, -302400)]


@settings(max_examples=40)
@given(st.sampled_from([row.fips for row in all_counties()]))
def test_any_county_gives_simple_clockwise_rings_of_at_most_300_points(code):
    area = outline_of([code])
    rings = perimeter(area, 300)
    assert len(rings) == sum(1 + len(piece.interiors) for piece in area.geoms)
    shapes = [shapely.Polygon([(x / 3600, y / 3600) for y, x in ring.points]) for ring in rings]
    assert all(3 <= len(ring.points) <= 300 for ring in rings)
    assert all(shape.is_valid and not shape.exterior.is_ccw for shape in shapes)
    enclosed = sum(-shape.area if ring.excluded else shape.area for ring, shape in zip(rings, shapes, strict=True))
    assert enclosed == pytest.approx(area.area, rel=0.03)


def test_the_aleutians_keep_every_island_on_both_sides_of_the_180th_meridian():
    area = outline_of(["02016"])
    rings = perimeter(area, 300)
    assert len([ring for ring in rings if not ring.excluded]) == len(area.geoms)
    assert {frozenset(east > 0 for _, east in ring.points) for ring in rings} == {frozenset([True]), frozenset([False])}
