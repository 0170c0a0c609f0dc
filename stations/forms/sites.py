"""A site's form."""

from typing import Any
from urllib.parse import urlencode

from django import forms
from django.urls import reverse

from mvdds_ops.core.maps import PointPicker
from stations.forms.places import PlaceForm


class SiteForm(PlaceForm):
    place = forms.Field(label="Or click the map", required=False, widget=PointPicker())

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        chosen = urlencode({"license": self.instance.license_id or self.initial.get("license", "")})
        self.fields["place"].widget.layers = f"{reverse('admin:site_form_layers')}?{chosen}"


class AntennaFormSet(forms.BaseInlineFormSet):
    def clean(self) -> None:
        """Number the unnamed antennas first, or two of them would be taken for duplicates."""
        antennas = [form.instance for form in self.forms if form.instance.pk or form.has_changed()]
        free = (str(n) for n in range(1, 2 * len(antennas) + 1) if str(n) not in {each.name for each in antennas})
        for form in self.forms:
            if form.instance in antennas and form.is_valid() and "name" in form.fields and not form.instance.name:
                form.instance.name = form.cleaned_data["name"] = next(free)
        super().clean()
