from typing import Any

from django import forms

from mvdds_ops.core.offers import ActionForm
from mvdds_ops.core.tables.coordinates import check_point, parse_latitude, parse_longitude
from mvdds_ops.errors import InputError
from stations.forms.places import CoordinateField
from stations.queries.what_if import CHANGED


class SitesForm(ActionForm):
    planned = forms.BooleanField(label="Also count sites that are not on the air", required=False)


class AddressCheckForm(SitesForm):
    address = forms.CharField(max_length=300, required=False, help_text="Or click the map.")
    latitude = CoordinateField(parse_latitude, required=False)
    longitude = CoordinateField(parse_longitude, required=False)
    height_agl_m = forms.FloatField(label="Dish height above ground (m)", required=False, min_value=0.5, max_value=600)
    field_order = ["address", "latitude", "longitude", "height_agl_m"]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        given = [data[name] for name in ("latitude", "longitude") if data.get(name) is not None]
        if not self.errors and len(given) != (0 if data["address"] else 2):
            raise forms.ValidationError("Give either an address, or a latitude and a longitude.")
        try:
            if len(given) == 2:
                check_point(*given)
        except InputError as error:
            raise forms.ValidationError(str(error)) from None
        return data


class ListCheckForm(SitesForm):
    file = forms.FileField(
        label="List", help_text="CSV, xlsx, KML or GeoJSON, with a position or an address in each row."
    )
    field_order = ["file"]


class WhatIfForm(ActionForm):
    height_agl_m = forms.FloatField(label="Height above ground (m)", required=False, min_value=0.5, max_value=1000)
    azimuth_deg = forms.FloatField(label="Azimuth (°)", required=False, min_value=0, max_value=360)
    downtilt_deg = forms.FloatField(label="Downtilt (°)", required=False, min_value=-90, max_value=90)
    eirp_dbm_per_24mhz = forms.FloatField(label="EIRP (dBm per 24 MHz)", required=False, min_value=-60, max_value=70)

    def prepare(self) -> None:
        lead = self.record.antennas.order_by("-eirp_dbm_per_24mhz", "pk").first()
        for name in CHANGED if lead else ():
            self.fields[name].initial = getattr(lead, name)
