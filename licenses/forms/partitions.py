from typing import Any

from django import forms

from licenses.forms.licenses import DatedForm, DayField, PapersForm
from licenses.models.licensees import Licensee
from licenses.models.licenses import License
from licenses.models.partitions import Partition
from licenses.queries.area import counties_of, outline_feature
from licenses.queries.division import CREDITS_PERCENT, claimed_counties, county_figures
from licenses.queries.partition_parts import Division
from mvdds_ops.rules.partitions import BLOCK_MHZ


class PartitionPicker(forms.CheckboxSelectMultiple):
    """A license's counties as a map and as check boxes, beside each side's figures."""

    template_name = "licenses/partition_picker.html"
    license: License
    claimed: set[str]
    user: Any

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        counties = list(counties_of(self.license))
        division = Division(self.license, self.license.today(), frozenset(), frozenset(row.fips for row in counties))
        figures: dict[str, Any] = {"Counties": dict.fromkeys(division.held, 1), **county_figures(division, self.user)}
        data = {
            "counties": [outline_feature([row.fips], fips=row.fips, clickable=True) for row in counties],
            "figures": [{code or "": count for code, count in values.items()} for values in figures.values()],
        }
        return {
            **super().get_context(name, value, attrs),
            "counties": counties,
            "claimed": self.claimed,
            "labels": list(figures),
            "unplaced": [(label, values[None]) for label, values in figures.items() if values.get(None)],
            "data": data,
        }


class PartitionCounties(forms.MultipleChoiceField):
    widget = PartitionPicker

    def valid_value(self, value: Any) -> bool:
        """The action refuses a county of another license, and cites the rule."""
        return True


class SaleForm(DatedForm):
    """The buyer and its terms: for a license, or for a draft of its sale or of one of its partitions."""

    assignee = forms.ModelChoiceField(
        Licensee.objects.all(), label="Buyer", required=False, empty_label="A new buyer, named below"
    )
    buyer_name = forms.CharField(
        label="New buyer's name",
        max_length=200,
        required=False,
        help_text="The exhibit needs its number and address too.",
    )
    buyer_frn = forms.CharField(label="Its FCC registration number (FRN)", max_length=14, required=False)
    buyer_address = forms.CharField(
        label="Its address", max_length=500, required=False, widget=forms.Textarea({"rows": 2})
    )
    planned_on = DayField(label="Expected closing", help_text="The repayment is figured for this day.")
    assignee_credit_percent = forms.TypedChoiceField(
        label="Buyer's bidding credit",
        choices=[
            ("", "As its ownership and revenues show"),
            *((percent, f"{percent}%") for percent in CREDITS_PERCENT),
        ],
        coerce=int,
        empty_value=None,
        required=False,
        help_text="The exhibit to file takes a credit only as far as the buyer's revenues or its statement back it.",
    )
    credit_statement = forms.FileField(
        label="Buyer's signed statement of its revenues",
        required=False,
        help_text="For a buyer whose ownership and revenues are not on record here.",
    )

    def prepare(self) -> None:
        super().prepare()
        self.draft = self.record if isinstance(self.record, Partition) else None
        self.license = self.draft.license if self.draft else self.record
        fields: Any = self.fields
        fields["assignee"].queryset = Licensee.objects.exclude(pk=self.license.licensee_id)
        if self.draft:
            fields["assignee"].empty_label = f"{self.draft.assignee} as before, or a new one named below"
            for name in fields.keys() & {"assignee", "planned_on", "assignee_credit_percent", "construction"}:
                fields[name].initial = getattr(self.draft, name)


class PartitionForm(SaleForm):
    field_order = ["counties"]

    counties = PartitionCounties(label="Counties that go to the buyer")
    construction = forms.ChoiceField(
        label="Who meets the construction requirement", choices=Partition.Construction.choices, required=False
    )
    spectrum_mhz = forms.FloatField(
        label="Spectrum that goes to the buyer (MHz)",
        initial=BLOCK_MHZ.value,
        widget=forms.HiddenInput,
        required=False,
        help_text=f"Always the whole block: disaggregation is not allowed ({BLOCK_MHZ.citation}).",
    )

    def prepare(self) -> None:
        super().prepare()
        field: Any = self.fields["counties"]
        field.choices = [(row.fips, str(row)) for row in counties_of(self.license)]
        picker = field.widget
        picker.license, picker.claimed, picker.user = (
            self.license,
            claimed_counties(self.license, self.draft),
            self.user,
        )
        if self.draft:
            field.initial = self.draft.county_codes
            for name in ("counties", "construction") if self.draft.whole else ():
                del self.fields[name]


class FileForm(DatedForm, PapersForm):
    field_order = ["filed_on", "file_number"]

    filed_on = DayField()
    file_number = forms.CharField(label="FCC file number", max_length=40, required=False)


class ApprovalForm(DatedForm):
    approved_on = DayField(label="Date of the public notice")


class ConsummationForm(DatedForm):
    consummated_on = DayField(label="Closed on", help_text="The buyer holds the counties from this day.")
    call_sign = forms.CharField(label="Call sign of the new license", max_length=10)

    def prepare(self) -> None:
        super().prepare()
        if getattr(self.record, "whole", False):
            self.fields["call_sign"].required, self.fields["call_sign"].widget = False, forms.HiddenInput()


class ClosingNoticeForm(DatedForm):
    notified_on = DayField(label="Filed on")
