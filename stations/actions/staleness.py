"""Marking the studies that a change may affect, so that lists show them as out of date."""

from collections.abc import Callable
from typing import Any

from django.db.models import Model, Q
from django.db.models.signals import m2m_changed, post_delete, post_save

from mvdds_ops.core.registry import add
from stations.engine.inputs import OTHER_SITES_RADIUS_M
from stations.models.places import box_around, box_beyond
from stations.models.sites import CLOSED, LIVE, Site
from stations.models.studies import LatestStudy
from stations.queries.extensions import LEAST_REACH_M, Extension
from stations.queries.specs import TOWER_M, others_on_tower

STUDIED_FIELDS = ("name", "license_id", "haat_m", "haat_source", *Site.FROZEN_FIELDS)


def extend_studies(extension: Extension) -> None:
    add(extension)
    for model in extension.watch:
        watch(model, lambda record: Q())


def recheck(sites: Q) -> None:
    """Show these sites' studies as out of date, until their inputs have been compared again."""
    affected = Site.objects.filter(sites).exclude(status__in=CLOSED)
    LatestStudy.objects.filter(site__in=affected).exclude(stale=True, checked_at=None).update(
        stale=True, checked_at=None
    )


def recheck_around(bounds: tuple[float, float, float, float]) -> None:
    """After receivers have changed between these west, south, east and north edges."""
    recheck(box_beyond(bounds, LEAST_REACH_M))


def watch(model: type[Model], sites_affected: Callable[[Any], Q]) -> None:
    """Recheck the sites that `sites_affected(record)` selects whenever a record of this model changes."""

    def changed(instance: Any, raw: bool = False, action: str = "post", **details: Any) -> None:
        if not raw and action.startswith("post"):
            recheck(sites_affected(instance) if isinstance(instance, model) else Q())

    for signal in (post_save, post_delete):
        signal.connect(changed, sender=model, weak=False)
    for relation in model._meta.many_to_many:
        m2m_changed.connect(changed, sender=relation.remote_field.through, weak=False)


def summing_sites(site: Site) -> Q:
    """The sites whose studies add in this one's signal."""
    if site.revision_of_id or site.status in CLOSED:
        return Q(pk=None)
    # A proposal counts only on its own tower.
    near = box_around(site.latitude, site.longitude, OTHER_SITES_RADIUS_M if site.status in LIVE else TOWER_M)
    return near & Q(license__licensee=site.license.licensee_id) & ~Q(pk=site.pk) & ~Q(revision_of=site.pk)


def site_and_revisions(consent: Any) -> Q:
    return Q(pk=consent.site_id) | Q(revision_of=consent.site_id) | Q(revisions=consent.site_id)


def sites_in_reach(place: Any) -> Q:
    return box_around(place.latitude, place.longitude, LEAST_REACH_M)


def site_changing(instance: Site, raw: bool, **details: Any) -> None:
    """Most saves of a site, such as a new note or the start of operation, change nothing that is studied."""
    if raw:
        return
    stored = Site.objects.filter(pk=instance.pk).first() if instance.pk else None
    if stored is None:
        recheck(summing_sites(instance))
    elif any(getattr(stored, name) != getattr(instance, name) for name in STUDIED_FIELDS):
        recheck(Q(pk=instance.pk) | summing_sites(stored) | summing_sites(instance))
    elif stored.status != instance.status:
        # Which of a tower's records are summed depends on how far along each is.
        tower = [other.pk for other in others_on_tower(instance)]
        if (stored.status in LIVE) != (instance.status in LIVE):
            recheck(summing_sites(stored) | summing_sites(instance))
        if tower:
            recheck(Q(pk__in=[instance.pk, *tower]))
