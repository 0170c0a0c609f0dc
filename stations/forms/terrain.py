from typing import Any

from django import forms

from mvdds_ops.core.offers import ActionForm
from mvdds_ops.radio.tile_uploads import MOST_FILES, MOST_MB
from stations.actions.terrain_download import DEFAULT_RADIUS_KM, MOST_RADIUS_KM


class SeveralFilesInput(forms.FileInput):
    allow_multiple_selected = True


class SeveralFilesField(forms.FileField):
    widget = SeveralFilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        return [forms.FileField.clean(self, file) for file in data or [None]]


class TerrainUploadForm(forms.Form):
    uploads = SeveralFilesField(
        label="Files",
        help_text="SRTM .hgt or GeoTIFF files in any coordinate system, or zips of them. A VRT must come with the "
        f"files that it lists. At most {MOST_FILES} files and {MOST_MB:,} MB once unzipped.",
    )
    source = forms.CharField(max_length=200, required=False, help_text="Who made the data, such as USGS 3DEP.")
    height_unit = forms.ChoiceField(
        label="Unit of the heights",
        required=False,
        choices=[("", "As each file states, or else meters"), ("m", "Meters"), ("ft", "Feet")],
        help_text="Used only for files that do not state their own. A map in feet that states none needs a choice.",
    )


class TerrainFileForm(ActionForm):
    file = forms.FileField(help_text="An SRTM .hgt or GeoTIFF file, or a zip of several.")
    source = TerrainUploadForm.base_fields["source"]
    height_unit = TerrainUploadForm.base_fields["height_unit"]


class TerrainDownloadForm(ActionForm):
    radius_km = forms.FloatField(
        label="Radius (km)",
        initial=DEFAULT_RADIUS_KM,
        min_value=1,
        max_value=MOST_RADIUS_KM,
        help_text="20 km is enough for height above average terrain and for most coverage. Ruling out line of sight "
        "into other areas takes 100 km or more.",
    )
