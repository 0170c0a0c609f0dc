"""The base map's data. It is public: it holds reference geography and no record."""

import gzip
import json
from functools import lru_cache
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.urls import path, re_path
from django.utils.cache import patch_cache_control, patch_vary_headers
from django.views.decorators.http import require_safe

MAX_AGE_S = 24 * 3600


def _packed(value: Any) -> bytes:
    return gzip.compress(json.dumps(value, separators=(",", ":")).encode(), 5, mtime=0)


def _response(request: HttpRequest, packed: bytes) -> HttpResponse:
    takes_gzip = "gzip" in request.headers.get("Accept-Encoding", "")
    response = HttpResponse(packed if takes_gzip else gzip.decompress(packed), "application/json")
    if takes_gzip:
        response["Content-Encoding"] = "gzip"
    patch_vary_headers(response, ["Accept-Encoding"])
    patch_cache_control(response, public=True, max_age=MAX_AGE_S)
    return response


@lru_cache(maxsize=512)
def _cell(level: int, column: int, row: int) -> bytes:
    from mvdds_ops.atlas.web_map import cell

    return _packed(cell(level, column, row))


@lru_cache(maxsize=1)
def _county_index() -> bytes:
    from mvdds_ops.atlas.counties import all_counties

    return _packed([[row.fips, row.label, row.longitude, row.latitude] for row in all_counties()])


@require_safe
def overview(request: HttpRequest) -> HttpResponse:
    from mvdds_ops.atlas.files import DATA

    return _response(request, (DATA / "overview.json.gz").read_bytes())


@require_safe
def base_cell(request: HttpRequest, level: str, column: str, row: str) -> HttpResponse:
    from mvdds_ops.atlas.web_map import LEVELS

    size_deg = LEVELS[int(level)][0]
    if abs(int(column)) * size_deg > 208 or abs(int(row)) * size_deg > 96:
        raise Http404
    return _response(request, _cell(int(level), int(column), int(row)))


@require_safe
def county_index(request: HttpRequest) -> HttpResponse:
    return _response(request, _county_index())


urlpatterns = [
    path("maps/overview.json", overview, name="map_overview"),
    path("maps/counties.json", county_index, name="map_counties"),
    re_path(r"^maps/(?P<level>[12])/(?P<column>-?[0-9]{1,3})/(?P<row>-?[0-9]{1,2})\.json$", base_cell, name="map_cell"),
]
