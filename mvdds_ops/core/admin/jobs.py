from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, JsonResponse
from django.shortcuts import get_object_or_404, redirect

from mvdds_ops.core.access import readable
from mvdds_ops.core.admin.base import ReadOnlyAdmin
from mvdds_ops.core.links import record_id
from mvdds_ops.core.models.jobs import Job
from mvdds_ops.core.templatetags.ui import badge
from mvdds_ops.core.web.site import render_page

TONES = {"done": "pass", "failed": "fail"}


def jobs_of(user: Any) -> QuerySet[Job]:
    """Everyone may follow the jobs that they started."""
    return readable(Job.objects.all(), user) | Job.objects.filter(created_by=user)


@admin.register(Job)
class JobAdmin(ReadOnlyAdmin):
    section = "System"
    list_display = ["title", "state", "created_by", "created_at"]
    list_filter = ["status"]
    list_select_related = ["created_by"]
    empty_help = "Studies, design searches and downloads are listed here while they run and afterward."

    def get_queryset(self, request: HttpRequest) -> QuerySet[Job]:
        return jobs_of(request.user)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return True

    @admin.display(ordering="status")
    def state(self, job: Job) -> str:
        return badge(TONES.get(job.status, "neutral"), job.get_status_display())

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> Any:
        job = get_object_or_404(self.get_queryset(request), pk=record_id(object_id))
        if "progress" in request.GET:
            message = job.message or job.get_status_display()
            return JsonResponse({"open": job.is_open, "progress": job.progress, "message": message})
        if job.status == Job.Status.DONE and job.result_url:
            return redirect(job.result_url)
        return render_page(request, "core/job.html", job.title, job=job)
