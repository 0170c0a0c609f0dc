"""Which changes make the lists show a study as out of date."""

from typing import Any

from django.db.models import Q
from django.db.models.signals import pre_save
from django.dispatch import receiver

from licenses.models.borders import BorderFile
from licenses.models.counties import CountyHolding
from licenses.models.licenses import License
from licenses.models.orders import FccOrder
from stations.engine.inputs import OTHER_SITES_RADIUS_M
from stations.models.consents import SpacingAgreement, Waiver
from stations.models.operators import Operator
from stations.models.patterns import AntennaPattern
from stations.models.places import box_around, box_beyond
from stations.models.receivers import DbsReceiver, NgsoReceiver
from stations.models.sites import LIVE, Antenna, Site
from stations.models.surveys import Survey
from stations.models.terrain import TerrainTile
from stations.queries.extensions import LEAST_REACH_M, recheck, watch

STUDIED_FIELDS = ("name", "license_id", "haat_m", "haat_source", *Site.FROZEN_FIELDS)


def _neighbors(site: Site) -> Q:
    """The sites whose studies add in this one's signal."""
    if site.revision_of_id or site.status not in LIVE:
        return Q(pk=None)
    near = box_around(site.latitude, site.longitude, OTHER_SITES_RADIUS_M)
    return near & Q(license__licensee=site.license.licensee_id) & ~Q(pk=site.pk) & ~Q(revision_of=site.pk)


def _family(consent: Any) -> Q:
    return Q(pk=consent.site_id) | Q(revision_of=consent.site_id) | Q(revisions=consent.site_id)


def _in_reach(place: Any) -> Q:
    return box_around(place.latitude, place.longitude, LEAST_REACH_M)


@receiver(pre_save, sender=Site)
def _site_changing(instance: Site, raw: bool, **details: Any) -> None:
    """Most saves of a site, such as a new note or the start of operation, change nothing that is studied."""
    if raw:
        return
    stored = Site.objects.filter(pk=instance.pk).first() if instance.pk else None
    if stored is None:
        recheck(_neighbors(instance))
    elif any(getattr(stored, name) != getattr(instance, name) for name in STUDIED_FIELDS):
        recheck(Q(pk=instance.pk) | _neighbors(stored) | _neighbors(instance))
    elif (stored.status in LIVE) != (instance.status in LIVE):
        recheck(_neighbors(stored) | _neighbors(instance))


watch(Antenna, lambda antenna: Q(pk=antenna.site_id) | _neighbors(antenna.site))
watch(AntennaPattern, lambda pattern: Q(antennas__catalog_pattern=pattern.pk) | Q(measured_dish=pattern.pk))
watch(License, lambda license: Q(license=license.pk))
watch(Survey, lambda survey: box_beyond(survey.area.extent, LEAST_REACH_M) if survey.area else Q())
for model in (CountyHolding, FccOrder):
    watch(model, lambda record: Q(license=record.license_id))
for consent in (Waiver, SpacingAgreement):
    watch(consent, _family)
for kind in (DbsReceiver, NgsoReceiver):
    watch(kind, _in_reach)
for shared in (Operator, TerrainTile, BorderFile):
    watch(shared, lambda record: Q())
