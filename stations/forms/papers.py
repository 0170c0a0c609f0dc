"""The inputs that back a favorable fact, or say why an adverse one is gone."""

from typing import Any

from django import forms

from mvdds_ops.core.access import may_view
from mvdds_ops.core.offers import ActionForm
from stations.actions.former import KINDS
from stations.forms.life import DocumentInput, long_text
from stations.models.former import FormerRecord
from stations.models.papers import Paper
from stations.models.receivers import DbsReceiver
from stations.queries.former import counted_against
from stations.queries.operators import known_but_missing
from stations.queries.studies import current_study


class PaperForm(ActionForm):
    kind = forms.ChoiceField(
        label="What it is", choices=[choice for choice in Paper.Kind.choices if choice[0] != Paper.Kind.HISTORY]
    )
    made_by = forms.CharField(label="Signed by", max_length=200)
    signed_on = forms.DateField(label="Date")
    document = DocumentInput(label="The paper")
    dishes = forms.ModelMultipleChoiceField(
        DbsReceiver.objects.none(),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="For a paper about dishes: those whose shielding or elevation the latest study has in question.",
    )

    def prepare(self) -> None:
        study = current_study(self.record) if may_view(self.user, DbsReceiver) else None
        shielded = [fact["dishes"] for fact in study.rests_on if fact["kind"] == "shielding"] if study else []
        disputed = study.result["ground"].get("disputed_dishes", []) if study else []
        keys = [dish["key"] for dishes in (*shielded, disputed) for dish in dishes]
        field: Any = self.fields["dishes"]
        field.queryset = DbsReceiver.objects.filter(pk__in=keys).order_by("pk")
        if not keys:
            field.widget = forms.MultipleHiddenInput()


class FormerRecordsForm(ActionForm):
    records = forms.ModelMultipleChoiceField(
        FormerRecord.objects.none(), label="Earlier records that fail this site", widget=forms.CheckboxSelectMultiple
    )
    reason = long_text("Why they changed or are gone", help_text="Such as “Customer canceled; dish seen removed”.")

    def prepare(self) -> None:
        field: Any = self.fields["records"]
        kinds = [kind for model, kind in KINDS.items() if may_view(self.user, model)]
        field.queryset = counted_against(self.record).filter(kind__in=kinds)
        field.label_from_instance = lambda each: f"{each} at {each.latitude:.5f}, {each.longitude:.5f}: {each.story}"


class HistoryForm(ActionForm):
    dbs_notified_on = forms.DateField(label="The DBS operators were notified on", required=False)
    ngso_notified_on = forms.DateField(label="The NGSO operators were notified on", required=False)
    commenced_on = forms.DateField(label="Operation commenced on", required=False)
    reason = long_text("Why this was not on record")
    document = DocumentInput(label="The paper that shows these dates")


class OperatorSetUpForm(forms.Form):
    names = forms.MultipleChoiceField(label="Add these operators", required=False, widget=forms.CheckboxSelectMultiple)
    checked_against = forms.CharField(
        label="The list is then complete. I checked it against",
        required=False,
        max_length=200,
        help_text="Such as the FCC's list of approved space stations. Leave it empty to confirm the list later.",
    )

    def __init__(self, data: Any = None) -> None:
        super().__init__(data, label_suffix="")
        field: Any = self.fields["names"]
        field.choices = [(name, f"{name}: {kind.upper()}") for name, kind in known_but_missing().items()]
        field.initial = [name for name, _ in field.choices]
        if not field.choices:
            del self.fields["names"]
