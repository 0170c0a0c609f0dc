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


class PapersForm(ActionForm):
    receipt = forms.FileField(required=False, help_text="The FCC's confirmation. The audit lists a filing with none.")
    signed_copy = forms.FileField(required=False, help_text="What was filed, as signed.")


class FilingForm(DatedForm, PapersForm):
    field_order = ["kind", "filed_on", "speaks_for", "service_elsewhere"]

    kind = forms.ChoiceField(
        label="What was filed", choices=[each for each in LicenseFiling.Kind.choices if each[0] != "extension"]
    )
    filed_on = DayField()
    speaks_for = DayField(
        label="Day that its figures are for",
        required=False,
        help_text="Empty: the day of filing, or for a report the last day of the latest period before it.",
    )
    service_elsewhere = forms.CharField(
        label="Service is on records kept elsewhere",
        max_length=300,
        required=False,
        help_text="A showing meets its date only if a site was serving. If that site is not on record here, say which "
        "it is and where its records are.",
    )


class RenewalGrantForm(DatedForm):
    granted_on = DayField()
    expires_on = DayField(label="New expiry", required=False, help_text="Empty: ten years from the last expiry.")


class WithdrawalForm(ActionForm):
    reason = forms.CharField(max_length=100)
