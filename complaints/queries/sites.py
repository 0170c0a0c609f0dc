from django.db.models import Q, QuerySet

from complaints.models.complaints import Candidate, Complaint
from complaints.queries.fieldwork import standing_visits
from stations.models.sites import Site


def complaints_about(site: Site) -> QuerySet[Complaint]:
    """Those tied to the site, and those that could be its own because no site that could be the cause is chosen."""
    unsettled = Candidate.objects.filter(Q(complaint__site=None) | Q(complaint__site_in_doubt=True), site=site).values(
        "complaint"
    )
    shown = standing_visits().filter(site=site, demonstrates=True).values("complaint")
    return Complaint.objects.filter(Q(site=site) | Q(pk__in=unsettled) | Q(pk__in=shown))
