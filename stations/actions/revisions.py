"""Changing a site that has been notified. The change is a revision, and the old design stays until it is applied."""

from dataclasses import asdict, replace
from typing import Any

from django.db import transaction
from django.utils import timezone

from mvdds_ops.errors import Refused
from mvdds_ops.rules.modification import major_changes, on_unsunk_ground
from stations.actions.events import record_event
from stations.actions.operation import require_status
from stations.actions.studies import queue_study
from stations.models.assessments import Assessment
from stations.models.events import SiteEvent
from stations.models.sites import Antenna, Site
from stations.queries.blockers import refuse_if_any
from stations.queries.complaint_years import complaint_years_changed
from stations.queries.designs import baseline_design, design_of
from stations.queries.gates import Gates
from stations.queries.revisions import (
    BEFORE_OPERATION,
    REVISABLE,
    REVISION_APPLIED,
    antenna_values,
    assessment_sha256,
    current_assessment,
    open_revision,
)
from stations.queries.specs import certified_spec, site_spec
from stations.queries.terrain import terrain_around


def _copy_design(source: Site, target: Site, user: Any, reason: str) -> None:
    for name in Site.DESIGN_FIELDS:
        setattr(target, name, getattr(source, name))
    target.credit(user, reason).save()
    left = {antenna.name: antenna for antenna in Antenna.objects.filter(site=target)}
    for antenna in Antenna.objects.filter(site=source):
        copy = left.pop(antenna.name, Antenna(site=target))
        for name, value in antenna_values(antenna).items():
            setattr(copy, name, value)
        copy.credit(user, reason).save()
    Antenna.objects.filter(pk__in=[antenna.pk for antenna in left.values()]).delete()


@transaction.atomic
def propose_revision(site: Site, *, user: Any = None) -> Site:
    """A copy of the site's design that can be edited."""
    if site.revision_of_id:
        raise Refused("A revision cannot be revised. Withdraw it and propose another.")
    require_status(site, "be revised", *REVISABLE)
    if open_revision(site):
        raise Refused(f"{site.name} already has an open revision. Apply or withdraw that one first.")
    revision = Site(license=site.license, name=site.name, revision_of=site)
    _copy_design(site, revision, user, "Proposed as a revision")
    return revision


def _contour_growth(site: Site, revision: Site) -> str:
    from stations.engine.contour import contour_growth, epfd_contour_m

    before, after = (certified_spec(each, site_spec(each)) for each in (site, revision))
    terrain = terrain_around(site.latitude, site.longitude)
    # Both under the same assumptions, so that assuming a better dish cannot hide a stronger signal.
    for assumptions in [before.assumptions, *([after.assumptions] if after.assumptions != before.assumptions else [])]:
        specs = [replace(spec, assumptions=assumptions) for spec in (before, after)]
        growth = contour_growth(*((spec.latitude, spec.longitude, epfd_contour_m(spec, terrain)) for spec in specs))
        if growth.grew:
            return (
                f"The EPFD contour grows in {growth.directions} of 360 directions, "
                f"by as much as {growth.most_m:,.0f} m toward {growth.azimuth_deg:.0f}°."
            )
    return ""


@transaction.atomic
def assess_revision(revision: Site, *, user: Any = None) -> Assessment:
    """Find whether the change is major, counting the minor ones before it, or grows the EPFD contour."""
    if not revision.revision_of_id:
        raise Refused("Only a revision is assessed. Propose one first.")
    require_status(revision, "be assessed", *BEFORE_OPERATION)
    if not revision.antennas.exists():
        raise Refused("This revision has no antenna. To take the site off the air for good, retire it.")
    site, proposed = revision.original, design_of(revision)
    # Also against today's design: power that was cut by 4 dB and is now put back rises by more than 3 dB.
    found = (major_changes(each, on_unsunk_ground(each, proposed)) for each in (baseline_design(site), design_of(site)))
    major = next(filter(None, found), [])
    return Assessment.objects.create(
        revision=revision,
        inputs_sha256=assessment_sha256(revision),
        major_changes=major,
        contour_growth=_contour_growth(site, revision),
        created_by=user,
    )


@transaction.atomic
def apply_revision(revision: Site, *, user: Any = None) -> Site:
    """Make the revision the site's design. On the air, a restart opens a new complaint year (§101.1440(f))."""
    if not revision.revision_of_id:
        raise Refused("Only a revision can be applied.")
    require_status(revision, "be applied", *BEFORE_OPERATION)
    site, gates = revision.original.lock(), Gates(revision)
    refuse_if_any(gates.application())
    assessment = current_assessment(revision)
    assert assessment is not None
    restarts, before = gates.round.owner_id == revision.pk, asdict(design_of(site))
    status = revision.status if restarts and site.status in BEFORE_OPERATION else site.status
    if site.status in BEFORE_OPERATION and revision.planned_start_on:
        site.planned_start_on = revision.planned_start_on
    _copy_design(revision, site, user, REVISION_APPLIED)
    now = timezone.now()
    change = " ".join([*assessment.major_changes, assessment.contour_growth]).strip() or "A minor change."
    record_event(revision, SiteEvent.Kind.APPLIED, Site.Status.APPLIED, now, user=user)
    record_event(
        site,
        SiteEvent.Kind.MODIFIED,
        status,
        now,
        user=user,
        revision=revision,
        study=gates.study,
        major=bool(assessment.major_changes),
        restarts=restarts,
        design_before=before,
        note=f"{change} {gates.vouched_for if status == Site.Status.OPERATING else ''}".strip(),
    )
    if restarts and status == Site.Status.OPERATING:
        complaint_years_changed.send(Site, site=site)
    queue_study(site, user=user)
    return site
