"""The audit's page and its PDF."""

from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from mvdds_ops.core.admin.dashboard import PAGE_SIZE
from mvdds_ops.core.calendar.agenda import Scope, open_findings
from mvdds_ops.core.calendar.audit import EXPLANATION, audit_pdf, queue_audit
from mvdds_ops.core.offers import Download
from mvdds_ops.core.web.site import render_page, staff_page

# Bringing the audit up to date only repeats what the background watch does, so it is for all who read studies.
MAY_REFRESH = ("stations.view_study", "core.view_job")


@staff_page("audit/", "audit", permission="", label="Audit", section="Licenses", menu_order=5)
def audit(request: HttpRequest) -> HttpResponse:
    may_refresh = request.user.has_perms(MAY_REFRESH)
    if request.method == "POST":
        if not may_refresh:
            raise PermissionDenied
        return redirect(queue_audit(request.user))
    page = Paginator(open_findings(Scope(request.user)), PAGE_SIZE).get_page(request.GET.get("page"))
    return render_page(request, "core/audit.html", "Audit", page=page, may_refresh=may_refresh, help=EXPLANATION)


@staff_page("audit/pdf/", "audit_pdf", permission="")
def audit_download(request: HttpRequest) -> HttpResponse:
    content = audit_pdf(open_findings(Scope(request.user)), user=request.user)
    return Download(f"audit-{timezone.localdate()}.pdf", content).response()
