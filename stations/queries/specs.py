"""A stored site in the form that the calculations take."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from mvdds_ops.errors import Refused
from mvdds_ops.radio import transmit
from mvdds_ops.rules.emissions import studied_bandwidth_mhz
from mvdds_ops.rules.modification import is_one_place
from stations.engine.inputs import Assumptions, SiteSpec
from stations.models.papers import Paper
from stations.models.places import satellites_of
from stations.models.sites import LIVE, Antenna, Site
from stations.queries.papers import papers_in_force

# More than 5″ in any direction.
TOWER_M = 200


def _pattern(antenna: Antenna) -> transmit.Pattern:
    if antenna.catalog_pattern:
        return antenna.catalog_pattern.pattern()
    if antenna.pattern == Antenna.Pattern.SECTOR and antenna.beamwidth_az_deg and antenna.beamwidth_el_deg:
        return transmit.Sector(antenna.beamwidth_az_deg, antenna.beamwidth_el_deg)
    if antenna.pattern == Antenna.Pattern.OMNI and antenna.beamwidth_el_deg:
        return transmit.Omni(antenna.beamwidth_el_deg)
    return transmit.Isotropic()


def _antenna(antenna: Antenna) -> transmit.Antenna:
    return transmit.Antenna(
        height_agl_m=antenna.height_agl_m,
        eirp_dbm_per_24mhz=antenna.eirp_dbm_per_24mhz,
        pattern=_pattern(antenna),
        azimuth_deg=antenna.azimuth_deg or 0,
        downtilt_deg=antenna.downtilt_deg,
        occupied_bandwidth_mhz=studied_bandwidth_mhz(antenna.occupied_bandwidth_mhz, antenna.emission_designator),
        name=antenna.name,
    )


def site_spec(site: Site) -> SiteSpec:
    """Raises Refused for a site with no antenna."""
    antennas = tuple(_antenna(antenna) for antenna in site.antennas.all())
    if not antennas:
        raise Refused(f"{site} has no antenna. Add one first.")
    satellites = satellites_of(site.satellites_deg_west)
    return SiteSpec(
        name=site.name,
        latitude=site.latitude,
        longitude=site.longitude,
        antennas=antennas,
        ground_elevation_m=site.ground_elevation_m,
        haat_m=site.haat_m,
        haat_source=site.haat_source,
        lowest_frequency_mhz=site.lowest_frequency_mhz,
        highest_frequency_mhz=site.highest_frequency_mhz,
        assumptions=Assumptions(
            dish_pattern=site.measured_dish.as_dish() if site.measured_dish else site.dish_pattern,
            dish_diameter_m=site.dish_diameter_m,
            satellites_deg_west=satellites or Assumptions().satellites_deg_west,
            interference_factor_db=site.interference_factor_db,
        ),
    )


def others_on_tower(site: Site) -> list[Site]:
    """The licensee's other sites within 5″, in any status."""
    near = Site.objects.real().around(site.latitude, site.longitude, TOWER_M).exclude(pk=site.original.pk)
    near = near.filter(license__licensee=site.license.licensee_id).order_by("pk")
    return [other for other in near if is_one_place(site, other)]


def same_tower(site: Site) -> list[Site]:
    """The licensee's other records of this tower that would be on the air with it.

    One that is less far along does not count against this site. Its own study, and so its own gate, has the sum.
    """
    status, on_air = site.original.status, [Site.Status.OPERATING]
    stages = {Site.Status.OPERATING: on_air, Site.Status.SUSPENDED: [*on_air, Site.Status.SUSPENDED]}
    counted = stages.get(Site.Status(status), [*LIVE, *([status] if status == Site.Status.PROPOSED else [])])
    return [other for other in others_on_tower(site) if other.status in counted and other.antennas.exists()]


def certified_spec(site: Site, spec: SiteSpec, papers: Mapping[Any, Paper] | None = None) -> SiteSpec:
    """With all that is on record about the site's ground elevation."""
    papers = papers_in_force(site, spec) if papers is None else papers
    if paper := papers.get((Paper.Kind.ELEVATION, None)):
        return replace(spec, elevation_certificate=f"the certificate of {paper.made_by}, dated {paper.signed_on}")
    original = site.original
    if original.ground_elevation_m not in (None, site.ground_elevation_m) and is_one_place(site, original):
        return replace(spec, other_elevations_m=(float(original.ground_elevation_m or 0),))
    return spec
