from typing import Any

from django import forms

from licenses.forms.counties import AreaFields
from licenses.models.filings import LicenseFiling
from licenses.models.licenses import PLAUSIBLE_DATE, TIME_ZONES
from mvdds_ops.core.offers import ActionForm


class LicenseForm(forms.ModelForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "time_zone" in self.fields:
            zones = {self.instance.time_zone: self.instance.time_zone} | {
                zone: f"{name} ({zone})" for zone, name in TIME_ZONES.items()
            }
            self.fields["time_zone"].widget = forms.Select(choices=list(zones.items()))


class NewLicenseForm(AreaFields, LicenseForm):
    """The admin gives the model and its fields."""


class DayField(forms.DateField):
    default_validators = [*PLAUSIBLE_DATE]


class AsOfForm(ActionForm):
    as_of = DayField(required=False)


class DatedForm(ActionForm):
    """Each required date starts as the license's today."""

    def prepare(self) -> None:
        today = getattr(self.record, "license", self.record).today()
        for field in self.fields.values():
            if isinstance(field, DayField) and field.required:
                field.initial = today


class FilingForm(DatedForm):
    kind = forms.ChoiceField(label="What was filed", choices=LicenseFiling.Kind.choices)
    filed_on = DayField()


class RenewalGrantForm(DatedForm):
    granted_on = DayField()
    expires_on = DayField(label="New expiry", required=False, help_text="Empty: ten years from the last expiry.")
