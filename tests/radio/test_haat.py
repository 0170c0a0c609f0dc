import numpy as np
import pytest

from mvdds_ops.radio.haat import haat
from mvdds_ops.radio.terrain import Terrain
from tests.factories.ground import ground


@pytest.mark.reference
def test_haat_in_the_white_mountains_agrees_with_splat(reference_data):
    """SPLAT! 1.4.2 gives -128.99 m."""
    terrain = Terrain.open(reference_data / "terrain" / "N44W072.hgt")
    assert haat(terrain, 44.5, -71.5, terrain.elevations_m(44.5, -71.5) + 30).haat_m == pytest.approx(-129, abs=3)


def test_each_radial_averages_the_ground_from_3_to_16_km():
    result = haat(ground(lambda north, east: 300 + north / 100), 36, -84, 350)
    # The ground rises 1 m in 100 northward, and the middle of a radial is 9.5 km out.
    expected = 50 - 95 * np.cos(np.radians(np.arange(0, 360, 45)))
    assert [radial.azimuth_deg for radial in result.radials] == list(range(0, 360, 45))
    assert [radial.haat_m for radial in result.radials] == pytest.approx(expected, abs=0.2)
    assert result.haat_m == pytest.approx(50, abs=0.2)


def test_voids_nearer_than_3_km_or_beyond_16_km_do_not_matter():
    terrain = ground(lambda north, east: np.where(abs(np.hypot(north, east) - 9500) < 6700, 100, np.nan))
    assert haat(terrain, 36, -84, 130).haat_m == pytest.approx(30)


def test_a_void_on_one_radial_leaves_haat_unknown_and_says_where():
    result = haat(ground(lambda north, east: np.where(east > 14_050, np.nan, 100)), 36, -84, 130)
    assert result.haat_m is None
    assert result.gaps == ["No terrain on the 90° radial from 14.0 to 16.0 km."]
