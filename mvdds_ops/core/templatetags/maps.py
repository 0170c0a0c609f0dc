"""The `map` tag. static/core/map/map.js describes the options, and what a page's own script can do."""

from typing import Any

from django import template
from django.conf import settings
from django.templatetags.static import static
from django.urls import reverse

register = template.Library()

SCRIPTS = [
    "leaflet/leaflet.js",
    *(f"core/map/{name}.js" for name in ("canvas", "base", "features", "pickers", "switches")),
]


@register.inclusion_tag("core/map.html", name="map")
def map_tag(name: str, *, label: str, size: str = "", **options: Any) -> dict[str, Any]:
    """`name` is the element's id. `label` says what the map shows, for a screen reader."""
    config = {
        **{key: value for key, value in options.items() if value},
        "scripts": [static(script) for script in SCRIPTS],
        "base_url": reverse("map_overview").removesuffix("overview.json"),
        "tile_url": settings.MVDDS_TILE_URL,
        "tile_attribution": settings.MVDDS_TILE_ATTRIBUTION,
    }
    return {"name": name, "label": label, "size": size, "config": config, "config_id": f"{name}-config"}
