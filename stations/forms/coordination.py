from django import forms

from mvdds_ops.core.offers import ActionForm
from stations.models.coordination import CoordinationAgreement
from stations.queries.neighbors import current_view, duties_of

_FIELDS = forms.fields_for_model(CoordinationAgreement, ["counterparty", "signed_on", "expires_on", "document"])


class AgreementForm(ActionForm):
    counterparty = _FIELDS["counterparty"]
    signed_on = _FIELDS["signed_on"]
    expires_on = _FIELDS["expires_on"]
    document = _FIELDS["document"]
    counties = forms.MultipleChoiceField(
        label="Their counties",
        help_text="The counties outside the licensee's area that this site can or may see into. Choose those that "
        "the agreement covers.",
        widget=forms.SelectMultiple(attrs={"size": 14}),
    )

    def prepare(self) -> None:
        site = self.record
        duties = duties_of(site, current_view(site), site.today()) if site.antennas.exists() else []
        by_state = sorted(duties, key=lambda duty: duty.fips)
        self.fields["counties"].choices = [(duty.fips, duty.county) for duty in by_state]  # type: ignore[attr-defined]
