"""The filings on record for a license, and the buttons that every filing has once it is with the FCC."""

from collections.abc import Callable
from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from licenses.actions.answers import attach_papers, record_answer
from licenses.actions.terms import record_filing, request_extension, state_service_elsewhere
from licenses.forms.filings import AnswerForm, ElsewhereForm, ExtensionForm
from licenses.forms.licenses import FilingForm, PapersForm
from licenses.models.filings import LicenseFiling
from licenses.models.licenses import License
from licenses.queries.standing import standing
from mvdds_ops.core.admin.base import RecordAdmin
from mvdds_ops.core.offers import Action, ActionForm, Panel, never, offer


@admin.register(LicenseFiling)
class LicenseFilingAdmin(RecordAdmin):
    """One that was recorded by mistake can be deleted, until the FCC has acted on it."""

    fields = readonly_fields = ("license", "kind", "filed_on", "granted_on")

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return not (obj and (obj.granted_on or obj.fcc_status_on)) and super().has_delete_permission(request, obj)


def answer_action(offered: Callable[[Any], bool], run: Callable[..., Any] = record_answer) -> Action:
    advice = "A return puts its date to answer on the calendar. A dismissal opens the duty again."
    return Action("record-answer", "Record the FCC's answer", run, AnswerForm, advice, "Recorded.", offered)


def papers_action(form: type[ActionForm] = PapersForm) -> Action:
    def lacks_one(record: Any) -> bool:
        return bool(record.filed_on) and not all(getattr(record, name) for name in form.base_fields)

    return Action("attach-papers", "Attach papers", attach_papers, form, done="Attached.", offered=lacks_one)


def _effect(request: HttpRequest, filing: LicenseFiling) -> dict[str, Any]:
    due_on = standing(filing.license, filing.filed_on).term.construction_dates.get(filing.extends)
    showings = [each for each in standing(filing.license).showings if each.filing == filing]
    return {"showings": showings, "late_for": due_on if due_on and filing.filed_on > due_on else None}


offer(
    LicenseFiling,
    Panel("licenses/filing_panel.html", _effect),
    answer_action(lambda filing: not filing.granted_on),
    papers_action(),
    Action(
        "service-elsewhere",
        "State that service is on other records",
        state_service_elsewhere,
        ElsewhereForm,
        help="The showing then meets its date on your word. The audit says so until the FCC accepts it.",
        offered=lambda filing: filing.kind in LicenseFiling.SHOWINGS and not filing.granted_on,
    ),
)
offer(
    License,
    Action(
        "record-filing",
        "Record a filing made elsewhere",
        record_filing,
        FilingForm,
        help="For a filing that was not prepared here. A package or report that is marked as filed records itself.",
        done="The filing was recorded.",
    ),
    Action(
        "request-extension",
        "Record a request for more time",
        request_extension,
        ExtensionForm,
        help="It counts only if it was filed by the construction date, or 30 days before the last day to resume. "
        "Once it is granted, record the FCC's order.",
        done="The request was recorded.",
        offered=never,
    ),
)
