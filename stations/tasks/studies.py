"""Studies and design searches as background jobs, and the upkeep of the marks that lists show."""

from datetime import timedelta

from django.db.models import F, Q
from django.utils import timezone

from mvdds_ops.core.background.jobs import Run
from stations.actions import designs, studies
from stations.models.designs import DesignSearch
from stations.models.sites import CLOSED
from stations.models.studies import LatestStudy, Study
from stations.tasks.sites import site_for_job

COMPARED_PER_MINUTE = 40
# An order or an agreement can lapse with nothing being saved.
COMPARE_AGAIN_AFTER = timedelta(hours=6)


def run_site_study(run: Run, site_id: int) -> Study:
    return studies.study_site(site_for_job(site_id), user=run.user, run=run)


def run_design_search(run: Run, site_id: int, bounds: dict) -> DesignSearch:
    return designs.search_designs(site_for_job(site_id), bounds, user=run.user, run=run)


def compare_study_inputs() -> None:
    due = LatestStudy.objects.filter(Q(checked_at=None) | Q(checked_at__lt=timezone.now() - COMPARE_AGAIN_AFTER))
    due = due.exclude(site__status__in=CLOSED).order_by(F("checked_at").asc(nulls_first=True))
    for latest in due[:COMPARED_PER_MINUTE]:
        studies.compare_inputs(latest)
