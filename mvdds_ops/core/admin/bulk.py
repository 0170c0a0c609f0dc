"""One of a record's actions, taken on each of the rows selected in a list."""

from collections.abc import Callable
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse

from mvdds_ops.core.admin.offer_views import page_form, reasons_of
from mvdds_ops.core.offers import Action, offers_of
from mvdds_ops.core.web.site import render_page
from mvdds_ops.errors import InputError, Refused

MOST_AT_ONCE = 500


def _perform(request: HttpRequest, action: Action, record: Any) -> list[str]:
    """With the record's own form and its own transaction, exactly as from its page. Returns why it was refused."""
    form = page_form(action, request.POST, request.FILES, record=record, user=request.user)
    try:
        if not form.is_valid():
            return [str(error) for errors in form.errors.values() for error in errors]
        action.perform(form)
    except (Refused, InputError, ValidationError) as error:
        return reasons_of(error)
    return []


def for_selected(name: str, description: str) -> Callable[..., HttpResponse | None]:
    """An admin action. It asks for the inputs once, if the action has any."""

    @admin.action(description=description)
    def run(model_admin: Any, request: HttpRequest, rows: QuerySet) -> HttpResponse | None:
        action = next(each for each in offers_of(model_admin.model, Action) if each.name == name)
        asks, confirmed = action.form.base_fields, "_confirmed" in request.POST
        if not (records := list(rows[: MOST_AT_ONCE + 1] if asks else rows)):
            return None
        if asks and len(records) > MOST_AT_ONCE:
            messages.error(request, f"Select at most {MOST_AT_ONCE} at once. Nothing was changed.")
            return None
        context = {"offer": action, "records": records, "key": run.__name__}
        if asks:
            data = (request.POST, request.FILES) if confirmed else ()
            form = page_form(action, *data, record=records[0], user=request.user, is_shared=True)
            if not form.is_valid():
                return render_page(request, "core/bulk_action.html", description, form=form, **context)
        refusals = [(record, reasons) for record in records if (reasons := _perform(request, action, record))]
        done = f"{action.label}: done for {len(records) - len(refusals):,} of {len(records):,}."
        if refusals:
            return render_page(request, "core/bulk_action.html", description, refusals=refusals, done=done, **context)
        messages.success(request, done)
        return None

    run.__name__ = f"{name.replace('-', '_')}_selected"
    vars(run)["offer_name"] = name
    return run
