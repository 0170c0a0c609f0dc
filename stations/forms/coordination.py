from typing import Any

from django import forms

from licenses.forms.counties import CountiesField
from mvdds_ops.core.offers import ActionForm
from stations.models.coordination import CoordinationAgreement
from stations.queries.neighbors import current_view, duties_of

_FIELDS = forms.fields_for_model(CoordinationAgreement, ["counterparty", "signed_on", "expires_on", "document"])


class AgreementAdminForm(forms.ModelForm):
    counties = CountiesField(label="Their counties")
    own_counties = CountiesField(
        label="Our counties",
        required=False,
        widget=forms.Textarea(attrs={"rows": 3}),
        help_text="Names or FIPS codes, one to a line. Leave it empty if the agreement covers the whole license.",
    )


class AgreementForm(ActionForm):
    counterparty = _FIELDS["counterparty"]
    signed_on = _FIELDS["signed_on"]
    expires_on = _FIELDS["expires_on"]
    document = _FIELDS["document"]
    every_county = forms.BooleanField(label="It covers every county listed below", label_suffix="", required=False)
    counties = forms.MultipleChoiceField(
        label="Their counties",
        required=False,
        help_text="The counties outside the licensee's area that this site can or may see into. Choose those that "
        "the agreement covers.",
        widget=forms.CheckboxSelectMultiple,
    )

    def prepare(self) -> None:
        site = self.record
        duties = duties_of(site, current_view(site), site.today()) if site.antennas.exists() else []
        by_state = sorted(duties, key=lambda duty: duty.fips)
        self.fields["counties"].choices = [(duty.fips, duty.county) for duty in by_state]  # type: ignore[attr-defined]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if data.pop("every_county", False):
            data["counties"] = [fips for fips, _ in self.fields["counties"].choices]  # type: ignore[attr-defined]
        if "counties" not in self.errors and not data.get("counties"):
            self.add_error("counties", "Choose at least one county.")
        return data
