"""A stored site in the form that the calculations take."""

from mvdds_ops.errors import Refused
from mvdds_ops.radio import transmit
from stations.engine.inputs import Assumptions, SiteSpec
from stations.models.places import satellites_of
from stations.models.sites import Antenna, Site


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
        occupied_bandwidth_mhz=antenna.occupied_bandwidth_mhz,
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
