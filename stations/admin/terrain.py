from typing import Any

import numpy as np
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.shortcuts import redirect
from django.urls import reverse

from mvdds_ops.core.admin.base import RecordAdmin
from mvdds_ops.core.offers import Download, Export, Panel, offer
from mvdds_ops.core.web.site import render_page
from mvdds_ops.errors import InputError
from mvdds_ops.radio.hillshade import overview_m, relief_png
from mvdds_ops.radio.tiles import FOOT_M
from stations.actions.surfaces import upload_surface
from stations.actions.terrain import upload_terrain
from stations.forms.terrain import SurfaceUploadForm, TerrainUploadForm
from stations.models.terrain import SurfaceTile, TerrainTile
from stations.queries.terrain import grid_of, opened


@admin.register(TerrainTile)
class TerrainTileAdmin(RecordAdmin):
    section = "Reference"
    menu_order = 30
    empty_help = (
        "Without terrain, studies credit no shielding and must allow for the worst slope. Upload files with “Add "
        "terrain tile”, or choose “Download terrain” on a site's page."
    )
    list_display = ["name", "extent", "cell_size", "voids", "source", "added_at"]
    search_fields = ["name", "source"]
    readonly_fields = ["extent", "cell_size", "voids", "file", "sha256", "added_at"]
    fields = ["source", *readonly_fields]
    upload_form, upload = TerrainUploadForm, staticmethod(upload_terrain)
    upload_title = "Add terrain"
    upload_help = (
        "All licensees share the terrain. Studies of nearby sites go out of date when it changes. Each one-degree "
        "tile takes a few seconds to add."
    )

    @admin.display(description="Covers", ordering="north")
    def extent(self, tile: TerrainTile) -> str:
        south, north = (f"{abs(edge):.2f}° {'S' if edge < 0 else 'N'}" for edge in (tile.south, tile.north))
        west, east = (f"{abs(edge):.2f}° {'W' if edge < 0 else 'E'}" for edge in (tile.west, tile.east))
        return f"{south} to {north}, {west} to {east}"

    @admin.display(description="Cell size")
    def cell_size(self, tile: TerrainTile) -> str:
        return f"{grid_of(tile).cell_m:.0f} m"

    @admin.display(description="Void cells", ordering="void_percent")
    def voids(self, tile: TerrainTile) -> str:
        return f"{max(tile.void_percent, 0.1):.1f}%" if tile.void_percent else "None"

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> Any:
        """One upload can make many tiles, so this is not the stock form."""
        if not self.has_add_permission(request):
            raise PermissionDenied
        form = self.upload_form(request.POST, request.FILES) if request.method == "POST" else self.upload_form()
        list_url = reverse(f"admin:stations_{self.opts.model_name}_changelist")
        if form.is_valid():
            uploads = [(file.name, file) for file in form.cleaned_data.pop("uploads")]
            try:
                added = self.upload(uploads, user=request.user, **form.cleaned_data)
            except InputError as error:
                form.add_error("uploads", f"Nothing was added. {error}")
            else:
                messages.success(request, str(added))
                return redirect(added.new[0] if len(added.new) == 1 else list_url)
        context = {"form": form, "help": self.upload_help, "list_url": list_url}
        return render_page(request, "stations/terrain_upload.html", self.upload_title, **context)


@admin.register(SurfaceTile)
class SurfaceTileAdmin(TerrainTileAdmin):
    menu_order = 31
    empty_help = "Without trees and buildings, coverage is for bare earth and overstates service in woods and towns."
    upload_form, upload = SurfaceUploadForm, staticmethod(upload_surface)
    upload_title = "Add trees and buildings"
    upload_help = "All licensees share them. They only take service away, and never shield a dish."


def _relief(tile: TerrainTile, *, user: Any = None) -> Download:
    return Download("relief.png", relief_png(opened(tile)), "image/png", inline=True)


def _panel(request: HttpRequest, tile: TerrainTile) -> dict[str, Any]:
    try:
        ground_m = overview_m(opened(tile))
    except InputError as error:
        return {"fault": str(error)}
    low_m, high_m = np.fmin.reduce(ground_m, axis=None), np.fmax.reduce(ground_m, axis=None)
    return {"low_m": low_m, "high_m": high_m, "low_ft": low_m / FOOT_M, "high_ft": high_m / FOOT_M}


offer(TerrainTile, Export("relief", "", _relief), Panel("stations/terrain_tile.html", _panel, order=10))
