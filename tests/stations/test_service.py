import csv
import io
import zipfile

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.urls import reverse
from pypdf import PdfReader
from rasterio import MemoryFile

from licenses.queries.population import people_in
from mvdds_ops.errors import InputError
from stations.actions.coverage import set_link_budget, store_coverage
from stations.actions.designs import search_designs
from stations.actions.surfaces import add_surface
from stations.models.sites import Site
from stations.models.studies import Study
from stations.queries.coverage import compute_coverage, is_current, link_budget
from stations.queries.specs import site_spec
from stations.queries.terrain import terrain_around
from stations.queries.what_if import what_if
from tests.factories.ground import heights, store_ground, write_geotiff
from tests.factories.stations import DbsReceiverFactory, NgsoReceiverFactory, SiteFactory, survey_around
from tests.factories.tables import import_text
from tests.factories.trust import NEAR, NEAR_EPFD, check
from tests.fixtures.staff import make_staff

pytestmark = pytest.mark.one_database
POINTS = "id,lat,lon,address\nA,35.94,-83.92,\nB,,,12 Example Rd\nC,,,9 Nowhere St\nD,35.80,-83.92,\n"


@pytest.fixture
def site(db, no_study_pdf):
    store_ground(lambda north, east: 270, 35.96, -83.92)
    survey_around(site := SiteFactory())
    import_text(
        "address_points", "lat,lon,address,town\n35.95,-83.92,12 Example Rd,Knoxville\n36.1,-83.92,1 Far Rd,Knoxville"
    )
    return site


@pytest.fixture
def woods(tmp_path):
    """Trees 40 m high from 300 to 1,500 m south of the site."""
    values, north, west = heights(
        lambda north, _: np.where(abs(north + 900) < 600, 310, 270), 35.96, -83.92, 0.03, 1e-4
    )
    return write_geotiff(tmp_path / "woods.tif", values, north, west, 1e-4)


def qualified(tmp_path, *arguments):
    (points := tmp_path / "points.csv").write_text(POINTS)
    call_command("qualify", points, *arguments, "--out", out := tmp_path / "out.csv")
    return {row["id"]: row for row in csv.DictReader(out.read_text().splitlines())}


def test_a_list_gets_the_same_answers_from_the_command_and_the_api(site, api, tmp_path):
    rows = qualified(tmp_path, "--license", site.license.call_sign)
    assert [row["status"] for row in rows.values()] == ["served", "served", "unknown", "weak"]
    assert (rows["A"]["site"], rows["A"]["distance_m"], rows["A"]["rain_db"]) == (site.name, "2219.2", "3")
    sent = {"file": SimpleUploadedFile("points.csv", POINTS.encode())}
    reply = api.post(f"/api/v1/licenses/{site.license_id}/exports/qualify/", sent, format="multipart")
    assert list(csv.DictReader(reply.content.decode("utf-8-sig").splitlines())) == list(rows.values())


def test_a_site_file_with_no_terrain_claims_no_service(tmp_path):
    rows = qualified(tmp_path, "--site", "examples/site.toml", "--rain-rate", "45.2")
    assert {row["status"] for row in rows.values()} == {"unknown"} and float(rows["D"]["rain_db"]) > 6.17
    for wrong in (
        ["--availability", "99.99"],
        ["--rain-rate", "nan"],
        ["--rain-rate", "40", "--availability", "0.999"],
    ):
        with pytest.raises(InputError):
            qualified(tmp_path, "--site", "examples/site.toml", *wrong)


def test_a_surface_takes_service_away_and_shields_no_dish(site, woods, tmp_path):
    DbsReceiverFactory(**NEAR)
    before = store_coverage(compute_coverage(site, site_spec(site), terrain := terrain_around(35.96, -83.92)))
    assert str(add_surface([woods])) == "Added 1 surface tile." and not is_current(before)
    after = compute_coverage(site, site_spec(site), terrain)
    assert (
        (before.homes, after.homes) == (1, 0)
        and after.area_km2 < before.area_km2
        and "woods" in after.surface_statement
    )
    assert check(site)["value"] == pytest.approx(NEAR_EPFD, abs=0.05)
    row = qualified(tmp_path, "--license", site.license.call_sign)["B"]
    assert (row["status"], row["surface_percent"]) == ("blocked", "100") and float(
        row["lowest_height_agl_m"]
    ) == pytest.approx(40, abs=0.3)


def test_a_program_that_knows_nothing_of_rain_leaves_the_rate_alone(site, api):
    old = link_budget(site.license_id).as_json()
    set_link_budget(site.license, rain_rate_mm_h=45.2, polarization="vertical")
    assert api.post(f"/api/v1/licenses/{site.license_id}/actions/link-budget/", old).status_code == 200
    assert ("Rain", "99.9% of the year, by ITU-R P.530-17 at 45.2 mm/h and vertical polarization") in link_budget(
        site.license_id
    ).statement


def test_the_address_page_and_its_one_page_sheet(site, admin_client):
    url = reverse("admin:address_check", args=[site.license_id])
    page = admin_client.get(url, {"address": "12 example road"}).text
    assert all(
        words in page
        for words in ("Can be served", "1.11 km away", "0.0° from true north", "not on the air", "bare earth")
    )
    assert "was not located" in admin_client.get(url, {"address": "9 Nowhere St"}).text
    assert "Give either" in admin_client.get(url, {"address": "12 example road", "latitude": 36, "longitude": -84}).text
    sheet = admin_client.get(
        reverse("admin:licenses_license_export", args=[site.license_id, "installer-sheet"]),
        {"address": "12 Example Rd"},
    )
    assert len(PdfReader(io.BytesIO(sheet.content)).pages) == 1


def test_the_map_exports_hold_the_margin_and_ngso_rings_need_their_permission(site, client, admin_client):
    NgsoReceiverFactory()

    def export(name):
        return admin_client.get(reverse("admin:licenses_license_export", args=[site.license_id, name])).content

    with MemoryFile(export("geotiff")) as memory, memory.open() as file:
        (south, _), (north, _) = file.sample([(-83.92, 35.915), (-83.92, 36.05)])
    assert south == pytest.approx(8.4, abs=0.2) and np.isnan(north)
    assert zipfile.ZipFile(io.BytesIO(export("kmz"))).namelist() == ["doc.kml", "margin.png", "server.png"]
    rings = reverse("admin:license_map_layer", args=[site.license_id, "ngso"])
    assert len(admin_client.get(rings).json()["features"]) == 1
    client.force_login(make_staff("Auditor"))
    page = client.get(reverse("admin:license_map", args=[site.license_id])).text
    assert client.get(rings).status_code == 403 and "NGSO rings" not in page and "EPFD contours" in page


def test_what_if_compares_and_stores_nothing(site):
    DbsReceiverFactory(**NEAR)
    present, changed = what_if(site, eirp_dbm_per_24mhz=-1).values()
    assert present["verdict"] == "fail" != changed["verdict"] and changed["area_km2"] < present["area_km2"]
    assert changed["epfd_margin_db"] == pytest.approx(-168.4 - NEAR_EPFD + 11, abs=0.05)
    assert not Study.objects.exists() and Site.objects.get().antennas.get().eirp_dbm_per_24mhz == 10


def test_the_design_search_keeps_its_safety_margin(site):
    DbsReceiverFactory(**NEAR)
    found = search_designs(site, {"turn_deg": (0, 0)}, safety_margin_db=3)
    assert found.options[1]["antennas"][0]["eirp_dbm_per_24mhz"] == pytest.approx(10 - 168.4 - NEAR_EPFD - 3, abs=0.1)


def test_blocks_stay_at_their_own_points_and_replace_block_groups(db):
    import_text(
        "population",
        "STATEFP,COUNTYFP,TRACTCE,BLKGRPCE,POPULATION,LATITUDE,LONGITUDE\n47,093,000100,1,900,35.96,-83.92",
    )
    assert "thinning with distance" in people_in(["47093"]).source and people_in(["47093"]).people.max() < 10
    import_text(
        "population",
        "STATEFP20,COUNTYFP20,TRACTCE20,BLOCKCE20,POP20,INTPTLAT20,INTPTLON20\n47,093,000100,1001,900,+35.96,-083.92",
    )
    assert people_in(["47093"]).people.tolist() == [900] and "blocks" in people_in(["47093"]).source
