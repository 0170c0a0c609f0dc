import io
import zipfile

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from PIL import Image
from pyproj import Transformer

from mvdds_ops.core.templatetags.ui import action_url
from mvdds_ops.errors import InputError
from mvdds_ops.radio import tile_copies, tile_uploads
from stations.actions.terrain import add_terrain, upload_terrain
from stations.demo.terrain import add_demo_terrain
from stations.models.terrain import TerrainTile
from stations.queries.terrain import hillshade_layer, terrain_around, terrain_fingerprint
from tests.factories.ground import THREE_SECONDS, store_ground, write_geotiff, write_hgt, write_vrt
from tests.factories.stations import SiteFactory

pytestmark = pytest.mark.django_db

LEVEL = np.full((10, 10), 100, "float32")
INSIDE = (36 - 5 * THREE_SECONDS, -84 + 5 * THREE_SECONDS)
ADD_PAGE = "/admin/stations/terraintile/add/"


def upload(*paths, **options):
    return upload_terrain([(path.name, io.BytesIO(path.read_bytes())) for path in paths], **options)


def stored_elevation_m(latitude, longitude):
    return terrain_around(latitude, longitude).elevations_m(latitude, longitude)


def test_a_folder_is_stored_once_and_read_back_without_its_files(tmp_path):
    path = write_hgt(tmp_path / "N36W085.hgt", np.arange(1201))
    call_command("add_terrain", tmp_path, stdout=io.StringIO())
    assert str(add_terrain([tmp_path])) == "Added 0 terrain tiles. Already stored: 1."
    path.unlink()
    assert stored_elevation_m(36.5, -84.5) == pytest.approx(600)
    assert terrain_around(44, -71) is None


def test_one_damaged_file_stores_nothing(tmp_path):
    write_geotiff(tmp_path / "a.tif", LEVEL, 36, -84)
    whole = write_geotiff(tmp_path / "b.tif", np.ones((300, 300), "float32"), 37, -84).read_bytes()
    (tmp_path / "b.tif").write_bytes(whole[: len(whole) // 2])
    with pytest.raises(InputError, match="b.tif.*cut short"):
        add_terrain([tmp_path])
    assert not TerrainTile.objects.exists()


def test_a_large_mosaic_is_stored_in_pieces_without_the_empty_ones(tmp_path, monkeypatch):
    monkeypatch.setattr(tile_copies, "PIECE_CELLS", 5)
    write_geotiff(tmp_path / "a.tif", LEVEL, 36, -84)
    assert len(add_terrain([write_vrt(tmp_path / "state.vrt", "a.tif", 20, 36, -84)]).new) == 4
    assert stored_elevation_m(*INSIDE) == pytest.approx(100)


def test_the_chosen_height_unit_applies_to_a_state_plane_file_that_states_none(tmp_path):
    x, y = Transformer.from_crs("EPSG:4269", "EPSG:2274", always_xy=True).transform(-84, 36)
    upload(write_geotiff(tmp_path / "a.tif", LEVEL, y + 500, x - 500, 100, "EPSG:2274"), height_unit="ft")
    assert stored_elevation_m(36, -84) == pytest.approx(30.48)


def test_the_fingerprint_changes_with_nearby_tiles_only_and_the_newer_tile_counts(tmp_path):
    assert terrain_fingerprint(*INSIDE) == ""
    upload(write_geotiff(tmp_path / "a.tif", LEVEL, 36, -84))
    before = terrain_fingerprint(*INSIDE)
    upload(write_geotiff(tmp_path / "far.tif", LEVEL, 44, -71))
    assert terrain_fingerprint(*INSIDE) == before == terrain_around(*INSIDE).fingerprint()
    upload(write_geotiff(tmp_path / "a.tif", LEVEL + 7, 36, -84))
    assert terrain_fingerprint(*INSIDE) != before
    assert stored_elevation_m(*INSIDE) == pytest.approx(107)


def test_tiles_in_storage_that_is_not_on_this_machine_are_read_through_a_cache(tmp_path, settings):
    settings.STORAGES = {**settings.STORAGES, "default": {"BACKEND": "django.core.files.storage.InMemoryStorage"}}
    settings.MVDDS_HOME = tmp_path
    (tile,) = upload(write_geotiff(tmp_path / "a.tif", LEVEL, 36, -84)).new
    assert stored_elevation_m(*INSIDE) == pytest.approx(100)
    (tmp_path / "cache" / "terrain" / f"{tile.sha256}.tif").unlink()
    tile.file.storage.delete(tile.file.name)
    with pytest.raises(InputError, match="missing or damaged"):
        stored_elevation_m(*INSIDE)


def test_an_uploaded_vrt_adds_the_files_that_came_with_it(tmp_path):
    upload(write_vrt(tmp_path / "all.vrt", "a.tif", 10, 36, -84), write_geotiff(tmp_path / "a.tif", LEVEL, 36, -84))
    assert [tile.name for tile in TerrainTile.objects.all()] == ["a"]


def test_an_uploaded_vrt_cannot_bring_in_a_file_of_the_server(tmp_path):
    planted = write_geotiff(tmp_path / "planted.tif", LEVEL, 36, -84)
    vrt = write_vrt(tmp_path / "all.vrt", planted, 10, 36, -84)
    with pytest.raises(InputError, match="lists planted.tif, which is not"):
        upload(vrt)
    with pytest.raises(InputError, match="not a GeoTIFF"):
        upload(vrt.rename(tmp_path / "disguised.tif"))
    assert not TerrainTile.objects.exists()


def test_an_uploaded_vrt_that_changes_the_heights_is_refused(tmp_path):
    vrt = write_vrt(tmp_path / "all.vrt", "a.tif", 10, 36, -84, extra="<Scale>0.3048</Scale>")
    with pytest.raises(InputError, match="plain mosaic"):
        upload(vrt, write_geotiff(tmp_path / "a.tif", LEVEL, 36, -84))


def test_a_zip_gives_its_tiles_unless_it_expands_past_the_limit(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "N36W085.hgt.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(write_hgt(tmp_path / "N36W085.hgt", 250), "../tiles/n36w085.hgt")
        archive.writestr("readme.txt", "About this tile")
    upload(tmp_path / "N36W085.hgt.zip")
    assert stored_elevation_m(36.5, -84.5) == 250
    monkeypatch.setattr(tile_uploads, "MOST_MB", 2)
    with pytest.raises(InputError, match="limit of 2 MB"):
        upload(tmp_path / "N36W085.hgt.zip")


def test_the_upload_page_adds_several_files_and_names_a_bad_one(admin_client, admin_user, tmp_path):
    paths = [write_geotiff(tmp_path / f"{north}.tif", LEVEL, north, -84) for north in (36, 37)]
    response = admin_client.post(ADD_PAGE, {"uploads": [SimpleUploadedFile(p.name, p.read_bytes()) for p in paths]})
    assert "Added 2 terrain tiles." in admin_client.get(response.url).text
    tile = TerrainTile.objects.get(name="36")
    assert tile.history.get().history_user == admin_user
    assert "35.99° N to 36.00° N" in admin_client.get(tile.get_absolute_url()).text
    for name, cause in [("a.zip", "a.zip: the zip archive is damaged"), ("a.pdf", "a.pdf: it must be a .hgt")]:
        assert cause in admin_client.post(ADD_PAGE, {"uploads": SimpleUploadedFile(name, b"text")}).text


def test_terrain_is_uploaded_from_a_sites_page_too(admin_client, tmp_path):
    with write_geotiff(tmp_path / "a.tif", LEVEL, 36, -84).open("rb") as file:
        admin_client.post(action_url(SiteFactory(), "upload-terrain"), {"file": file, "height_unit": "ft"})
    assert stored_elevation_m(*INSIDE) == pytest.approx(30.48)


def test_the_demo_grid_has_its_peak_on_cross_mountain():
    add_demo_terrain()
    latitude, longitude = np.meshgrid(np.arange(36.19, 36.21, 1 / 2400), np.arange(-84.24, -84.22, 1 / 2400))
    assert terrain_around(36.2, -84.23).elevations_m(latitude, longitude).max() == pytest.approx(1076, abs=1)


def test_shaded_relief_is_darker_on_the_southeast_slope_and_clear_where_unknown():
    store_ground(lambda north, east: 2000 - 0.3 * np.hypot(north, east), half_deg=0.04)
    png, _ = hillshade_layer(36, -84, 8000)
    shadow = np.array(Image.open(io.BytesIO(png)))[..., 1]
    assert shadow[550, 550] > 50 > shadow[350, 350]
    assert shadow[0, 0] == 0
