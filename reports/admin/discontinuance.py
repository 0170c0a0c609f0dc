from collections.abc import Iterator

from django.urls import reverse

from mvdds_ops.core.agenda import Scope
from mvdds_ops.rules.service import DISCONTINUANCE_DAYS
from reports.deadlines.discontinuance import discontinuance
from stations.actions.operation import resume_check
from stations.models.sites import Site
from stations.queries.blockers import Blocker


@resume_check
def license_discontinued(site: Site) -> Iterator[Blocker]:
    """§1.953 ends the license by itself. While another site operates, silence only means that records are missing."""
    if site.license.sites.real().filter(status=Site.Status.OPERATING).exists():
        return
    for deadline in discontinuance(Scope()):
        if deadline.license == site.license and deadline.kind == "discontinuance" and deadline.overdue:
            text = (
                f"{site.license.call_sign} has been off the air for over {DISCONTINUANCE_DAYS.value} days, which ended "
                f"the license after {deadline.due_on} unless the FCC allowed more time."
            )
            url = f"{reverse('admin:licenses_fccorder_add')}?license={site.license_id}&subject=discontinuance"
            yield Blocker(text, deadline.rule, url, "Record the FCC's order")
