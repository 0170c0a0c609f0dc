import csv
import json
from pathlib import Path

import laspy
import numpy as np
import pytest
import rasterio
import shapely
from pyproj import CRS, Transformer

from mvdds_ops.atlas.settle import settle_people
from mvdds_ops.errors import InputError
from mvdds_ops.radio.coverage import Beam, coverage_map
from mvdds_ops.radio.link_budget import LinkBudget
from mvdds_ops.radio.rain import coefficients, rain_loss_db
from mvdds_ops.radio.service import STATUSES, Answers, Server
from mvdds_ops.radio.surface_files import open_surfaces
from mvdds_ops.radio.surfaces import Surfaces
from mvdds_ops.radio.terrain import Terrain
from mvdds_ops.radio.transmit import Antenna, Isotropic
from tests.factories.ground import GEOD, ground, point_at, write_geotiff

SHARED = Path(__file__).parents[3] / "shared/data"
needs_shared = pytest.mark.skipif(not SHARED.exists(), reason="needs the public files")
TO_UTM = Transformer.from_crs(4269, 26917, always_xy=True)
LEVEL = ground(lambda north, east: 100)
MAST = Antenna(30, 10, Isotropic())


def answers(*places, terrain=LEVEL, surfaces=None, servers=None, height=5):
    found = Answers(
        servers or [Server("A", 36, -84, 100, (MAST,))], LinkBudget(), terrain, surfaces, *np.transpose(places), height
    )
    return [STATUSES[status] for status in found.status], found


@pytest.mark.parametrize(
    ("rate", "availability", "loss_db"),
    [(45.2, 99.9, 6.17), (45.2, 99.99, 16.27), (78.2, 99.9, 10.24), (78.2, 99.99, 26.98)],
)
def test_rain_over_13_km(rate, availability, loss_db):
    assert rain_loss_db(13_200, rate, availability, "circular") == pytest.approx(loss_db, abs=0.01)
    budget = LinkBudget(rain_rate_mm_h=rate, availability_percent=availability)
    assert budget.range_m(10 + loss_db - 3) == pytest.approx(13_200, rel=0.003)


@pytest.mark.reference
@needs_shared
def test_the_coefficients_are_the_itus():
    rows = list(csv.reader(next((SHARED / "rain").glob("*.csv")).read_text("latin-1").splitlines()))[2:]
    for elevation, frequency, _, tilt, k, alpha, _ in (map(float, row) for row in rows):
        assert coefficients(tilt, frequency, elevation) == pytest.approx((k, alpha), rel=1e-6)
    assert rows


def test_each_status_and_the_aim_by_hand():
    """At 5 km the free-space loss is 128.33 dB, so the margin is 10 - 128.33 + 33.5 - 3 + 96.27."""
    ridge = ground(lambda north, east: np.where(abs(north + 2000) < 100, 160, np.where(east < -3000, np.nan, 100)))
    places = [point_at(36, -84, *way) for way in [(90, 5000), (90, 14_000), (180, 4000), (270, 5000)]]
    statuses, found = answers(*places, (np.nan, np.nan), terrain=ridge)
    assert statuses == ["served", "weak", "blocked", "unknown", "unknown"] and found.server[-1] == -1
    first = {name: values[0] for name, values in found.figures.items()}
    assert first["margin_db"] == pytest.approx(8.44, abs=0.03) and first["distance_m"] == pytest.approx(5000, abs=0.1)
    assert first["azimuth_deg"] == pytest.approx(GEOD.inv(places[0][1], places[0][0], -84, 36)[0] % 360, abs=0.002)
    assert first["elevation_deg"] == pytest.approx(0.2865 - 0.0169, abs=0.002)
    # Over a ridge 30 m above the antenna, whose near edge is at 1,942 m of 4,000.
    assert found.figures["lowest_height_agl_m"][2] == pytest.approx(30 + 30.24 * 4000 / 1942, abs=2)


def test_the_best_server_is_the_strongest_that_is_in_sight():
    ridge = ground(lambda north, east: np.where(abs(north + 2000) < 100, 160, 100))
    servers = [Server("Near", 36, -84, 100, (MAST,)), Server("Far", *point_at(36, -84, 180, 12_000), 100, (MAST,))]
    for order in (servers, servers[::-1]):
        statuses, found = answers(
            point_at(36, -84, 180, 1000), point_at(36, -84, 180, 3000), terrain=ridge, servers=order
        )
        assert statuses == ["served"] * 2 and [order[index].name for index in found.server] == ["Near", "Far"]


def wall_file(kind, folder):
    """A wall 20 m high and 4 m thick, 500 m east of the site in UTM, on ground at 100 m."""
    x, y = TO_UTM.transform(-84, 36)
    if kind.startswith("footprints"):
        ring = [
            TO_UTM.transform(x + dx, y + dy, direction="INVERSE")
            for dx, dy in [(500, -90), (504, -90), (504, 90), (500, 90), (500, -90)]
        ]
        properties = {"HEIGHT": 20} if kind == "footprints" else {"height_ft": "65.617"}
        feature = {"type": "Feature", "properties": properties, "geometry": {"type": "Polygon", "coordinates": [ring]}}
        (path := folder / "wall.geojson").write_text(json.dumps({"features": [feature]}))
        return path
    east, north = np.meshgrid(np.arange(400, 600) + 0.5, np.arange(100, -100, -1) - 0.5)
    tops = np.where(abs(east - 502) < 2, 120.0, 100.0)
    if kind == "tif":
        return write_geotiff(folder / "wall.tif", tops.astype("float32"), y + 100, x + 400, 1, "EPSG:26917")
    crs = CRS(2274 if kind == "laz" else 26917)
    (header := laspy.LasHeader(point_format=6, version="1.4")).add_crs(crs)
    points, noise = laspy.LasData(header), (abs(east - 450) < 1).ravel()
    points.x, points.y = Transformer.from_crs(26917, crs, always_xy=True).transform(x + east.ravel(), y + north.ravel())
    points.z, points.classification = (
        (tops.ravel() + 300 * noise) / crs.axis_info[0].unit_conversion_factor,
        1 + 17 * noise,
    )
    points.write(path := folder / f"wall.{kind}")
    return path


@pytest.mark.parametrize("kind", ["tif", "las", "laz", "footprints", "footprints in feet"])
def test_a_wall_of_any_source_hides_the_yard_behind_it(kind, tmp_path):
    """The ray from 30 m over the wall's far edge, 20 m at 504 m, is 18.9 m up at 560 m and 5 m up at 1,260 m."""
    surfaces = Surfaces(open_surfaces(wall_file(kind, tmp_path), tmp_path, None, []), LEVEL)
    places = [point_at(36, -84, *way) for way in [(88, 480), (88, 560), (88, 1200), (88, 1330), (270, 560)]]
    statuses, found = answers(*places, surfaces=surfaces)
    assert statuses == ["served", "blocked", "blocked", "served", "served"] and not surfaces.misfits()
    assert found.figures["lowest_height_agl_m"][1] == pytest.approx(18.9, abs=0.2)
    assert found.figures["surface_share"][1] > 0.1 and found.figures["surface_share"][4] == 0
    covered = coverage_map(LEVEL, 36, -84, 100, [Beam.of(MAST)], LinkBudget(max_range_km=2), surfaces).shape
    assert shapely.contains_xy(
        covered, *np.transpose([point_at(36, -84, 88, d) for d in (300, 800, 1600)])[::-1]
    ).tolist() == [True, False, True]


def test_a_surface_that_cannot_be_right_is_named(tmp_path):
    wall = open_surfaces(wall_file("tif", tmp_path), tmp_path, None, [])
    assert "200 m below the terrain" in Surfaces(wall, ground(lambda north, east: 300)).misfits()[0]
    (cut := wall_file("laz", tmp_path)).write_bytes(cut.read_bytes()[:-2000])
    (empty := tmp_path / "a.geojson").write_text(
        wall_file("footprints", tmp_path).read_text().replace("HEIGHT", "name")
    )
    for path, cause in [(cut, "cut short"), (empty, "no building in it has")]:
        with pytest.raises(InputError, match=cause):
            open_surfaces(path, tmp_path, None, [])


@pytest.mark.reference
@needs_shared
def test_real_yards_agree_with_a_plain_walk_of_each_path(tmp_path):
    """ "Clearly" is by more than a meter."""
    folder, draw = SHARED / "surface/alexandria", np.random.default_rng(1)
    with rasterio.open(folder / "dsm.tif") as top, rasterio.open(folder / "dtm.tif") as bare:
        tops, grounds, transform, (rows, columns) = top.read(1), bare.read(1), top.transform, top.shape
    way, radius = draw.uniform(0, 2 * np.pi, 3000), 110 * np.sqrt(draw.uniform(0.01, 1, 3000))
    i, j, t = rows / 2 + radius * np.sin(way), columns / 2 + radius * np.cos(way), np.linspace(0, 1, 1000)[:, None]
    antenna_m, dish_m = grounds[rows // 2, columns // 2] + 30, grounds[i.astype(int), j.astype(int)] + 5
    along = tops[(rows / 2 + (i - rows / 2) * t).astype(int), (columns / 2 + (j - columns / 2) * t).astype(int)]
    over_m = (along - antenna_m - (dish_m - antenna_m) * t).max(axis=0)
    to_degrees = Transformer.from_crs(26918, 4269, always_xy=True).transform
    site, terrain = to_degrees(*(transform @ (columns / 2, rows / 2)))[::-1], Terrain.open(folder / "dtm.tif")
    servers = [Server("A", *site, float(terrain.elevations_m(*site)), (MAST,))]
    surfaces = Surfaces(open_surfaces(folder / "dsm.tif", tmp_path, None, []), terrain)
    places = np.transpose(to_degrees(*(transform @ (j, i)))[::-1])
    statuses = np.array(answers(*places, terrain=terrain, surfaces=surfaces, servers=servers)[0])
    assert np.mean(statuses[over_m > 1] == "served") <= 0.01 and np.mean(statuses[over_m < -1] == "blocked") <= 0.03
    assert min((over_m > 1).sum(), (over_m < -1).sum()) > 1000


def test_people_are_spread_smoothly_and_none_is_lost():
    groups = ((44.37, -71.61, 2490), (44.48, -71.57, 1500), (44.48, -71.57, 7), (44.9, -71.3, 0))
    latitude, longitude, people, housed = settle_people("33007", groups)
    away_m = GEOD.inv(*np.broadcast_arrays(-71.61, 44.37, longitude, latitude))[2]
    within = np.array([people[away_m <= radius].sum() for radius in range(0, 6001, 250)])
    assert (people.sum(), housed) == (3997, 0) and np.diff(within).min() > 0 and np.diff(within).max() < 0.08 * 2490
    homes = np.array([(-71.6 + n / 1e5, 44.38) for n in range(1000)] + [(-71.57, 44.49)] * 3)
    latitude, _, people, housed = settle_people("33007", groups, homes.tobytes())
    assert housed == people[np.isclose(latitude, 44.38, atol=1e-9, rtol=0)].sum() == 2490 and people.sum() == 3997
