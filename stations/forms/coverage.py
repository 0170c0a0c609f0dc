from dataclasses import asdict
from typing import Any

from django import forms
from django.forms import fields_for_model

from mvdds_ops.core.offers import ActionForm
from mvdds_ops.radio.link_budget import RAIN_FIELDS
from stations.models.coverage import BUDGET_FIELDS, SubscriberLink
from stations.queries.coverage import link_budget


class LinkBudgetForm(ActionForm):
    look_up_rain = forms.BooleanField(
        label="Look up the rain rate",
        required=False,
        help_text="The highest at the license's sites. It needs the itur extra.",
    )

    def clean(self) -> dict[str, Any]:
        """A program that does not know of rain leaves it as it is."""
        given = {name: value for name, value in self.cleaned_data.items() if name not in RAIN_FIELDS or value}
        return given | (
            {"rain_rate_mm_h": self.cleaned_data.get("rain_rate_mm_h")} if "rain_rate_mm_h" in self.data else {}
        )

    def prepare(self) -> None:
        for name, value in asdict(link_budget(self.record.pk)).items():
            self.fields[name].initial = value
            self.fields[name].validators += SubscriberLink._meta.get_field(name).validators  # type: ignore[union-attr]


LinkBudgetForm.base_fields.update(fields_for_model(SubscriberLink, BUDGET_FIELDS))
for _name in RAIN_FIELDS:
    LinkBudgetForm.base_fields[_name].required = False
LinkBudgetForm.field_order = BUDGET_FIELDS
