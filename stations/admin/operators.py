from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from mvdds_ops.core.admin.base import RecordAdmin
from mvdds_ops.core.offers import Panel, offer
from mvdds_ops.core.web.site import render_page, staff_page
from stations.actions.operators import set_up_operators
from stations.forms.papers import OperatorSetUpForm
from stations.models.operators import Operator, OperatorList
from stations.queries.correspondence import NOTICE_RULES
from stations.queries.operators import KNOWN_AS_OF, operators_confirmed


@admin.register(Operator)
class OperatorAdmin(RecordAdmin):
    section = "Protection"
    menu_order = 10
    list_display = ["name", "kind", "contact_name", "email", "active"]
    list_filter = ["kind", "active"]
    search_fields = ["name", "contact_name", "email"]
    empty_help = (
        "Add each satellite television (DBS) and non-geostationary satellite (NGSO) operator in your markets,"
        " with the address for its notices."
    )

    def changelist_view(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> Any:
        links = [{"label": "Check that the list is complete", "url": reverse("admin:operator_setup")}]
        return super().changelist_view(request, {"list_links": links, **(extra_context or {})})


@admin.register(OperatorList)
class OperatorListAdmin(RecordAdmin):
    list_display = ["__str__", "source"]
    empty_help = "Once every DBS and NGSO operator is on record, say so here."

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_delete_permission = has_change_permission


@staff_page("operators/", "operator_setup", permission="stations.view_operator")
def operator_setup(request: HttpRequest) -> HttpResponse:
    may_act = request.user.has_perms(["stations.add_operator", "stations.add_operatorlist"])
    form = OperatorSetUpForm(request.POST if may_act and request.method == "POST" else None)
    if form.is_valid():
        try:
            set_up_operators(user=request.user, **form.cleaned_data)
        except ValidationError as error:
            form.add_error(None, error.messages)
        else:
            messages.success(request, "Saved. Open each operator to add where its notices go.")
            return redirect("admin:stations_operator_changelist")
    context = {"operators": Operator.objects.filter(active=True), "confirmed": operators_confirmed()}
    return render_page(
        request,
        "stations/operator_setup.html",
        "Who must be notified",
        form=form,
        may_act=may_act,
        as_of=KNOWN_AS_OF,
        **context,
    )


offer(Operator, Panel("stations/operator.html", lambda request, operator: {"rule": NOTICE_RULES[operator.kind]}))
