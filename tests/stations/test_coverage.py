import json
import math
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from django.contrib.auth.models import Permission

from mvdds_ops.core.background.jobs import run_job
from mvdds_ops.core.links import tab_url
from mvdds_ops.core.models.jobs import Job
from mvdds_ops.core.templatetags.ui import action_url, export_url
from mvdds_ops.radio.shapes import area_km2
from stations.actions.coverage import set_link_budget
from stations.actions.studies import study_site
from stations.models.coverage import Coverage
from stations.queries import coverage as coverage_queries
from stations.queries.coverage import is_current, link_budget, served_area, shape_of
from stations.queries.studies import is_stale
from tests.factories.ground import ground, point_at, store_ground
from tests.factories.stations import DbsReceiverFactory, NgsoReceiverFactory, SiteFactory, survey_around
from tests.factories.tables import import_text

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("no_study_pdf")]

PLACE = (35.96, -83.92)
CIRCLE_KM2 = math.pi * 13.22**2  # 10 dBm with the default link budget: tests/radio/test_coverage.py works it out
KML = "{http://www.opengis.net/kml/2.2}"


def isotropic_site(**fields):
    return SiteFactory(antenna__pattern="isotropic", **fields)


def wall_to_the_north(north, east):
    return np.where(north > 100, 1000, 270)


def studied(site):
    study_site(site)
    return Coverage.objects.get(site=site)


def test_a_study_stores_the_served_area_and_says_when_the_ground_was_assumed_level(admin_client):
    coverage = studied(site := isotropic_site())
    assert coverage.area_km2 == pytest.approx(CIRCLE_KM2, rel=0.005)
    assert area_km2(shape_of(coverage)) == pytest.approx(coverage.area_km2)
    assert coverage.level_ground
    assert "the ground was taken as level" in admin_client.get(tab_url(site, "coverage")).text


@pytest.mark.one_database
def test_new_terrain_outdates_the_area_and_the_next_study_replaces_it(admin_client):
    studied(site := isotropic_site())
    store_ground(wall_to_the_north, *PLACE)
    assert "since this area was computed" in admin_client.get(tab_url(site, "coverage")).text
    coverage = studied(site)
    assert coverage.area_km2 == pytest.approx(CIRCLE_KM2 / 2, rel=0.03)
    assert (coverage.terrain_source, is_current(coverage)) == ("ground (93 m cells)", True)


def test_the_people_served_are_those_whose_block_is_in_sight_and_in_range():
    site = isotropic_site()
    store_ground(wall_to_the_north, *PLACE)
    groups = [
        (1000, point_at(*PLACE, 180, 5000)),
        (200, point_at(*PLACE, 0, 5000)),
        (30, point_at(*PLACE, 265, 15_000)),
    ]
    rows = "".join(f"47,093,000100,{n},{people},{y:+.6f},{x:+.6f}\n" for n, (people, (y, x)) in enumerate(groups, 1))
    rows += "47,009,000100,1,4,+35.700000,-083.950000\n"  # Blount County is partly in range too
    import_text("population", f"STATEFP,COUNTYFP,TRACTCE,BLOCKCE,POPULATION,LATITUDE,LONGITUDE\n{rows}")
    assert studied(site).population == 1000


def test_a_larger_rain_margin_shrinks_the_area_without_outdating_the_study(admin_client):
    study = study_site(site := isotropic_site())
    values = link_budget(site.license_id).as_json()
    url = action_url(site.license, "link-budget")
    assert "greater than or equal to 0" in admin_client.post(url, {**values, "rain_margin_db": -1}).text
    admin_client.post(url, {**values, "rain_margin_db": 9.02})
    assert not is_current(Coverage.objects.get()) and not is_stale(study)
    admin_client.post(action_url(site, "compute-coverage"))
    run_job(Job.objects.get(kind="coverage").pk)
    assert Coverage.objects.get().area_km2 == pytest.approx(CIRCLE_KM2 / 4, rel=0.005)
    assert "9.02 dB" in admin_client.get(tab_url(site, "coverage")).text


def test_overlapping_sites_count_once_and_only_inside_the_area_given():
    sites = [isotropic_site(), isotropic_site(), SiteFactory(antenna=None)]
    served = served_area(sites, within=shapely.box(-85, 35, PLACE[1], 37))
    assert served.area_km2 == pytest.approx(CIRCLE_KM2 / 2, rel=0.005)
    assert served.contains([PLACE[0]] * 2, [-83.95, -83.9]).tolist() == [True, False]
    assert served.warnings[-1].endswith("It has no antenna, so it serves nothing.")
    assert not Coverage.objects.exists()
    assert served_area([]).area_km2 == 0


def test_a_stored_area_is_used_only_while_it_is_current_and_no_other_terrain_is_given(monkeypatch):
    studied(site := isotropic_site())
    with monkeypatch.context() as patch:
        patch.delattr(coverage_queries, "compute_coverage")
        assert served_area([site]).area_km2 == pytest.approx(CIRCLE_KM2, rel=0.005)
    walled = served_area([site], terrain=ground(wall_to_the_north, *PLACE))
    assert walled.area_km2 == pytest.approx(CIRCLE_KM2 / 2, rel=0.03)
    set_link_budget(site.license, max_range_km=5)
    assert served_area([site]).area_km2 == pytest.approx(math.pi * 25, rel=0.005)


def test_missing_and_coarse_terrain_are_warned_of():
    served = served_area([isotropic_site(name="A")], terrain=ground(lambda n, e: 270, *PLACE, 0.05, 1 / 120))
    assert [warning[:22] for warning in served.warnings] == ["A: Terrain is missing ", "A: Terrain cells of 92"]


def test_a_site_that_the_given_terrain_misses_serves_nothing():
    served = served_area([isotropic_site(name="A")], terrain=ground(lambda n, e: 270, 44.5, -71.5, 0.05, 1 / 120))
    assert served.area_km2 == 0
    assert served.warnings == ["A: The terrain does not cover the site, so nothing is counted as served."]


@pytest.fixture
def mapped_site():
    site = isotropic_site(name="AT&T <Ridge>")
    survey_around(site)
    DbsReceiverFactory(identifier="<b>D\x0b1</b>", latitude=35.955, longitude=-83.92, address="9 Planted Lane")
    NgsoReceiverFactory(identifier="PLANTED-NGSO")
    study_site(site)
    return site


def test_the_geojson_has_the_site_coverage_contour_and_dishes_but_no_ngso_receiver(admin_client, mapped_site):
    text = admin_client.get(export_url(mapped_site, "geojson")).text
    site, coverage, contour, dish = json.loads(text)["features"]
    assert site["geometry"]["coordinates"] == [-83.92, 35.96]
    assert area_km2(shapely.geometry.shape(coverage["geometry"])) == pytest.approx(CIRCLE_KM2, rel=0.005)
    assert shapely.geometry.shape(contour["geometry"]).contains(shapely.geometry.shape(dish["geometry"]))
    assert dish["properties"]["status"] == "exceeds"
    assert "PLANTED-NGSO" not in text


def test_the_kml_keeps_names_as_text_and_gdal_reads_it(admin_client, mapped_site, tmp_path):
    content = admin_client.get(export_url(mapped_site, "kml")).content
    names = [mark.findtext(f"{KML}name") for mark in ElementTree.fromstring(content).iter(f"{KML}Placemark")]
    assert names == ["AT&T <Ridge>", "Served area", "EPFD contour", "<b>D 1</b>"]
    (path := tmp_path / "site.kml").write_bytes(content)
    listing = subprocess.run(["ogrinfo", "-al", "-geom=summary", path], capture_output=True, text=True, check=True)
    assert listing.stdout.count("MULTIPOLYGON") == 2


@pytest.mark.one_database
@pytest.mark.parametrize("name", ["kml", "geojson"])
def test_dishes_are_left_out_for_a_user_who_may_not_view_them(client, django_user_model, mapped_site, name):
    user = django_user_model.objects.create(username="viewer", is_staff=True)
    user.user_permissions.set(Permission.objects.filter(codename__in=["view_site", "view_study"]))
    client.force_login(user)
    text = client.get(export_url(mapped_site, name)).text
    assert "EPFD contour" in text and "Planted Lane" not in text
