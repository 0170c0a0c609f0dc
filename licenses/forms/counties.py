"""Choosing a license's counties: on a map, by name, or from a file."""

from typing import Any

from django import forms

from licenses.queries.area import counties_of
from licenses.queries.county_lists import read_county_list
from mvdds_ops.core.offers import ActionForm
from mvdds_ops.core.web.maps import CountyPicker
from mvdds_ops.errors import InputError


class CountiesField(forms.CharField):
    """Cleans to a list of FIPS codes. Its initial value may be counties or their codes."""

    widget = CountyPicker(attrs={"rows": 8, "spellcheck": "false"})

    def __init__(self, **kwargs: Any) -> None:
        kwargs.setdefault(
            "help_text",
            "Click counties on the map, or type or paste names or five-digit federal (FIPS) codes, one to a line.",
        )
        super().__init__(**{"max_length": 100_000, **kwargs})

    def prepare_value(self, value: Any) -> Any:
        return value if value is None or isinstance(value, str) else "\n".join(map(str, value))

    def to_python(self, value: Any) -> Any:
        return super().to_python(self.prepare_value(value))

    def clean(self, value: Any) -> list[str]:
        from mvdds_ops.atlas.county_names import find_counties, split_counties

        items = split_counties(super().clean(value))
        try:
            return self.chosen(items, sorted(find_counties(items).codes))
        except InputError as error:
            raise forms.ValidationError(str(error)) from None

    def chosen(self, as_written: list[str], codes: list[str]) -> list[str]:
        return codes


class WrittenCountiesField(CountiesField):
    """Cleans to the counties as they were written, so that a retired code can still be noted."""

    def chosen(self, as_written: list[str], codes: list[str]) -> list[str]:
        return as_written


class AreaFields(forms.Form):
    """Cleans to `counties` alone."""

    counties = WrittenCountiesField(required=False)
    county_file = forms.FileField(
        label="Or a list from a file",
        required=False,
        help_text="CSV or xlsx with FIPS codes, or with county and state names. It replaces the list above.",
    )
    county_market = forms.CharField(
        label="Market in that file", required=False, help_text="Its name or number, if the file lists several markets."
    )

    def clean(self) -> dict[str, Any]:
        super().clean()
        file, market = self.cleaned_data.pop("county_file", None), self.cleaned_data.pop("county_market", "")
        if file:
            try:
                self.cleaned_data["counties"] = read_county_list(file, market)
            except InputError as error:
                self.add_error("county_file", forms.ValidationError(str(error).splitlines()))
        return self.cleaned_data


class AreaForm(AreaFields, ActionForm):
    def prepare(self) -> None:
        self.fields["counties"].initial = list(counties_of(self.record))

    def clean(self) -> dict[str, Any]:
        cleaned = super().clean()
        if not self.errors and not cleaned["counties"]:
            self.add_error("counties", "Choose at least one county.")
        return cleaned
