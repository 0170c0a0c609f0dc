"""The levels are those of a separate script for the factory's site, against Tennessee's -168.4."""

from mvdds_ops.core.calendar.agenda import Scope, open_findings
from mvdds_ops.core.documents import new_file
from stations.actions.studies import study_site

NEAR = {"latitude": 35.955, "longitude": -83.92, "ground_elevation_m": 270}
NEAR_EPFD = -158.02
FAR = {"latitude": 35.92, "longitude": -83.95, "ground_elevation_m": 270}


def paper():
    return new_file("paper.pdf", b"%PDF- signed")


def check(site, name="epfd"):
    return study_site(site).checks[name]


def findings(*kinds, **scope):
    return [each for each in open_findings(Scope(**scope)) if each.kind in kinds]
