"""What a partition does with sites."""

from collections import Counter
from typing import Any

from django.db.models import Q, QuerySet

from licenses.models.licenses import License
from licenses.partition_parts import Division, Move, Share, take_part
from mvdds_ops.core.access import readable
from mvdds_ops.words import counted
from stations.models.sites import CLOSED, Site


def _open_sites(division: Division) -> QuerySet[Site]:
    return Site.objects.real().filter(license=division.license).exclude(status__in=CLOSED)


def _counties(division: Division, sites: list[Site]) -> list[str]:
    return division.county_of([site.latitude for site in sites], [site.longitude for site in sites]) if sites else []


def count_sites(division: Division, user: Any) -> dict[str | None, int]:
    return dict(Counter(_counties(division, list(readable(_open_sites(division), user)))))


def move_sites(division: Division, new_license: License, user: Any) -> list[str]:
    """Revisions, antennas, studies, waivers and notices belong to a site, and so go with it.

    A retired or withdrawn site stays, as part of the record of the license that it served.
    """
    held = list(_open_sites(division).select_for_update())
    pks = [site.pk for site, fips in zip(held, _counties(division, held), strict=True) if fips in division.counties]
    for site in Site.objects.filter(Q(pk__in=pks) | Q(revision_of__in=pks)):
        site.license = new_license
        site.credit(user, f"Partitioned from {division.license.call_sign}").save()
    return [counted(len(pks), "site")] if pks else []


take_part(Share("Sites", count=count_sites, order=10), Move(run=move_sites, order=10))
