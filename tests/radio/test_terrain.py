import numpy as np
import pytest
import rasterio
from pyproj import Transformer
from rasterio.transform import Affine

from mvdds_ops.errors import InputError
from mvdds_ops.radio import terrain as terrain_module
from mvdds_ops.radio.terrain import Terrain
from tests.factories.ground import THREE_SECONDS, ground, write_geotiff, write_hgt, write_vrt

LEVEL = np.full((10, 10), 100, "float32")
INSIDE = (36 - 5 * THREE_SECONDS, -84 + 5 * THREE_SECONDS)


def test_elevation_between_four_cells_is_bilinear():
    terrain = Terrain.from_array([[0, 10], [20, 70]], north_deg=36.02, west_deg=-84, step_deg=0.01)
    # A quarter of the way down and half across: 5 + (45 - 5) / 4.
    assert terrain.elevations_m(36.0125, -83.99) == pytest.approx(15)


def test_hgt_tiles_join_at_their_edge_and_are_known_to_their_corners(tmp_path):
    write_hgt(tmp_path / "N36W085.hgt", np.arange(1201))
    write_hgt(tmp_path / "N36W084.hgt", 1200 + np.arange(1201))
    longitudes = [-85, -84.0004, -84, -83.9996, -83]
    assert Terrain.open(tmp_path).elevations_m(37, longitudes) == pytest.approx([0, 1199.52, 1200, 1200.48, 2400])


def test_geotiffs_that_only_abut_are_interpolated_across_the_seam(tmp_path):
    write_geotiff(tmp_path / "a.tif", LEVEL, 36, -84 - 10 * THREE_SECONDS)
    write_geotiff(tmp_path / "b.tif", LEVEL + 50, 36, -84)
    assert Terrain.open(tmp_path).elevations_m(INSIDE[0], -84) == pytest.approx(125)


def test_tiles_join_across_the_180th_meridian(tmp_path):
    write_hgt(tmp_path / "N51E179.hgt", np.arange(1201))
    write_hgt(tmp_path / "N51W180.hgt", 1200 + np.arange(1201))
    assert Terrain.open(tmp_path).elevations_m(51.5, [179.9, -179.9]) == pytest.approx([1080, 1320])


def test_a_void_and_a_missing_tile_are_unknown_and_sea_level_is_not(tmp_path):
    values = np.zeros((1201, 1201))
    values[600, 600] = -32768
    terrain = Terrain.open(write_hgt(tmp_path / "N36W085.hgt", values))
    found = terrain.elevations_m([36.5, 36.5004, 38, np.nan, 36.2], -84.5)
    np.testing.assert_array_equal(found, [np.nan, np.nan, np.nan, np.nan, 0])


@pytest.mark.parametrize(("value", "nodata"), [(-9999, None), (-3.4e38, None), (32767, None), (0, 0), (-99, -99)])
def test_declared_and_undeclared_void_markers_are_unknown(tmp_path, value, nodata):
    path = write_geotiff(tmp_path / "a.tif", np.full((10, 10), value, "float32"), 36, -84, nodata=nodata)
    assert np.isnan(Terrain.open(path).elevations_m(*INSIDE))


def test_the_finer_tile_counts_and_the_coarser_fills_its_voids(tmp_path):
    write_hgt(tmp_path / "N35W084.hgt", 500)
    fine = np.full((60, 60), 100, "float32")
    fine[30:] = np.nan
    write_geotiff(tmp_path / "fine.tif", fine, 35.5, -83.5, step=1 / 3600)
    assert Terrain.open(tmp_path).elevations_m([35.496, 35.487, 35.4], -83.49) == pytest.approx([100, 500, 500])


@pytest.mark.parametrize(
    ("crs", "step"), [("EPSG:26916", 30), ("EPSG:5070", 30), ("EPSG:3857", 40), ("EPSG:26916", 2), ("EPSG:4267", 0.001)]
)
def test_a_slope_reads_the_same_in_any_coordinate_system(tmp_path, crs, step):
    to_map = Transformer.from_crs("EPSG:4269", crs, always_xy=True)
    x, y = to_map.transform(-84.2, 36.3)
    columns, rows = np.meshgrid(np.arange(200) - 99.5, np.arange(200) - 99.5)
    values = (500 + columns + 2 * rows).astype("float32")
    path = write_geotiff(tmp_path / "a.tif", values, y + 100 * step, x - 100 * step, step, crs)
    longitude, latitude = to_map.transform(x + 40 * step, y - 25 * step, direction="INVERSE")
    found = Terrain.open(path).elevations_m([36.3, latitude, 37], [-84.2, longitude, -84.2])
    np.testing.assert_allclose(found, [500, 590, np.nan], atol=1)


@pytest.mark.parametrize(("crs", "units"), [("EPSG:4269", "ft"), ("EPSG:4269+6360", None)])
def test_heights_in_feet_are_converted(tmp_path, crs, units):
    path = write_geotiff(tmp_path / "a.tif", LEVEL, 36, -84, crs=crs, units=units)
    assert Terrain.open(path).elevations_m(*INSIDE) == pytest.approx(30.48, abs=0.001)


def test_a_state_plane_file_in_feet_is_converted_once(tmp_path):
    x, y = Transformer.from_crs("EPSG:4269", "EPSG:2274", always_xy=True).transform(-84, 36)
    path = write_geotiff(tmp_path / "a.tif", LEVEL, y + 500, x - 500, 100, "EPSG:2274+6360")
    assert Terrain.open(path).elevations_m(36, -84) == pytest.approx(30.48, abs=0.001)


def test_a_map_in_feet_that_does_not_state_its_height_unit_is_refused(tmp_path):
    path = write_geotiff(tmp_path / "a.tif", LEVEL, 600_000, 2_500_000, 100, "EPSG:2274")
    with pytest.raises(InputError, match="a.tif.*feet or meters"):
        Terrain.open(path)


def test_a_vrt_is_read_and_what_none_of_its_files_covers_is_unknown(tmp_path):
    write_geotiff(tmp_path / "a.tif", LEVEL * 0, 36, -84)
    write_vrt(tmp_path / "all.vrt", "a.tif", 20, 36, -84)
    terrain = Terrain.open(tmp_path)
    assert terrain.description == "all.vrt (93 m cells)"
    np.testing.assert_allclose(terrain.elevations_m([INSIDE[0], 36 - 15 * THREE_SECONDS], INSIDE[1]), [0, np.nan])


@pytest.mark.parametrize(
    ("name", "cause"), [("N36W085.hgt", "must be whole"), ("a.tif", "not a GeoTIFF"), ("a.dem", "must be an SRTM")]
)
def test_a_damaged_or_foreign_file_is_refused_by_name(tmp_path, name, cause):
    (tmp_path / name).write_bytes(b"not terrain")
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        Terrain.open(tmp_path / name)


def test_pictures_files_with_no_place_and_empty_folders_are_refused(tmp_path):
    with pytest.raises(InputError, match="holds no"):
        Terrain.open(tmp_path)
    with pytest.raises(InputError, match="no such"):
        Terrain.open(tmp_path / "gone")
    with pytest.raises(InputError, match="picture"):
        Terrain.open(write_geotiff(tmp_path / "a.tif", LEVEL.astype("uint8"), 36, -84))
    with pytest.raises(InputError, match="no coordinate system"):
        Terrain.open(write_geotiff(tmp_path / "b.tif", LEVEL, 36, -84, crs=None))


def test_scattered_points_are_read_through_small_windows(monkeypatch):
    terrain = ground(lambda north, east: 500 + north / 100 + east / 200)
    points = np.random.default_rng(1).uniform([35.8, -84.2], [36.2, -83.8], (200, 2)).T
    whole = terrain.elevations_m(*points)
    monkeypatch.setattr(terrain_module, "WINDOW_CELLS", 50)
    sizes, read = [], terrain.read
    monkeypatch.setattr(terrain, "read", lambda grid: sizes.append(max(grid.rows, grid.columns)) or read(grid))
    assert terrain.elevations_m(*points) == pytest.approx(whole)
    assert max(sizes) <= 50


def test_ground_that_was_just_read_is_not_read_from_the_file_again(tmp_path):
    """Row 0 is 100 m, and each row to the south is 1 m higher. The first read takes in the second's point."""
    path = write_geotiff(tmp_path / "a.tif", np.tile(100.0 + np.arange(20)[:, None], 20), 36, -84)
    grid = (terrain := Terrain.open(path)).tiles[0].grid
    assert terrain.elevations_m(grid.latitude_of([3, 15]), grid.longitude_of([3, 15])) == pytest.approx([103, 115])
    path.unlink()
    assert terrain.elevations_m(grid.latitude_of(7.5), grid.longitude_of(9)) == pytest.approx(107.5)


def test_the_fingerprint_follows_the_content_of_a_file_that_a_vrt_lists(tmp_path):
    write_geotiff(tmp_path / "a.tif", LEVEL, 36, -84)
    path = write_vrt(tmp_path / "all.vrt", "a.tif", 10, 36, -84)
    before = Terrain.open(path).fingerprint()
    assert Terrain.open(path).fingerprint() == before
    write_geotiff(tmp_path / "a.tif", LEVEL + 1, 36, -84)
    assert Terrain.open(path).fingerprint() != before


def test_projected_tiles_leave_no_gap_at_their_seam(tmp_path):
    x, y = Transformer.from_crs("EPSG:4269", "EPSG:26916", always_xy=True).transform(-84.2, 36.3)
    for name, west in [("a.tif", x - 3000), ("b.tif", x)]:
        write_geotiff(tmp_path / name, np.full((100, 100), 250, "float32"), y + 1500, west, 30, "EPSG:26916")
    latitude, longitude = np.meshgrid(np.linspace(36.29, 36.31, 80), np.linspace(-84.21, -84.19, 80))
    np.testing.assert_allclose(Terrain.open(tmp_path).elevations_m(latitude, longitude), 250)


def test_a_file_whose_rows_run_south_to_north_is_not_turned_over(tmp_path):
    path = write_geotiff(tmp_path / "a.tif", np.tile(np.arange(100, dtype="float32"), (100, 1)).T, 36, -84)
    with rasterio.open(path, "r+") as file:
        file.transform = Affine(0.001, 0, -84, 0, 0.001, 36)
    assert Terrain.open(path).elevations_m(36.0205, -83.95) == pytest.approx(20, abs=0.01)
