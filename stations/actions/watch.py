"""Keeping watch: notified and on-air sites are studied again when their studies go stale."""

import logging
from datetime import timedelta
from typing import Any

from django.db.models import Case, QuerySet, When
from django.utils import timezone

from mvdds_ops.core.access import visible
from mvdds_ops.core.background.jobs import OPEN
from mvdds_ops.core.models.jobs import Job
from mvdds_ops.errors import InputError, Refused
from stations.actions.studies import JOB, compare_inputs, queue_study, study_site
from stations.models.sites import LIVE, Site
from stations.models.studies import LatestStudy

logger = logging.getLogger(__name__)

# So that a person's own study never waits behind many of these.
MOST_WAITING = 5
RETRY_AFTER = timedelta(hours=1)


def _watched() -> QuerySet[LatestStudy]:
    on_air_first = Case(When(site__status=Site.Status.OPERATING, then=0), default=1)
    return LatestStudy.objects.filter(site__status__in=LIVE).order_by(on_air_first, "study")


def queue_stale_studies() -> int:
    """A few at a time, and says how many. A mark that no comparison has confirmed yet may be for a harmless change."""
    jobs = Job.objects.filter(kind=JOB)
    waiting = list(jobs.filter(status__in=OPEN).values_list("arguments", flat=True))
    failed = jobs.filter(status=Job.Status.FAILED, seen_at__gt=timezone.now() - RETRY_AFTER)
    busy = [arguments["site_id"] for arguments in (*waiting, *failed.values_list("arguments", flat=True))]
    due = _watched().filter(stale=True, checked_at__isnull=False).exclude(site__in=busy).select_related("site")
    sites = [latest.site for latest in due[: max(MOST_WAITING - len(waiting), 0)]]
    for site in sites:
        queue_study(site)
    return len(sites)


def study_stale_sites(user: Any = None) -> None:
    """All of them, now. One that cannot be studied stays stale, which the audit reports."""
    for pk in list(visible(_watched(), user).values_list("pk", flat=True)):
        latest = LatestStudy.objects.select_related("site", "study").get(pk=pk)
        compare_inputs(latest)
        if LatestStudy.objects.filter(pk=pk, stale=True).exists():
            try:
                study_site(latest.site)
            except (InputError, Refused) as error:
                logger.warning("%s could not be studied: %s", latest.site, error)
