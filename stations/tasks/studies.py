"""Studies and design searches as background jobs, and the watch over studies that go stale."""

from datetime import timedelta

from django.db.models import Case, F, Q, When
from django.utils import timezone

from mvdds_ops.core.background.jobs import Run
from mvdds_ops.core.calendar.audit import mail_urgent_findings
from stations.actions import designs, studies
from stations.actions.watch import queue_stale_studies
from stations.models.designs import DesignSearch
from stations.models.sites import CLOSED, LIVE, Site
from stations.models.studies import LatestStudy, Study
from stations.tasks.sites import site_for_job

COMPARED_PER_MINUTE = 40
# An order or an agreement can lapse with nothing being saved.
COMPARE_AGAIN_AFTER = timedelta(hours=6)


def run_site_study(run: Run, site_id: int) -> Study:
    study = studies.study_site(site_for_job(site_id), user=run.user, run=run)
    if study.verdict == "fail" and study.site.status == Site.Status.OPERATING:
        mail_urgent_findings()
    return study


def run_design_search(run: Run, site_id: int, bounds: dict, safety_margin_db: float = 0.0) -> DesignSearch:
    return designs.search_designs(
        site_for_job(site_id), bounds, user=run.user, run=run, safety_margin_db=safety_margin_db
    )


def compare_study_inputs() -> None:
    live_first = Case(When(site__status__in=LIVE, then=0), default=1)
    due = LatestStudy.objects.filter(Q(checked_at=None) | Q(checked_at__lt=timezone.now() - COMPARE_AGAIN_AFTER))
    due = due.exclude(site__status__in=CLOSED).order_by(F("checked_at").asc(nulls_first=True), live_first)
    for latest in due[:COMPARED_PER_MINUTE]:
        studies.compare_inputs(latest)
    queue_stale_studies()
