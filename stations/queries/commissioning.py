"""What is on record about a site's transmitters (§101.107, §101.111, §101.1407)."""

import re
from datetime import date

from django.db.models import QuerySet

from stations.models.commissioning import Commissioning
from stations.models.sites import Antenna, Site
from stations.queries.revisions import held_by


def is_analog(emission_designator: str) -> bool:
    """In the class of emission (§2.201), a second symbol of 3, 8 or 9 means analog information.

    The class follows any bandwidth, so it has the last digit that comes after a letter.
    """
    digits = re.findall(r"[A-Z](\d)", emission_designator.upper())
    return bool(digits) and digits[-1] in "389"


def commissionings_of(site: Site) -> QuerySet[Commissioning]:
    """Oldest first. A transmitter's record stays with it through a revision."""
    return Commissioning.objects.filter(held_by(site))


def failed_commissionings(site: Site, day: date) -> list[Commissioning]:
    """For each antenna, the failure that stands now or stood on `day`. An incomplete record wipes out none."""
    judged = commissionings_of(site).exclude(verdict=Commissioning.Verdict.INCOMPLETE)
    then = {record.antenna: record for record in judged if record.measured_on <= day}
    now = {record.antenna: record for record in judged}
    failed = {record.antenna: record for record in [*then.values(), *now.values()] if record.verdict == "fail"}
    return [failed[antenna.name] for antenna in Antenna.objects.filter(site=site) if antenna.name in failed]


def uncommissioned(site: Site) -> list[Antenna]:
    """The antennas with no complete measurements, whether passed or failed."""
    judged = commissionings_of(site).exclude(verdict=Commissioning.Verdict.INCOMPLETE)
    return list(Antenna.objects.filter(site=site).exclude(name__in=judged.values("antenna")))
