import gzip
import json

import pytest
from django.http import HttpResponse
from django.template import RequestContext, Template
from django.urls import include, path
from playwright.sync_api import expect

ATTU = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [173.18, 52.85]}, "properties": {}}
ADAK = {
    "type": "Feature",
    "geometry": {"type": "Point", "coordinates": [-176.65, 51.88]},
    "properties": {"name": "<img src=x>", "text": "<b>AT&T</b>", "legend": "<i>Site</i>", "shape": "triangle"},
}
PAGE = """{% load maps %}<!doctype html><link rel="icon" href="data:,"><input id="north"><input id="east">
{% map "pick" label="Pick" latitude_input="north" longitude_input="east" bounds=bounds size="small" %}
{% map "show" label="Show" layers=layers size="small" %}"""


def two_maps(request):
    values = {"bounds": [36, -85, 37, -84], "layers": {"type": "FeatureCollection", "features": [ATTU, ADAK]}}
    return HttpResponse(Template(PAGE).render(RequestContext(request, values)))


urlpatterns = [path("two-maps/", two_maps), path("", include("mvdds_ops.urls"))]


@pytest.fixture
def maps(settings, page):
    settings.ROOT_URLCONF = __name__
    page.goto("/two-maps/")
    expect(page.locator("[data-ready]")).to_have_count(2, timeout=60_000)
    return page


def test_the_base_map_needs_no_sign_in_and_has_counties_state_lines_and_towns(client):
    response = client.get("/maps/2/-43/18.json", headers={"Accept-Encoding": "gzip"})
    cell = json.loads(gzip.decompress(response.content))
    assert "Campbell County, TN" in [area["label"] for area in cell["areas"]]
    assert "Oak Ridge" in [town[0] for town in cell["towns"]]
    assert cell["lines"]
    assert len(client.get("/maps/overview.json").json()["areas"]) == 56


def test_a_cell_at_sea_is_empty_and_one_off_the_globe_is_not_found(client):
    assert client.get("/maps/1/-5/4.json").json() == {"areas": [], "lines": [], "borders": [], "towns": []}
    assert client.get("/maps/1/999/4.json").status_code == 404


@pytest.mark.browser
def test_the_point_picker_follows_clicks_keys_and_typing(maps):
    def chosen():
        return [float(maps.locator(name).input_value()) for name in ("#north", "#east")]

    maps.locator("#pick").click(position={"x": 100, "y": 100})
    assert chosen()[1] < -85
    maps.locator("#pick").press("Enter")
    assert chosen() == pytest.approx([36.5, -84.5], abs=0.02)
    maps.locator("#north").fill("40 30 00 N")
    maps.locator("#east").fill("100°15'W")
    maps.locator("#east").blur()
    center = maps.evaluate("async () => (await MvddsMap.get('pick')).map.getCenter()")
    assert center == pytest.approx({"lat": 40.5, "lng": -100.25}, abs=0.02)


@pytest.mark.browser
def test_a_map_crosses_180_degrees_shows_text_as_text_and_picks_among_100000_points(maps):
    middle = maps.evaluate("async () => (await MvddsMap.get('show')).map.getCenter().lng")
    assert middle == pytest.approx(-181.7, abs=0.2)
    maps.get_by_title("<img src=x>").click()
    expect(maps.locator(".leaflet-popup-content")).to_have_text("<img src=x><b>AT&T</b>")
    expect(maps.get_by_role("listitem")).to_have_text("<i>Site</i>")
    picked = maps.evaluate("""async () => {
        const kit = await MvddsMap.get("pick");
        const latitude = Array.from({ length: 100000 }, (_, i) => 36 + Math.floor(i / 400) / 250);
        const longitude = latitude.map((_, i) => -85 + (i % 400) / 400);
        const group = latitude.map((_, i) => Number(i === 50200));
        let picked;
        kit.addPoints({ latitude, longitude, group, styles: [{}, {}], onPick: (i) => { picked = i; } });
        kit.map.fire("click", { latlng: L.latLng(36.501, -84.501) });
        return picked;
    }""")
    assert picked == 50200


@pytest.mark.browser
def test_a_tile_server_is_used_when_one_is_set(settings, page):
    settings.ROOT_URLCONF = __name__
    settings.MVDDS_TILE_URL, settings.MVDDS_TILE_ATTRIBUTION = "/static/core/icon.svg?{z}/{x}/{y}", "Tiles <by> us"
    page.goto("/two-maps/")
    expect(page.locator("[data-ready]")).to_have_count(2, timeout=60_000)
    expect(page.locator("#pick .leaflet-tile-loaded").first).to_be_attached(timeout=60_000)
    expect(page.locator("#pick .leaflet-control-attribution")).to_contain_text("Tiles <by> us")
