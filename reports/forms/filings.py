"""The inputs of the actions on filings."""

from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS
from django.utils.html import format_html, format_html_join

from licenses.actions.terms import settled_by
from licenses.models.licenses import License
from licenses.queries.standing import standing
from mvdds_ops.core.offers import ActionForm
from mvdds_ops.rules.dates import add_years, today_in
from reports.models.filings import Filing
from reports.models.packages import Package
from reports.procedures import UNEXPLAINED, UNSIGNED, review


def _today(record: Any) -> Any:
    """In the time zone of a filing's license, or of a license, or of a licensee's first license."""
    license = record if isinstance(record, License) else getattr(record, "license", None) or record.licenses.first()
    return license.today() if license else today_in("UTC")


def _listed(lines: list[str]) -> str:
    return format_html("<ul>{}</ul>", format_html_join("", "<li>{}</li>", zip(lines)))


class YearForm(ActionForm):
    year = forms.IntegerField(min_value=1990, max_value=2200, help_text="The calendar year that is reported on.")

    def prepare(self) -> None:
        first_year = self.record.held_since.year if isinstance(self.record, License) else 0
        self.fields["year"].initial = max(_today(self.record).year - 1, first_year)
        super().prepare()


class ApproveForm(ActionForm):
    signer_name = forms.CharField(
        label="Signer's name", max_length=200, required=False, help_text="Empty: as on the draft."
    )
    signer_title = forms.CharField(label="Signer's title", max_length=200, required=False)
    accept_warnings = forms.BooleanField(
        label="I have read any warnings and accept them", required=False, help_text="They are kept with the approval."
    )


class ApproveFilingForm(ApproveForm):
    field_order = ["signer_name", "signer_title", "explanation"]

    explanation = forms.CharField(widget=forms.Textarea({"rows": 4}), required=False)

    def prepare(self) -> None:
        """Show what stands in the way, and what is being accepted. The action checks a posted form."""
        if self.is_bound or not isinstance(self.record, Filing) or not self.record.is_draft:
            return
        field, found = self.fields["accept_warnings"], review(self.record)
        for name in ("signer_name", "signer_title", "explanation"):
            self.fields[name].initial, self.fields[name].help_text = getattr(self.record, name), ""
        self.fields["signer_name"].required = True
        self.fields["explanation"].required = bool(found.figures["contradictions"]) and not self.record.explained
        if facts := found.figures["contradictions"]:
            self.fields["explanation"].help_text = format_html(
                "Printed for the FCC, below these facts:{}", _listed(facts)
            )
        else:
            self.fields["explanation"].widget = forms.HiddenInput()
        elsewhere = [text for text in found.blockers if not text.startswith((UNEXPLAINED, UNSIGNED))]
        self.errors[NON_FIELD_ERRORS] = self.error_class(
            ["It cannot be approved yet.", *elsewhere] if elsewhere else []
        )
        if warnings := found.warnings:
            field.label = "I accept these warnings, which are kept with the approval"
            field.help_text = _listed(warnings)
        else:
            field.widget = forms.HiddenInput()


class SignedCopyForm(ActionForm):
    signed_copy = forms.FileField(
        required=False, help_text="What was filed, as signed. The audit lists a filing with none."
    )


class FileForm(SignedCopyForm):
    field_order = ["filed_on", "proof", "signed_copy"]

    filed_on = forms.DateField()
    proof = forms.FileField(label="Proof of filing", help_text="The FCC's confirmation, or a delivery receipt.")
    file_number = forms.CharField(max_length=60, required=False, help_text="If the FCC gave one.")

    def prepare(self) -> None:
        self.fields["filed_on"].initial = _today(self.record)


class ApproveYearForm(YearForm, ApproveForm):
    field_order = ["year"]


class FileYearForm(YearForm, FileForm):
    field_order = ["year", *FileForm.field_order]


class AmendForm(ActionForm):
    reason = forms.CharField(
        widget=forms.Textarea, required=False, help_text="Printed for the FCC if an earlier version was filed."
    )

    def prepare(self) -> None:
        if isinstance(self.record, Filing) and (self.record.filed_on or self.record.filed_before()):
            self.fields["reason"].required, self.fields["reason"].help_text = True, "Printed for the FCC."


class DismissForm(ActionForm):
    reason = forms.CharField(max_length=75, help_text="Kept in the history.")


class DraftPackageForm(ActionForm):
    kind = forms.ChoiceField(choices=Package.Kind.choices)
    as_of = forms.DateField(label="Figures as of")

    def prepare(self) -> None:
        now = standing(self.record)
        five_year_on = now.term.five_year_on
        if five_year_on and not settled_by(now, Package.Kind.FIVE_YEAR) and now.on < add_years(five_year_on, 1):
            self.fields["kind"].initial = Package.Kind.FIVE_YEAR
        else:
            self.fields["kind"].initial = Package.Kind.RENEWAL
        self.fields["as_of"].initial = now.on
