"""Coordinates as people type them."""

from typing import Any

from django import forms

from mvdds_ops.core.tables.coordinates import parse_latitude, parse_longitude
from mvdds_ops.errors import InputError


class CoordinateField(forms.FloatField):
    """Decimal degrees, or degrees, minutes and seconds."""

    widget = forms.TextInput

    def __init__(self, parse: Any, **kwargs: Any) -> None:
        self.parse = parse
        super().__init__(**kwargs)

    def to_python(self, value: Any) -> Any:
        if value is None or not (text := str(value).strip()):
            return None
        try:
            degrees = self.parse(value)
        except InputError as error:
            raise forms.ValidationError(str(error)) from error
        # Seconds make endless decimals, of which seven are a centimeter. A stored value must come back unchanged.
        return degrees if text == str(degrees) else round(degrees, 7)


class PlaceForm(forms.ModelForm):
    latitude = CoordinateField(parse_latitude, help_text="NAD83, as 36.1983 or 36 11 54 N.")
    longitude = CoordinateField(parse_longitude, help_text="As -84.2306 or 84 13 50 W.")
