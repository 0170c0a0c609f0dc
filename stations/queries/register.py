"""What the public may see: existing sites and those scheduled within a year (§101.103(f)(1))."""

from dataclasses import dataclass, fields
from datetime import date
from typing import Any

from django.db.models import Count, Q

from mvdds_ops.rules.notices import register_horizon
from stations.models.sites import Site

LABELS = {"operating": "In service", "suspended": "Off the air for now", "under_construction": "Under construction"}


@dataclass(frozen=True)
class Entry:
    """These fields are all that the register shows, in any of its forms."""

    licensee: str
    call_sign: str
    site: str
    status: str
    in_service_on: date | None
    in_service_is_planned: bool
    latitude: float
    longitude: float
    antennas: int

    def as_feature(self) -> dict[str, Any]:
        properties = {name: getattr(self, name) for name in COLUMNS if name not in ("latitude", "longitude")}
        geometry = {"type": "Point", "coordinates": [self.longitude, self.latitude]}
        return {"type": "Feature", "geometry": geometry, "properties": properties}


COLUMNS = [field.name for field in fields(Entry)]


def _is_listed(site: Site) -> bool:
    if site.commenced_on:
        return True
    if site.planned_start_on is None:
        return site.status == Site.Status.UNDER_CONSTRUCTION
    # A proposal whose date has passed without a notice is no longer a schedule.
    lapsed = site.status == Site.Status.PROPOSED and site.planned_start_on < site.today()
    return not lapsed and site.planned_start_on <= register_horizon(site.today())


def register_entries() -> list[Entry]:
    """One query. A revision with a planned start is listed beside its site, since it may add an antenna."""
    ended = Q(status__in=[Site.Status.RETIRED, Site.Status.WITHDRAWN, Site.Status.APPLIED])
    sites = Site.objects.exclude(ended).select_related("license__licensee").annotate(antenna_count=Count("antennas"))
    return [
        Entry(
            licensee=site.license.licensee.name,
            call_sign=site.license.call_sign,
            site=site.name,
            status="Planned change" if site.revision_of_id else LABELS.get(site.status, "Planned"),
            in_service_on=site.commenced_on or site.planned_start_on,
            in_service_is_planned=site.commenced_on is None,
            latitude=site.latitude,
            longitude=site.longitude,
            antennas=site.antenna_count,
        )
        for site in sites.order_by("license__call_sign", "name", "pk")
        if _is_listed(site)
    ]
