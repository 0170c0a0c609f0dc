"""The inputs of the actions that record a filing, and what became of it."""

from django import forms

from licenses.forms.licenses import DatedForm, DayField, PapersForm
from licenses.models.answers import Answered
from licenses.models.filings import LicenseFiling
from mvdds_ops.core.offers import ActionForm


class ExtensionForm(DatedForm, PapersForm):
    field_order = ["extends", "filed_on", "asked_until"]

    extends = forms.ChoiceField(label="Date to be moved", choices=LicenseFiling.Extends.choices)
    filed_on = DayField()
    asked_until = DayField(label="Date asked for")
    receipt = forms.FileField(help_text="The FCC's confirmation, which shows the day of filing.")

    def prepare(self) -> None:
        super().prepare()
        self.fields["asked_until"].initial = None


class AnswerForm(DatedForm):
    status = forms.ChoiceField(
        label="What happened",
        choices=[
            ("", "Choose"),
            (Answered.Answer.RETURNED, "The FCC returned it, with a date to answer"),
            (Answered.Answer.PENDING, "It is pending again: we answered, or it was reinstated"),
            (Answered.Answer.ACCEPTED, "The FCC accepted it"),
            (Answered.Answer.DISMISSED, "The FCC dismissed or denied it"),
        ],
    )
    on = DayField(label="On")
    answer_by = DayField(required=False, help_text="For a return: the date in the FCC's letter.")
    letter = forms.FileField(label="The FCC's letter", required=False)


class ElsewhereForm(ActionForm):
    where = forms.CharField(
        label="Which sites were serving, and where their records are kept",
        max_length=300,
        widget=forms.Textarea({"rows": 3}),
    )
