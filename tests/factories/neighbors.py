from datetime import date

import factory
from django.utils import timezone
from factory.django import DjangoModelFactory

from mvdds_ops.core.documents import new_file
from stations.models.coordination import CoordinationAgreement
from stations.models.incumbents import Incumbent, IncumbentList
from stations.queries.neighbors import current_view
from tests.factories.ground import point_at
from tests.factories.licenses import LicenseFactory, counties


def agreement(license=None, theirs=("47001",), ours=(), **fields):
    terms = {"counterparty": "Example Neighbor", "signed_on": date(2000, 1, 3), **fields}
    row = CoordinationAgreement.objects.create(
        license=license or LicenseFactory(), document=new_file("agreement.pdf", b"signed"), **terms
    )
    row.counties.set(counties(*theirs))
    row.own_counties.set(counties(*ours) if ours else [])
    return row


def coordinate(site, **fields):
    """Meet every duty to coordinate that the site has. Do it before the study, of which it is an input."""
    return agreement(site.license, theirs=list(current_view(site).counties), **fields)


class IncumbentFactory(DjangoModelFactory):
    """A public-safety receiver 20 km south of the factory's site. It faces away, toward a transmitter 10 km off."""

    class Meta:
        model = Incumbent

    call_sign = factory.Sequence(lambda number: f"WPZZ{number:03}")
    licensee_name = "Example County Sheriff"
    frequency_mhz = 12_450
    latitude, longitude = point_at(35.96, -83.92, 180, 20_000)
    transmitter_latitude, transmitter_longitude = point_at(35.96, -83.92, 180, 30_000)
    transmitter_eirp_dbm = 70


def vouch_for_incumbents():
    return IncumbentList.objects.create(source="l_micro.zip", listed_on=timezone.localdate())
