"""The admin's pages for a record's actions and exports."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Model
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.response import TemplateResponse

from mvdds_ops.core.offers import Action, ActionForm, Export, offers_of
from mvdds_ops.core.templatetags.ui import action_url, export_url
from mvdds_ops.core.web.site import render_page
from mvdds_ops.errors import InputError, Refused


def offer_url(record: Model, item: Action | Export) -> str:
    return (action_url if isinstance(item, Action) else export_url)(record, item.name)


def _find(request: HttpRequest, model_admin: Any, pk: int, kind: Any, name: str) -> tuple[Any, Any]:
    item = next((item for item in offers_of(model_admin.model, kind) if item.name == name), None)
    if item is None:
        raise Http404
    if not model_admin.has_view_permission(request) or not item.allows(request.user, model_admin.model):
        raise PermissionDenied
    return get_object_or_404(model_admin.get_queryset(request), pk=pk), item


def reasons_of(error: Exception) -> list[str]:
    if isinstance(error, ValidationError):
        return error.messages
    return error.reasons if isinstance(error, Refused) else str(error).splitlines()


def page_form(action: Action, *data: Any, **options: Any) -> ActionForm:
    form = action.form(*data, **options)
    for field in set(form.insists_on) & set(form.fields):
        form.fields[field].required = True
    return form


def _form_page(
    request: HttpRequest, model_admin: Any, item: Action | Export, form: ActionForm, reasons: list[str]
) -> TemplateResponse:
    method = "post" if isinstance(item, Action) else item.method
    context = {"opts": model_admin.opts, "record": form.record, "offer": item, "form": form, "reasons": reasons}
    return render_page(request, "core/action.html", item.label, method=method, **context)


def action_view(request: HttpRequest, model_admin: Any, pk: int, name: str) -> HttpResponse:
    record, action = _find(request, model_admin, pk, Action, name)
    if request.method == "POST":
        form = page_form(action, request.POST, request.FILES, record=record, user=request.user)
    else:
        form = page_form(action, initial=request.GET.dict(), record=record, user=request.user)
    if not form.is_valid():
        return _form_page(request, model_admin, action, form, [])
    try:
        result = action.perform(form)
    except (Refused, InputError, ValidationError) as error:
        return _form_page(request, model_admin, action, form, reasons_of(error))
    if action.done:
        messages.success(request, action.done)
    has_page = isinstance(result, Model) and model_admin.admin_site.is_registered(type(result))
    return redirect(result if has_page else record)


def export_view(request: HttpRequest, model_admin: Any, pk: int, name: str) -> HttpResponse:
    record, export = _find(request, model_admin, pk, Export, name)
    given = request.POST if export.method == "post" else request.GET
    form = export.form(given, request.FILES, record=record, user=request.user)
    if not form.is_valid():
        form = form if given or request.FILES else export.form(record=record, user=request.user)
        return _form_page(request, model_admin, export, form, [])
    try:
        return export.build(record, user=request.user, **form.cleaned_data).response()
    except (Refused, InputError) as error:
        response = _form_page(request, model_admin, export, form, reasons_of(error))
        response.status_code = 409
        return response
