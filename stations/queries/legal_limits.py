"""A release that changes a limit leaves the studies that were made under the old one out of date."""

from datetime import date

from mvdds_ops.rules.levels import REGIONS
from stations.engine.limits import FIGURES
from stations.models.sites import Site


def legal_limits(site: Site, as_of: date) -> dict[str, float]:
    figures = FIGURES | {region.name: region.limit for region in REGIONS}
    return {name: figure.value for name, figure in figures.items()}
