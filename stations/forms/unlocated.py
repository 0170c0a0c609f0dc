from typing import Any

from django import forms

from mvdds_ops import geojson
from mvdds_ops.atlas.locator import POINT_ERROR_M
from mvdds_ops.core.offers import ActionForm
from mvdds_ops.core.tables.coordinates import parse_latitude, parse_longitude
from mvdds_ops.core.web.maps import PointPicker
from stations.engine.columns import MOST_POSITION_ERROR_M
from stations.forms.places import CoordinateField
from stations.queries.addresses import points_like


class PlaceDishForm(ActionForm):
    place = forms.Field(label="Click where the dish is", required=False, widget=PointPicker())
    latitude = CoordinateField(parse_latitude, help_text="NAD83, as 36.1983 or 36 11 54 N.")
    longitude = CoordinateField(parse_longitude, help_text="As -84.2306 or 84 13 50 W.")
    error_m = forms.FloatField(
        label="How far off it may be (m)",
        min_value=0,
        max_value=MOST_POSITION_ERROR_M,
        initial=POINT_ERROR_M,
        help_text="The dish is judged at the worst place within this distance.",
    )
    far = forms.BooleanField(label="The ZIP code in its address is wrong", required=False)

    def prepare(self) -> None:
        if self.record is None:
            return
        marks: list[tuple[Any, str, str]] = [
            (each, str(each), "Address point") for each in points_like(self.record.address)
        ]
        if not marks and self.record.latitude is not None:
            marks = [(self.record, "The middle of its ZIP code", "ZIP code")]
        self.fields["place"].widget.layers = geojson.collection(
            geojson.feature(
                geojson.point(latitude=each.latitude, longitude=each.longitude), name=name, legend=legend, radius=4
            )
            for each, name, legend in marks
        )

    def clean(self) -> dict[str, Any]:
        self.cleaned_data.pop("place", None)
        return self.cleaned_data


class AddressForm(ActionForm):
    address = forms.CharField(max_length=300, help_text="The number, street and town, as the address points have them.")

    def prepare(self) -> None:
        self.fields["address"].initial = self.record and self.record.address
