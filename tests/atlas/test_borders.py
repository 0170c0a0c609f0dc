import io
import zipfile

import numpy as np
import pytest
import shapefile
import shapely
from pyproj import CRS, Transformer

from mvdds_ops.atlas.border_files import gaps_km
from mvdds_ops.atlas.borders import Borders
from mvdds_ops.errors import InputError
from tests.factories.borders import kml, mexico_points

# New Mexico's border runs along 31° 47′ N here.
NEAR_MEXICO = (31.9, -107.3)


def nearest(latitude, longitude, borders=None):
    return (borders or Borders.built_in()).seen_from(latitude, longitude)[0]


def test_the_distance_to_the_49th_parallel_is_its_arc_of_meridian():
    view = nearest(48.9, -110.5)
    # 0.1° is 11.12 km, and the surveyed border wanders a few hundred meters about the parallel.
    assert (view.country, view.distance_km) == ("Canada", pytest.approx(11.12, abs=0.3))
    assert min(view.bearing_deg, 360 - view.bearing_deg) < 2
    assert (view.least_km, view.most_km) == pytest.approx((view.distance_km - 0.35, view.distance_km + 0.35))


def test_the_border_runs_through_the_great_lakes_and_not_along_their_shore():
    # Lake Erie is about 90 km wide at Cleveland, and the border runs down its middle.
    assert 40 < nearest(41.5, -81.69).distance_km < 56


def test_the_border_goes_on_at_sea():
    # Point A of the 1903 award lies just off Cape Muzon, Alaska.
    assert nearest(54.67, -132.69).distance_km < 2


def test_a_far_site_has_both_borders_far_away():
    views = Borders.built_in().seen_from(36.38, -84.12)
    assert [view.country for view in views] == ["Canada", "Mexico"]
    assert views[0].distance_km > 500
    assert [len(bearings) for bearings in views[0].bearings_within(56.327)] == [0, 0]


def test_bearings_span_the_stretch_of_border_within_a_range():
    view = nearest(*NEAR_MEXICO)
    certain, possible = view.bearings_within(2 * view.distance_km)
    # A straight border at half the range is seen 60° to each side.
    assert 120 < certain.min() < 121.5 and 238.5 < certain.max() < 240
    assert possible.min() < 120 and possible.max() > 240


def test_an_imported_line_replaces_the_built_in_one_and_its_error(tmp_path):
    (tmp_path / "line.kml").write_bytes(kml(mexico_points(0.002)))
    borders = Borders.with_files([tmp_path / "line.kml"])
    view = nearest(*NEAR_MEXICO, borders)
    assert view.distance_km == pytest.approx(nearest(*NEAR_MEXICO).distance_km - 0.222, abs=0.005)
    assert (view.error_km, view.source) == (pytest.approx(0.02), "the imported line line.kml")
    assert "built-in" in nearest(48.9, -110.5, borders).source
    assert borders.fingerprint != Borders.built_in().fingerprint


def zipped_shapefile(with_projection=True):
    shapes, output = io.BytesIO(), io.BytesIO()
    meters = np.column_stack(Transformer.from_crs(4269, 5070, always_xy=True).transform(*mexico_points().T))
    with shapefile.Writer(shp=shapes, shapeType=shapefile.POLYLINE) as writer:
        writer.line([meters.tolist()])
    with zipfile.ZipFile(output, "w") as archive:
        archive.writestr("Line.shp", shapes.getvalue())
        if with_projection:
            archive.writestr("Line.prj", CRS(5070).to_wkt("WKT1_ESRI"))
    return output.getvalue()


def test_a_zipped_shapefile_is_read_in_its_own_projection():
    view = nearest(*NEAR_MEXICO, Borders.built_in().with_content("line.zip", zipped_shapefile()))
    assert view.distance_km == pytest.approx(nearest(*NEAR_MEXICO).distance_km, abs=0.002)
    assert "line.zip" in view.source


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: kml(mexico_points()[:5000]), "the border with Mexico is missing near"),
        (lambda: kml([(-84, 36), (-85, 36)]), "not on a US border"),
        (lambda: kml([(36, -184), (36, -85)]), "not a longitude and latitude"),
        (lambda: kml(), "holds no lines"),
        (lambda: b"latitude,longitude", "not a readable KML"),
        (lambda: b"PK\x03\x04 cut short", "zip archive is damaged"),
        (lambda: zipped_shapefile(with_projection=False), "no .prj file"),
    ],
)
def test_a_file_that_is_not_a_whole_border_is_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        Borders.built_in().with_content("line", make())


@pytest.mark.reference
def test_the_built_in_and_official_lines_are_within_the_stated_error_of_each_other(reference_data):
    built_in = Borders.built_in().lines
    official = Borders.with_files(sorted((reference_data / "borders").iterdir())).lines
    assert not set(official) & set(built_in)
    points, error_km = (np.concatenate([getattr(line, name) for line in built_in]) for name in ("points", "error_km"))
    assert (gaps_km(points, [line.points for line in official]) <= error_km).all()
    true_points = np.concatenate([line.points for line in official])
    stated_km = error_km[shapely.STRtree(shapely.points(points)).nearest(shapely.points(true_points))]
    assert (gaps_km(true_points, [line.points for line in built_in]) <= stated_km).all()
