from io import BytesIO

import pytest
import shapely
from PIL import Image

from mvdds_ops.atlas.counties import outline_of
from mvdds_ops.atlas.print_map import PrintMap


def words(chart):
    return {text.get_text() for text in chart.axes.texts}


def test_a_map_names_its_counties_and_has_a_scale_and_a_legend():
    area = outline_of(["47013", "47001"])
    chart = PrintMap(area)
    chart.area(area, "Licensed area")
    chart.area(shapely.Polygon(), "Served")
    chart.points([36.3], [-84.2], "Site", names=["$5 & up$"])
    assert Image.open(BytesIO(chart.png())).width > 1200
    assert {"CAMPBELL", "ANDERSON", "Oak Ridge", "$5 & up$", "20 km (12.4 mi)"} <= words(chart)
    assert [text.get_text() for text in chart.axes.get_legend().get_texts()] == ["Licensed area", "Served", "Site"]


def test_the_axes_are_true_kilometers_with_north_up():
    # A degree of latitude is 110.96 km at 36° N.
    assert PrintMap.around(36, -84, 20_000).xy(36.1, -84) == pytest.approx((0, 11.096), abs=0.002)


def test_alaska_across_the_180th_meridian_is_one_piece():
    chart = PrintMap(outline_of(["02016"]))
    left, right = chart.axes.get_xlim()
    attu, unalaska = chart.xy([52.85, 53.87], [173.18, -166.53])[0]
    assert left < attu < unalaska < right < left + 2000
