from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from mvdds_ops.core.admin.base import RecordAdmin
from mvdds_ops.core.offers import Download, Export, Panel, offer
from mvdds_ops.radio.pattern_plot import beam_of, pattern_png
from stations.models.patterns import AntennaPattern


@admin.register(AntennaPattern)
class AntennaPatternAdmin(RecordAdmin):
    section = "Reference"
    menu_order = 20
    list_display = ["name", "manufacturer", "gain_dbi", "frequency_mhz", "file_format"]
    search_fields = ["name", "manufacturer"]
    fields = ["file", "elevation_file", "name", "manufacturer"]
    empty_help = (
        "Add a vendor's pattern file (MSI, NSMA, SPLAT! or Radio Mobile) to study a site with the real antenna. "
        "The built-in sector and omnidirectional patterns need no file."
    )

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["file", "elevation_file"] if obj else []

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        if obj is None:
            return self.fields
        return ["name", "manufacturer", "file", *(["elevation_file"] if obj.elevation_file else [])]


def _plot(record: AntennaPattern, *, user: Any = None) -> Download:
    return Download("pattern.png", pattern_png(record.pattern()), "image/png", inline=True)


def _panel(request: HttpRequest, record: AntennaPattern) -> dict[str, Any]:
    return {"beam": beam_of(record.pattern()), "notes": record.notes.splitlines()}


offer(AntennaPattern, Export("plot", "", _plot), Panel("stations/pattern.html", _panel, order=10))
