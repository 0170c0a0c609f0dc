"""The forms behind the eligibility page. Each leads back to it."""

from typing import Any

from django.contrib import admin
from django.db.models import Q
from django.forms import ModelChoiceField
from django.http import HttpRequest, HttpResponseRedirect
from django.urls import reverse

from licenses.models.cable import CableOverlap, CableWaiver, Divestiture
from licenses.models.licenses import License
from licenses.models.ownership import GrossRevenue, Interest, OwnershipReview, Party
from licenses.models.partitions import Partition
from licenses.queries.divestitures import PAPERS, paper_faults
from mvdds_ops.core.admin.base import ReadOnlyAdmin, RecordAdmin
from mvdds_ops.core.links import record_id
from mvdds_ops.core.offers import Download, Export, offer
from mvdds_ops.errors import Refused

EMPTY_LABELS = {
    "holder": "The licensee itself",
    "subject": "The licensee itself",
    "partition": "No one: it concerns the license's holder",
    (GrossRevenue, "party"): "The licensee itself",
    (CableWaiver, "party"): "Everyone",
}


def _licensee_id(record: Any) -> int:
    return record.concerns.pk if hasattr(record, "license") else record.licensee_id


def _own_rows(model: Any, licensee_id: int) -> Q | None:
    """A licensee's parties, and the licenses that it holds or is buying."""
    buying = Partition.objects.filter(assignee=licensee_id, status__in=Partition.PENDING)
    own = Q(licensee=licensee_id)
    return {Party: own, License: own | Q(pk__in=buying.values("license")), Partition: Q(pk__in=buying)}.get(model)


@admin.register(Party, Interest, GrossRevenue, CableOverlap, CableWaiver, Divestiture)
class EligibilityRecordAdmin(RecordAdmin):
    list_select_related = True
    empty_help = "These are entered from a licensee's Eligibility page."

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        """Offer only the parties and licenses of the licensee whose page this was reached from."""
        form = super().get_form(request, obj, change, **kwargs)
        licensee_id = _licensee_id(obj) if obj else record_id(request.GET.get("licensee", ""))
        for name, field in form.base_fields.items():
            if isinstance(field, ModelChoiceField) and field.queryset is not None:
                field.empty_label = EMPTY_LABELS.get(name) or EMPTY_LABELS.get((self.model, name), field.empty_label)
                if licensee_id and (own := _own_rows(field.queryset.model, licensee_id)):
                    field.queryset = field.queryset.filter(own)
                    if field.required and len(only := field.queryset[:2]) == 1:
                        field.initial = only[0].pk
        return form

    def _back(self, request: HttpRequest, record: Any, response: Any) -> Any:
        if "_save" in request.POST and "_popup" not in request.POST:
            return HttpResponseRedirect(reverse("admin:eligibility_of", args=[_licensee_id(record)]))
        return response

    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: str | None = None) -> Any:
        if "_addanother" in request.POST:
            super().response_add(request, obj, post_url_continue)
            return HttpResponseRedirect(f"{request.path}?licensee={_licensee_id(obj)}")
        return self._back(request, obj, super().response_add(request, obj, post_url_continue))

    def response_change(self, request: HttpRequest, obj: Any) -> Any:
        return self._back(request, obj, super().response_change(request, obj))


admin.site.register(OwnershipReview, ReadOnlyAdmin)


def _paper(name: str) -> Export:
    def build(row: Divestiture, *, user: Any = None) -> Download:
        from licenses.pdfs.divestiture import divestiture_pdf

        if faults := paper_faults(row, name):
            raise Refused(*faults)
        return Download(f"{row.license.call_sign}-divestiture-{name}.pdf", divestiture_pdf(row, name))

    return Export(name, f"{PAPERS[name][0]} (PDF)", build)


offer(Divestiture, *map(_paper, PAPERS))
