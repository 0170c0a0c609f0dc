from dataclasses import asdict

from django.forms import fields_for_model

from mvdds_ops.core.offers import ActionForm
from stations.models.coverage import BUDGET_FIELDS, SubscriberLink
from stations.queries.coverage import link_budget


class LinkBudgetForm(ActionForm):
    def prepare(self) -> None:
        for name, value in asdict(link_budget(self.record.pk)).items():
            self.fields[name].initial = value
            self.fields[name].validators += SubscriberLink._meta.get_field(name).validators  # type: ignore[union-attr]


LinkBudgetForm.base_fields.update(fields_for_model(SubscriberLink, BUDGET_FIELDS))
