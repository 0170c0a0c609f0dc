from collections.abc import Callable
from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from licenses.actions import partitions as actions
from licenses.actions.consummation import consummate_partition
from licenses.admin.filings import answer_action, papers_action
from licenses.forms import partitions as forms
from licenses.models.licensees import Licensee
from licenses.models.licenses import License
from licenses.models.partitions import Partition
from licenses.queries.area import AREA_COLOR, outline_feature
from licenses.queries.buyers import buyer_tests
from licenses.queries.division import Side, preview_of
from licenses.queries.partition_dates import closing_date
from licenses.queries.repayment import METHOD, repayment_lines
from licenses.queries.standing import standing
from mvdds_ops import geojson
from mvdds_ops.core.access import readable
from mvdds_ops.core.admin.base import RecordAdmin
from mvdds_ops.core.offers import Action, Download, Export, Panel, offer
from mvdds_ops.core.templatetags.ui import badge
from mvdds_ops.errors import Refused
from mvdds_ops.rules.partitions import notify_by

Status = Partition.Status
SOLD_COLOR = "#b45309"


@admin.register(Partition)
class PartitionAdmin(RecordAdmin):
    section = "Licenses"
    menu_order = 30
    empty_help = "To sell counties, open a license and choose “Partition this license” or “Sell the whole license”."
    list_display = ["__str__", "state", "county_count", "closing"]
    list_filter = ["status"]
    list_select_related = ["license", "assignee"]
    search_fields = ["license__call_sign", "assignee__name", "file_number"]
    fields = ["notes"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return not (obj and obj.filed_on) and super().has_delete_permission(request, obj)

    @admin.display(description="status", ordering="status")
    def state(self, partition: Partition) -> str:
        return _badge(partition)

    @admin.display(description="counties")
    def county_count(self, partition: Partition) -> int:
        return len(partition.county_codes)

    def closing(self, partition: Partition) -> Any:
        return partition.effective_on


def _badge(partition: Partition) -> str:
    tones: dict[str, str] = {Status.CONSUMMATED: "pass", Status.FILED: "attention", Status.APPROVED: "attention"}
    if partition.fcc_status == partition.Answer.DISMISSED:
        return badge("fail", "Dismissed")
    return badge(tones.get(partition.status, "neutral"), partition.get_status_display())


def _panel(request: HttpRequest, partition: Partition) -> dict[str, Any]:
    context: dict[str, Any] = {"status_badge": _badge(partition), "counties": partition.counties.all()}
    if partition.status == Status.WITHDRAWN:
        return context
    preview = preview_of(partition)
    division = preview.division
    if partition.approved_on:
        context["close_by"], context["rule"] = closing_date(partition, partition.approved_on)
    if partition.consummated_on:
        context["notify_by"] = notify_by(partition.consummated_on, context["close_by"])
        planned = preview_of(partition, partition.planned_on).repayment
        if planned.principal_usd != preview.repayment.principal_usd:
            context["planned_year"] = planned.year
        sold = preview.population_partitioned
        sides = [
            Side("Counties", len(preview.kept), len(preview.sold)),
            Side("Population", preview.population_total - sold, sold),
        ]
    else:
        sides = preview.sides(request.user)
        context["tests"] = buyer_tests(partition)
        context["lapses"] = actions.standing_faults(partition.license, partition.license.today())
    features = [outline_feature(division.counties, color=SOLD_COLOR, fill=0.35, legend="Buyer takes")]
    if kept := division.held - division.counties:
        features.insert(0, outline_feature(kept, color=AREA_COLOR, fill=0.08, dashed=True, legend="Seller keeps"))
    return {
        **context,
        "preview": preview,
        "sides": sides,
        "lines": repayment_lines(preview.repayment),
        "method": METHOD,
        "layers": geojson.collection(features),
        "buyer_visible": readable(Licensee.objects.filter(pk=partition.assignee_id), request.user).exists(),
        "new_license": readable(License.objects.filter(origin=partition), request.user).first(),
    }


def _filed_or(partition: Partition, document: Any, make: Callable[[], Download]) -> Download:
    if document:
        kinds = {"pdf": "application/pdf", "zip": "application/zip", "txt": "text/plain"}
        return Download(document.filename, document.read_bytes(), kinds[document.filename[-3:]])
    if partition.status == Status.WITHDRAWN:
        raise Refused("This partition was withdrawn before it was filed.")
    return make()


def _exhibit(partition: Partition, *, user: Any) -> Download:
    from licenses.pdfs.partition import partition_pdf

    name = f"{partition.license.call_sign}-{partition.noun}-exhibit-draft.pdf"
    return _filed_or(
        partition, partition.exhibit, lambda: Download(name, partition_pdf(preview_of(partition), partition))
    )


def _final_exhibit(partition: Partition, *, user: Any) -> Download:
    from licenses.pdfs.partition import partition_pdf

    def make() -> Download:
        preview = preview_of(partition).backed
        if faults := actions.exhibit_faults(partition, preview):
            raise Refused(*faults)
        content = partition_pdf(preview, partition, draft=False)
        return Download(f"{partition.license.call_sign}-{partition.noun}-exhibit.pdf", content)

    return _filed_or(partition, partition.exhibit, make)


def _boundary(partition: Partition, *, user: Any) -> Download:
    from licenses.pdfs.boundary import boundary_download

    return _filed_or(partition, partition.boundary_file, lambda: boundary_download(preview_of(partition).division))


def _when(*statuses: Status) -> Callable[[Partition], bool]:
    return lambda partition: partition.status in statuses


def _has_exhibit(partition: Partition) -> bool:
    return partition.status == Status.DRAFT or partition.filed_on is not None


offer(
    License,
    Action(
        "partition",
        "Partition this license",
        actions.draft_partition,
        forms.PartitionForm,
        help="This saves a draft. The license does not change until the partition is consummated. The buyer takes the "
        "whole block in its counties: disaggregation is not allowed (§101.1405).",
        offered=lambda license: not standing(license).ended_on,
        permission="licenses.add_partition",
    ),
    Action(
        "sell",
        "Sell the whole license",
        actions.draft_sale,
        forms.SaleForm,
        help="This saves a draft. At closing the license passes to the buyer, with its call sign and records.",
        offered=lambda license: not standing(license).ended_on,
        permission="licenses.add_partition",
    ),
)
offer(
    Partition,
    Panel("licenses/partition_panel.html", _panel),
    Action(
        "change-terms", "Change the terms", actions.change_partition, forms.PartitionForm, offered=_when(Status.DRAFT)
    ),
    Action(
        "file",
        "Mark as filed",
        actions.file_partition,
        forms.FileForm,
        help="File Form 603 in the FCC's licensing system yourself. This keeps the exhibit as it is now, and "
        "fixes the terms.",
        done="Recorded as filed.",
        offered=_when(Status.DRAFT),
        primary=True,
    ),
    Action(
        "approve",
        "Record the FCC's approval",
        actions.approve_partition,
        forms.ApprovalForm,
        help="The public notice starts 180 days in which to close (§1.948).",
        done="The approval is recorded, and the last day to close is on the calendar.",
        offered=_when(Status.FILED),
        primary=True,
    ),
    Action(
        "consummate",
        "Consummate",
        consummate_partition,
        forms.ConsummationForm,
        help="This gives the buyer its license and counties, with their sites, agreements and open complaints. It "
        "cannot be undone.",
        done="It is consummated. Tell the FCC within 30 days of closing.",
        offered=_when(Status.APPROVED),
        primary=True,
    ),
    Action(
        "record-notice",
        "Record the notice of consummation",
        actions.record_closing_notice,
        forms.ClosingNoticeForm,
        done="The notice is recorded. Nothing more is needed.",
        offered=lambda partition: partition.status == Status.CONSUMMATED and not partition.notified_on,
        primary=True,
    ),
    Action(
        "withdraw",
        "Withdraw",
        actions.withdraw_partition,
        help="Its counties become free for another partition. Withdraw a filed application at the FCC too.",
        offered=_when(*Partition.PENDING),
    ),
    answer_action(_when(Status.FILED), actions.record_partition_answer),
    papers_action(),
    Export("exhibit", "Form 603 exhibit (PDF)", _exhibit, offered=_has_exhibit),
    Export("final-exhibit", "Exhibit to sign and file", _final_exhibit, offered=_when(Status.DRAFT)),
    Export("boundary", "Boundary upload file", _boundary, offered=lambda row: _has_exhibit(row) and not row.whole),
)
