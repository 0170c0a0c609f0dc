from dataclasses import fields
from typing import Any

from django import forms

from mvdds_ops.core.offers import ActionForm
from stations.models.patterns import AntennaPattern
from stations.queries.plan_market import Settings
from stations.queries.plan_result import MODE_LABELS, Goal


class GoalForm(ActionForm):
    """Cleans to `goal`."""

    sites = forms.IntegerField(
        label="The most people for this many new sites", required=False, min_value=1, max_value=5000
    )
    budget_usd = forms.FloatField(label="Or for this budget ($)", required=False, min_value=1)
    target_percent = forms.FloatField(
        label="Or the fewest sites for this share of the people (%)", required=False, min_value=0.01, max_value=100
    )
    benchmark = forms.BooleanField(label="Or just enough sites for four per million", required=False)
    pin = forms.CharField(
        label="Towers that must be in", required=False, widget=forms.Textarea, help_text="An id on each line."
    )
    bar = forms.CharField(
        label="Towers that must be out", required=False, widget=forms.Textarea, help_text="An id on each line."
    )

    def prepare(self) -> None:
        for name, value in getattr(self.record, "goal", {}).items():
            self.fields[name].initial = "\n".join(value) if isinstance(value, list) else value

    def clean(self) -> dict[str, Any]:
        given: dict[str, Any] = {each.name: self.cleaned_data.get(each.name) for each in fields(Goal)}
        lists: dict[str, Any] = {
            name: sorted({line.strip() for line in (given[name] or "").splitlines()} - {""}) for name in ("pin", "bar")
        }
        return {"goal": Goal(**given | lists)}


class PlanForm(GoalForm):
    file = forms.FileField(
        label="Candidate towers",
        required=False,
        help_text="A list with latitude, longitude and height_agl_m, and perhaps id and cost_usd, or the FCC's zip of "
        "antenna structure registrations. With none, high ground near people is suggested.",
    )
    mode = forms.ChoiceField(label="Where there is no survey", required=False, choices=list(MODE_LABELS.items()))
    safety_margin_db = forms.FloatField(
        label="Safety margin (dB)", required=False, initial=Settings.safety_margin_db, min_value=0, max_value=20
    )
    pattern = forms.ModelChoiceField(
        AntennaPattern.objects.all(), label="Sector antenna", required=False, empty_label="90° by 12°"
    )
    field_order = ["file", "sites", "budget_usd", "target_percent", "benchmark", "mode", "safety_margin_db", "pattern"]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data | {"pattern": getattr(self.cleaned_data.get("pattern"), "name", "")}
        chosen: dict[str, Any] = {
            each.name: data[each.name] for each in fields(Settings) if data.get(each.name) not in (None, "")
        }
        return super().clean() | {"file": data.get("file"), "settings": Settings(**chosen)}
