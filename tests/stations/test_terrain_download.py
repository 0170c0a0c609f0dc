import io
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
from django.core.management import call_command

from mvdds_ops.core.background.jobs import run_job
from mvdds_ops.core.models.jobs import Job
from mvdds_ops.core.templatetags.ui import action_url
from mvdds_ops.errors import InputError
from mvdds_ops.radio.lattice import Box
from stations.actions import terrain_download
from stations.actions.terrain_download import download_terrain, tile_names
from stations.models.terrain import TerrainTile
from stations.queries.terrain import terrain_around
from tests.factories.ground import write_geotiff
from tests.factories.stations import SiteFactory

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def usgs(settings, tmp_path, monkeypatch):
    """A local server with the tile n37w085. Its `faults` are used up, one to a request, before it behaves."""
    tile = write_geotiff(tmp_path / "tile.tif", np.full((100, 100), 300, "float32"), 37, -85, step=0.01).read_bytes()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.requests.append(self.path)
            fault = server.faults.pop(0) if server.faults else None
            if isinstance(fault, int) or self.path != "/n37w085/USGS_1_n37w085.tif":
                return self.send_error(fault or 404)
            body = b"<html>Sign in</html>" if fault == "page" else tile
            self.send_response(200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[:1000] if fault == "cut" else body)

        def log_message(self, *args):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.faults = [], []
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        settings.MVDDS_TERRAIN_URL = f"http://127.0.0.1:{server.server_port}"
        settings.MVDDS_HOME = tmp_path
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(terrain_download, "RETRY_WAITS_S", (0, 0, 0))
        yield server
        server.shutdown()


@pytest.mark.parametrize(
    ("box", "names"),
    [
        (Box(35.9, -84.2, 36.1, -83.9), ["n36w085", "n36w084", "n37w085", "n37w084"]),
        (Box(51.5, 179.5, 51.6, 180.5), ["n52e179", "n52w180"]),
        (Box(-14.4, -170.8, -14.2, -170.5), ["s14w171"]),
    ],
)
def test_tiles_are_named_for_their_northwest_corner(box, names):
    assert tile_names(box) == names


def test_the_command_stores_what_is_published_and_says_what_is_not(usgs):
    call_command("download_terrain", "36.5", "-84.05", "--radius-km=20", stdout=(out := io.StringIO()))
    assert out.getvalue() == "Added: n37w085\nNot published, so still unknown: n37w084\n"
    assert terrain_around(36.5, -84.5).elevations_m(36.5, -84.5) == pytest.approx(300)


def test_a_busy_server_and_a_dropped_connection_are_retried_and_a_stored_tile_is_not_fetched_again(usgs):
    usgs.faults = [503, "cut", 429]
    assert download_terrain(36.5, -84.5, 10).added == ["n37w085"]
    assert download_terrain(36.5, -84.5, 10).already_stored == ["n37w085"]
    assert len(usgs.requests) == 4


@pytest.mark.parametrize(
    ("faults", "cause"), [(["cut"] * 4, "before the end"), ([403], "403"), (["page"], "GeoTIFF"), ([404], "none of")]
)
def test_a_failed_download_leaves_no_tile_and_no_file(usgs, settings, tmp_path, faults, cause):
    usgs.faults = list(faults)
    with pytest.raises(InputError, match=cause):
        download_terrain(36.5, -84.5, 10)
    assert len(usgs.requests) == len(faults)
    assert not TerrainTile.objects.exists()
    assert not [*(tmp_path / "cache").iterdir(), *settings.MEDIA_ROOT.iterdir()]


def test_a_sites_page_starts_the_download_as_a_job(admin_client):
    site = SiteFactory(latitude=36.5, longitude=-84.5)
    admin_client.post(action_url(site, "download-terrain"), {"radius_km": 20})
    run_job(Job.objects.get(kind="download-terrain").pk)
    assert [tile.name for tile in TerrainTile.objects.all()] == ["USGS_1_n37w085"]
