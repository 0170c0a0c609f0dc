"""The desk's targets and alerts. Complaints are summed by license, so that a backlog cannot bury the calendar."""

from collections.abc import Iterator
from datetime import timedelta

from django.conf import settings
from django.db.models import Count, Max, Min, Q
from django.urls import reverse
from django.utils import timezone

from complaints.models.choices import Status
from complaints.models.complaints import Complaint
from complaints.queries.interference import uncorrected_visits
from complaints.queries.queue import UNCLOSED, without_site
from licenses.deadlines.shared import licenses_by_id
from mvdds_ops.core.calendar.agenda import Alert, Deadline, Scope, finding
from mvdds_ops.core.links import admin_url
from mvdds_ops.rules.complaints import DUTIES, RULE
from mvdds_ops.rules.dates import add_business_days
from mvdds_ops.words import counted
from stations.models.sites import Site

TRIAGE_GRACE = timedelta(minutes=15)
MAX_COUNTED = 999


def _queue() -> str:
    return reverse("admin:complaints_complaint_changelist")


def targets(scope: Scope) -> Iterator[Deadline]:
    unclosed, unanswered = Q(status__in=UNCLOSED), Q(responded_on=None)
    if scope.as_of:
        unclosed = (unclosed | Q(resolved_on__gt=scope.as_of)) & Q(received_on__lte=scope.as_of)
        unanswered |= Q(responded_on__gt=scope.as_of)
    rows = scope.rows(Complaint.objects.filter(unclosed)).exclude(license=None)
    licenses, queue = licenses_by_id(scope), _queue()
    for kind, verb, days, subset in (
        ("complaint_response_due", "Respond to", settings.MVDDS_COMPLAINT_RESPONSE_DAYS, rows.filter(unanswered)),
        ("complaint_resolution_due", "Resolve", settings.MVDDS_COMPLAINT_RESOLUTION_DAYS, rows),
    ):
        for group in subset.values("license").annotate(count=Count("pk"), oldest=Min("received_on"), last=Max("pk")):
            # One that was added in the last instant waits for the next reading.
            if (license := licenses.get(group["license"])) is None:
                continue
            single = group["count"] == 1
            yield Deadline(
                kind=kind,
                title=f"{verb} a complaint"
                if single
                else f"{verb} the oldest of {counted(group['count'], 'complaint')}",
                license=license,
                due_on=add_business_days(group["oldest"], days),
                today=scope.today(license),
                rule="Desk target",
                url=admin_url(Complaint, group["last"]) if single else f"{queue}?license__id__exact={license.pk}",
            )


def uncorrected_interference(scope: Scope) -> Iterator[Alert]:
    """Shown to all who may see the site, since engineers must act on it too. It names no customer."""
    visits = uncorrected_visits().exclude(site__status=Site.Status.RETIRED)
    duties: dict[int, bool] = {}
    first_visits: dict[int, int] = {}
    for pk, site_id, classification in visits.order_by("pk").values_list("pk", "site", "complaint__classification"):
        first_visits.setdefault(site_id, pk)
        duties[site_id] = duties.get(site_id, False) or classification in DUTIES
    for site in scope.rows(Site.objects.filter(pk__in=duties)).select_related("license"):
        if site.status == Site.Status.SUSPENDED:
            title, urgent = "Off the air until demonstrated interference is corrected", False
        elif duties[site.pk]:
            title, urgent = "Correct or cease: interference has been demonstrated", True
        else:
            title, urgent = "Interference was demonstrated on a complaint that is not a duty", False
        kind = "uncorrected_interference" if urgent else ""
        occasion = str(first_visits[site.pk])
        yield finding(kind, title, site.get_absolute_url(), RULE, site.license, site, urgent=urgent, occasion=occasion)


def waiting_for_a_person(scope: Scope) -> Iterator[Alert]:
    rows = scope.rows(Complaint.objects.all())
    still_open = rows.filter(status=Status.OPEN)
    untriaged = still_open.filter(triaged_at=None, site_count=None, received_at__lt=timezone.now() - TRIAGE_GRACE)
    for view, subset, words, urgent in (
        ("no_license", still_open.filter(license=None), "with no license yet", True),
        ("untriaged", untriaged, "not triaged: is the background worker running?", True),
        ("held", rows.filter(status=Status.HELD), "held as possible spam", False),
        ("no_site", without_site(still_open).exclude(license=None), "with no site nearby", False),
        ("waiting", rows.filter(customer_waiting__in=[True]), "with an unanswered word from the customer", False),
    ):
        if count := subset[: MAX_COUNTED + 1].count():
            many = counted(count, "complaint") if count <= MAX_COUNTED else f"Over {MAX_COUNTED} complaints"
            yield Alert(f"{many} {words}", f"{_queue()}?view={view}", "Complaint queue", urgent=urgent)
