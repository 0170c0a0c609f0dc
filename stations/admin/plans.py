"""Market plans, and the survey sheets of the sites that come of them."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.text import slugify

from licenses.models.licenses import License
from mvdds_ops import geojson
from mvdds_ops.core.admin.base import ReadOnlyAdmin
from mvdds_ops.core.admin.imports import CSV_TYPE
from mvdds_ops.core.models.jobs import Job
from mvdds_ops.core.offers import Action, Download, Export, Panel, never, offer
from mvdds_ops.core.tables.writers import XLSX_TYPE, csv_bytes, xlsx_bytes
from mvdds_ops.errors import Refused
from stations.actions import plans
from stations.forms.plans import GoalForm, PlanForm
from stations.models.plans import Plan
from stations.models.sites import Site
from stations.pdfs.plans import curve_png, plan_pdf, survey_sheet_pdf
from stations.queries import survey_sheets
from stations.queries.license_map import site_feature
from stations.queries.plan_market import PIECE, existing_sites
from stations.queries.plan_result import SITES_HEADER, headline_facts, site_rows, tower_rows

Status = Plan.Status


@admin.register(Plan)
class PlanAdmin(ReadOnlyAdmin):
    section = "Sites"
    menu_order = 15
    list_display = ["__str__", "status", "created_at", "created_by"]
    list_select_related = ["license", "created_by"]
    empty_help = "Choose “Plan the market” on a license's page, to find the towers that serve the most people."

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return super().get_queryset(request).defer("people", "candidates")

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> list:
        return []


def _panel(request: HttpRequest, plan: Plan) -> dict[str, Any]:
    if not (result := plan.result):
        jobs = Job.objects.filter(kind__in=[plans.PIECE_JOB, plans.CHOICE_JOB], arguments__plan_id=plan.pk).order_by(
            "-pk"
        )
        is_stuck = not jobs.filter(status__in=[Job.Status.QUEUED, Job.Status.RUNNING]).exists()
        failed = jobs.filter(status=Job.Status.FAILED).first() if is_stuck else None
        return {
            "total": len(plan.candidates),
            "done": min(plan.pieces.count() * PIECE, len(plan.candidates)),
            "failed": failed,
        }
    chosen, rejected = (
        {site["id"] for site in result["sites"]},
        {each["id"]: each["reason"] for each in result["rejected"]},
    )
    features = [site_feature(site, legend="Existing site", fit=False) for site in existing_sites(plan.license)]
    for each in sorted(plan.candidates, key=lambda each: each["id"] in chosen)[-1500:]:
        look: dict[str, Any] = {"legend": "Not chosen", "color": "#556170", "radius": 3}
        if each["id"] in chosen:
            look = {"legend": "Planned site", "color": "#17603a", "shape": "triangle", "radius": 9}
        elif each["id"] in rejected:
            look = {
                "legend": "Rejected",
                "color": "#a11d1d",
                "radius": 3,
                "text": rejected[each["id"]],
                "fit": not chosen,
            }
        features.append(
            geojson.feature(
                geojson.point(latitude=each["latitude"], longitude=each["longitude"]), name=each["id"], **look
            )
        )
    return {
        "result": result,
        "facts": headline_facts(result),
        "towers": tower_rows(result),
        "layers": geojson.collection(features),
    }


def _result(plan: Plan) -> dict[str, Any]:
    if not plan.result:
        raise Refused("This plan has no result yet.")
    return plan.result


def _workbook(plan: Plan, user: Any) -> Download:
    result = _result(plan)
    sheets: dict[str, Any] = {
        "Summary": (["Item", "Value"], [*headline_facts(result), *(("Note", note) for note in result["notes"])]),
        "Towers": tower_rows(result),
        "Sites": (SITES_HEADER, site_rows(plan.license, result)),
        "Rejected": (["Tower", "Why"], [[each["id"], each["reason"]] for each in result["rejected"]]),
    }
    return Download(f"plan-{plan.pk}.xlsx", xlsx_bytes(sheets), XLSX_TYPE)


def _sheet(kind: str, content_type: str, build: Any) -> Export:
    def download(site: Site, user: Any) -> Download:
        return Download(f"survey-{slugify(site.name)}.{kind}", build(site), content_type)

    return Export(
        f"survey-sheet-{kind}",
        f"Survey sheet ({kind.upper()})",
        download,
        offered=never,
        permission="stations.view_survey",
    )


def _has_result(plan: Plan) -> bool:
    return bool(plan.result)


offer(
    Plan,
    Panel("stations/plan.html", _panel),
    Action(
        "adopt",
        "Adopt as proposed sites",
        plans.adopt_plan,
        help="Adds each tower as a proposed site. Each still needs its survey and its study.",
        done="The sites are added. Each site's page has its survey sheet.",
        offered=lambda plan: plan.status == Status.READY,
        permission="stations.add_site",
        primary=True,
    ),
    Action(
        "choose",
        "Choose again",
        plans.choose_again,
        GoalForm,
        help="This uses the designs already made. If dishes, terrain or people have changed, start a new plan.",
        offered=lambda plan: plan.status != Status.ADOPTED,
    ),
    Action("cancel", "Cancel the plan", plans.cancel_plan, offered=lambda plan: plan.status == Status.WORKING),
    Export(
        "pdf",
        "PDF",
        lambda plan, user: Download(f"plan-{plan.pk}.pdf", plan_pdf(plan.license, _result(plan))),
        offered=_has_result,
    ),
    Export("xlsx", "Spreadsheet", _workbook, offered=_has_result),
    Export("curve", "", lambda plan, user: Download("curve.png", curve_png(_result(plan)), "image/png", inline=True)),
)
offer(
    License,
    Action(
        "plan",
        "Plan the market",
        plans.start_plan,
        PlanForm,
        help="Screens each tower, designs it at its highest lawful power, and picks those that serve the most people.",
        offered=never,
        permission="stations.add_plan",
        atomic=False,
    ),
)
offer(
    Site,
    _sheet("csv", CSV_TYPE, lambda site: csv_bytes(survey_sheets.HEADER, survey_sheets.survey_rows(site))),
    _sheet("kml", "application/vnd.google-earth.kml+xml", survey_sheets.survey_kml),
    _sheet("pdf", "application/pdf", survey_sheet_pdf),
)
