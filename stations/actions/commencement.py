"""The gated steps from a notified site to the air."""

from datetime import date
from typing import Any

from django.core.files import File
from django.db import transaction

from mvdds_ops.errors import Refused
from stations.actions.events import moment_of, record_event
from stations.actions.operation import require_status
from stations.models.clearances import Clearance
from stations.models.events import SiteEvent
from stations.models.sites import Site
from stations.queries.blockers import Blocker, refuse_if_any
from stations.queries.complaint_years import complaint_years_changed
from stations.queries.gates import DUTIES, MET, Gates, commence_blockers
from stations.queries.revisions import BEFORE_OPERATION, REVISABLE


def _gates(site: Site, on: date | None) -> Gates:
    """A step can be recorded late, but only for a day on which its gate was open."""
    if on and on > site.today():
        raise Refused(f"{on} is in the future. Record this on the day that it happens.")
    if on and (last := site.events.last()) and on < last.on:
        raise Refused(f"{on} is before the site's last step: {str(last).lower()}.")
    return Gates(site, on)


@transaction.atomic
def start_construction(site: Site, *, user: Any = None, on: date | None = None) -> None:
    require_status(site, "start construction", Site.Status.PROPOSED, Site.Status.NOTIFIED)
    gates = _gates(site, on)
    if gates.round.owner_id != site.pk and site.revision_of_id:
        raise Refused("This change restarts nothing, so it has no construction step. Apply it.")
    refuse_if_any(gates.construction())
    kind, status = SiteEvent.Kind.CONSTRUCTION, Site.Status.UNDER_CONSTRUCTION
    record_event(site, kind, status, moment_of(site, gates.day), user=user, study=gates.study)


@transaction.atomic
def commence_operation(site: Site, *, user: Any = None, on: date | None = None) -> None:
    """Put the site on the air and open its complaint year, or refuse with every reason."""
    require_status(site, "commence operation", *BEFORE_OPERATION)
    if site.revision_of_id:
        raise Refused("A revision does not commence by itself. Apply it to its site.")
    gates = _gates(site, on)
    refuse_if_any(commence_blockers(gates))
    kind, status = SiteEvent.Kind.COMMENCED, Site.Status.OPERATING
    left_out = ", ".join(operator.name for operator in gates.left_out)
    note = f"Marked inactive, and so not notified: {left_out}." if left_out else ""
    note = f"{note} {gates.vouched_for}".strip()
    record_event(site, kind, status, moment_of(site, gates.day), user=user, study=gates.study, note=note)
    complaint_years_changed.send(Site, site=site)


@transaction.atomic
def redetermine_spacing(site: Site, *, user: Any = None) -> SiteEvent:
    """Record the test that an anniversary calls for, pass or fail (§101.129(b)(3))."""
    require_status(site, "have its spacing tested", *REVISABLE)
    gates = Gates(site)
    if gates.round.operating_from or not gates.untested_anniversaries:
        raise Refused("No anniversary of the NGSO notice is waiting for a spacing test.")
    anniversary = max(gates.untested_anniversaries)
    study_faults = gates.study_faults or gates.checks("ngso_spacing", statuses=("incomplete",))
    refuse_if_any([*_old_lists(gates, anniversary), *gates.open_replies("ngso"), *study_faults])
    met = gates.study is not None and gates.study.checks["ngso_spacing"]["status"] in MET
    note = f"Spacing is {'met' if met else 'not met'} for {anniversary}."
    at = moment_of(site, gates.day)
    return record_event(site, SiteEvent.Kind.SPACING_TEST, site.status, at, user=user, study=gates.study, note=note)


def _old_lists(gates: Gates, anniversary: date) -> list[Blocker]:
    """The test is of the receivers on the anniversary, which last year's list cannot show."""
    return [
        Blocker(
            f"The receivers of {thread.operator.name} were last reported before {anniversary}. "
            "Record its new reply, or upload a new NGSO list.",
            "§101.129(b)(3)",
        )
        for thread in gates.threads["ngso"]
        if not gates.has_ngso_list(thread, anniversary)
    ]


@transaction.atomic
def record_clearance(
    site: Site, *, user: Any = None, duty: str, granted_by: str, granted_on: date, document: File
) -> Clearance:
    require_status(site, "take a clearance", Site.Status.PROPOSED, *REVISABLE)
    gates = Gates(site)
    # A minor revision stands on its site's notices, and so on that site's clearances.
    if not site.is_frozen and gates.round.owner_id == site.pk:
        raise Refused("A clearance is for one design, and this one can still change. Send a notice first.")
    if duty not in DUTIES:
        raise Refused("Choose the duty that this clears.")
    if granted_on > gates.today:
        raise Refused(f"{granted_on} is in the future. Record a clearance once it has been granted.")
    return Clearance.objects.create(
        site_id=gates.round.owner_id,
        duty=duty,
        granted_by=granted_by,
        granted_on=granted_on,
        document=document,
        created_by=user,
    )
