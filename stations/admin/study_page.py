"""A study's page and its downloads."""

import json
from collections.abc import Iterator
from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.text import slugify

from mvdds_ops.core.access import may_view
from mvdds_ops.core.offers import Download, Export, Panel, never, offer
from mvdds_ops.core.tables.writers import csv_bytes
from mvdds_ops.core.templatetags.ui import action_url, export_url
from stations.engine.ngso import STATUS_LABELS as NGSO_LABELS
from stations.engine.receiver_results import STATUS_LABELS
from stations.forms.surveys import OperatorCopyForm
from stations.models.operators import Operator, Service
from stations.models.receivers import DbsReceiver
from stations.models.sites import CLOSED, Site
from stations.models.studies import Study
from stations.queries.former import counted_against
from stations.queries.gates import DUTIES, Gates
from stations.queries.studies import current_study, name_in_study, receiver_results, what_changed
from stations.queries.study_maps import MOST_DISHES_DRAWN, dish_points, study_layers
from stations.queries.surveys import doubted_list
from stations.queries.terrain import hillshade_bounds
from stations.queries.unplaced_lists import unplaced_list

DISHES = "stations.view_dbsreceiver"
NGSO = "stations.view_ngsoreceiver"
DISH_TONES = {"ok": "pass", "exceeds": "fail", "waived": "attention", "not_of_record": "neutral"}
CHECK_ORDER = ("fail", "incomplete", "attention", "pass")
LEVEL_CHECKS = ("eirp", "epfd", "pfd")


def with_status(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [{**row, "tone": DISH_TONES[row["status"]], "label": STATUS_LABELS[row["status"]]} for row in rows]


def _place(study: Study) -> tuple[float, float]:
    return study.result["site"]["latitude"], study.result["site"]["longitude"]


def _rank(check: dict[str, Any]) -> int:
    return CHECK_ORDER.index(check["status"])


def _checks(request: HttpRequest, study: Study) -> dict[str, Any]:
    result = study.result_for(request.user)
    checks = [result["checks"][name] for name in result["check_order"]]
    return {"checks": sorted(checks, key=_rank)}


def _upload_link(site: Site, service: str, label: str) -> tuple[str, str, str]:
    """A list that lacks only its area need not be uploaded again."""
    if survey := doubted_list(site, service):
        return "view_survey", f"No row is in the area of: {survey}", survey.get_absolute_url()
    if survey := unplaced_list(site, service):
        return "change_survey", f"Set the area of: {survey}", action_url(survey, "set-area")
    return f"add_{service}receiver", label, action_url(site, f"upload-{service}")


def _remedies(site: Site, name: str, status: str) -> Iterator[tuple[str, str, str]]:
    """The permission, label and address of each page that takes what a check asks for."""

    def add(model: str, label: str) -> tuple[str, str, str]:
        return f"add_{model}", label, f"{reverse(f'admin:stations_{model}_add')}?site={site.pk}"

    if name in ("epfd", "pfd", "survey") and status == "incomplete":
        yield "add_terraintile", "Download terrain", action_url(site, "download-terrain")
        yield "add_terraintile", "Upload terrain", action_url(site, "upload-terrain")
        yield "add_terraintile", "Record sea", action_url(site, "record-sea")
    match name, status:
        case "as_built", _:
            yield "change_site", "Record commissioning", action_url(site, "commission")
        case "epfd", "fail":
            yield "view_dbsreceiver", "Waiver letters", export_url(site, "waiver-letters")
        case "survey", "incomplete" | "attention":
            yield _upload_link(site, Service.DBS, "Upload the dish survey")
        case "ngso_spacing", "incomplete":
            yield _upload_link(site, Service.NGSO, "Upload the NGSO list")
        case "ngso_spacing", "fail":
            yield add("spacingagreement", "Record an NGSO agreement")
        case "coordination", "attention":
            yield "add_coordinationagreement", "Record coordination agreement", action_url(site, "record-coordination")
        case "incumbents", "attention":
            yield "add_incumbent", "Import incumbents", reverse("admin:import_upload", args=["uls_incumbents"])
            yield "add_incumbentlist", "Record the list as complete", reverse("admin:stations_incumbentlist_add")
        case "incumbents", "fail" | "incomplete":
            yield "view_incumbent", "Open the incumbents", reverse("admin:stations_incumbent_changelist")
            if status == "fail":
                yield add("incumbentagreement", "Record an agreed ratio")


def _open_checks(user: Any, study: Study, governs: bool) -> Iterator[dict[str, Any]]:
    """Worst first. Only the study that `governs` an open site says what can be done, or has been."""
    site = study.site
    open_duties = Gates(site).open_duties() if governs else []
    for name, check in sorted(study.result_for(user)["checks"].items(), key=lambda item: _rank(item[1])):
        if check["status"] == "pass":
            continue
        cleared = governs and name in DUTIES and check["status"] == "attention" and name not in open_duties
        links = list(_remedies(site, name, check["status"])) if governs and not cleared else []
        # A clearance is for one design, so it waits until that is fixed.
        if name in open_duties and site.is_frozen:
            links.append(("change_site", "Record a clearance", f"{action_url(site, 'record-clearance')}?duty={name}"))
        allowed = [(label, url) for permission, label, url in links if user.has_perm(f"stations.{permission}")]
        yield {**check, "cleared": cleared, "links": allowed}


def _verdict(request: HttpRequest, study: Study) -> dict[str, Any]:
    result, site = study.result_for(request.user), study.site
    newest = current_study(site)
    may_act = request.user.has_perm("stations.add_study") and site.status not in CLOSED
    governs = newest == study and site.status not in CLOSED
    return {
        "result": result,
        "open_checks": list(_open_checks(request.user, study, governs)),
        "earlier_records": governs
        and request.user.has_perm("stations.change_dbsreceiver")
        and counted_against(site).exists(),
        "disputed_ground": governs and (result["ground"].get("also_m") or result["ground"].get("disputed_dishes")),
        "newer": newest if newest != study else None,
        "changed": what_changed(study) if governs else [],
        "may_study": may_act,
        "may_search": not site.is_frozen and request.user.has_perm("stations.add_designsearch"),
        "levels_fail": any(result["checks"][name]["status"] == "fail" for name in LEVEL_CHECKS),
        "eirp": max(antenna["eirp_dbm_per_24mhz"] for antenna in result["site"]["antennas"]),
        "contour_km": max(study.contour_m) / 1000,
    }


def _map(request: HttpRequest, study: Study) -> dict[str, Any]:
    total = study.result["receiver_counts"]["total"]
    site = study.site
    # The relief is drawn around where the site is now.
    shaded = request.user.has_perm("stations.view_site") and _place(study) == (site.latitude, site.longitude)
    return {
        "hillshade_bounds": hillshade_bounds(*_place(study)) if shaded else None,
        "is_newest": not site.studies.filter(pk__gt=study.pk).exists(),
        "shows_dishes": total and request.user.has_perm(DISHES),
        "most_drawn": MOST_DISHES_DRAWN if total > MOST_DISHES_DRAWN else None,
    }


def _dishes(request: HttpRequest, study: Study) -> dict[str, Any] | None:
    if not (may_view(request.user, DbsReceiver) and study.result["worst_receivers"]):
        return None
    return {"rows": with_status(study.result["worst_receivers"][:15]), "counts": study.result["receiver_counts"]}


def _ngso(request: HttpRequest, study: Study) -> dict[str, Any] | None:
    rows = study.result_for(request.user)["ngso_receivers"][:15]
    rows = [{**row, "km": row["distance_m"] / 1000, "label": NGSO_LABELS[row["status"]]} for row in rows]
    return {"rows": rows} if rows else None


def _basis(request: HttpRequest, study: Study) -> dict[str, Any]:
    from stations.engine.inputs import SiteSpec

    return {"result": study.result, "spec": SiteSpec.from_json(study.result["site"])}


def _file_name(study: Study, ending: str) -> str:
    return f"study-{study.pk}-{slugify(study.result['site']['name'])[:40]}{ending}"


def _json(name: str, value: Any) -> Download:
    return Download(name, json.dumps(value, separators=(",", ":")).encode(), "application/json", inline=True)


def stored_pdf(study: Study, *, user: Any = None) -> Download:
    return Download(_file_name(study, ".pdf"), study.document.read_bytes())


def _summary(study: Study, user: Any) -> dict[str, Any]:
    result = study.result_for(user)
    return {**result, "checks": {name: result["checks"][name] for name in result["check_order"]}}


def pdf_with_ngso(study: Study, *, user: Any = None) -> Download:
    from stations.engine.pdf import study_pdf

    return Download(_file_name(study, "-confidential.pdf"), study_pdf(_summary(study, user), receiver_results(study)))


def pdf_for_operator(study: Study, *, user: Any = None, operator: Operator) -> Download:
    from stations.engine.operator_copy import operator_copy
    from stations.engine.pdf import study_pdf

    copy = operator_copy(_summary(study, user), receiver_results(study), name_in_study(operator, study))
    return Download(_file_name(study, f"-for-{slugify(operator.name)[:40]}.pdf"), study_pdf(*copy))


def dishes_csv(study: Study, *, user: Any = None) -> Download:
    results = receiver_results(study)
    content = csv_bytes(results.csv_header, results.csv_rows())
    return Download(_file_name(study, "-dishes.csv"), content, "text/csv; charset=utf-8")


offer(
    Study,
    Export("pdf", "Download the PDF", stored_pdf, offered=never),
    Export("pdf-with-ngso", "PDF with NGSO locations", pdf_with_ngso, offered=never, permission=NGSO),
    Export(
        "pdf-for-operator",
        "PDF for a DBS operator",
        pdf_for_operator,
        OperatorCopyForm,
        offered=never,
        permission=DISHES,
    ),
    Export("dishes", "Every dish (CSV)", dishes_csv, offered=never, permission=DISHES),
    Export("layers", "", lambda study, user: _json("layers.geojson", study_layers(study, user))),
    Export(
        "points", "", lambda study, user: _json("dishes.json", dish_points(receiver_results(study))), permission=DISHES
    ),
    Panel("stations/study/verdict.html", _verdict, order=10),
    Panel("stations/study/map.html", _map, order=20),
    Panel("stations/study/checks.html", _checks, order=25),
    Panel("stations/study/dishes.html", _dishes, order=30),
    Panel("stations/study/ngso.html", _ngso, order=40),
    Panel("stations/study/basis.html", _basis, order=90),
)
