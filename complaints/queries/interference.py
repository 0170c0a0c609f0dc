"""Interference that has been demonstrated and not yet corrected: the "correct or cease" of §101.1440(g)."""

from collections.abc import Iterator

from django.db.models import Exists, OuterRef, Q, QuerySet

from complaints.models.choices import TURNED_DOWN
from complaints.models.complaints import Complaint
from complaints.models.fieldwork import Remedy, Visit
from mvdds_ops.rules.complaints import DUTIES, RULE
from stations.models.sites import Site
from stations.queries.blockers import Blocker


def standing_visits() -> QuerySet[Visit]:
    """Visits whose entry has not been replaced by a corrected one."""
    return Visit.objects.filter(replacement=None)


def later_than_outer() -> Q:
    """Work on the same complaint and site after the outer row. Within a day, the order of entry decides."""
    same_day = Q(done_on=OuterRef("done_on"), created_at__gt=OuterRef("created_at"))
    return Q(complaint=OuterRef("complaint"), site=OuterRef("site")) & (Q(done_on__gt=OuterRef("done_on")) | same_day)


def uncorrected_visits() -> QuerySet[Visit]:
    """Demonstrations with no remedy since. A remedy that still measures over the limit corrects nothing."""
    working_remedies = Remedy.objects.filter(later_than_outer(), exceeds=False)
    shown = standing_visits().filter(demonstrates__in=[True])  # SQLite uses no index for a bare boolean
    return shown.exclude(complaint__outcome__in=TURNED_DOWN).exclude(Exists(working_remedies))


def correct_or_cease() -> QuerySet[Visit]:
    return uncorrected_visits().filter(complaint__classification__in=DUTIES)


def unverified_visits() -> QuerySet[Visit]:
    """Measurements over the limit that no later measurement has shown to be within it."""
    within = later_than_outer() & Q(exceeds=False, measured_epfd_dbw_m2_4khz__isnull=False)
    remeasured = Exists(Remedy.objects.filter(within)) | Exists(standing_visits().filter(within))
    return standing_visits().filter(exceeds=True).exclude(remeasured)


def uncorrected_interference(site: Site) -> Iterator[Blocker]:
    for complaint in Complaint.objects.filter(pk__in=correct_or_cease().filter(site=site).values("complaint")):
        text = f"The interference demonstrated in complaint {complaint.reference} has no correction on record."
        yield Blocker(text, RULE, complaint.get_absolute_url(), "Open the complaint")
