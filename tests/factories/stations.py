from datetime import date, timedelta

import factory
from django.contrib.gis.geos import MultiPolygon, Polygon
from factory.django import DjangoModelFactory

from mvdds_ops.core.documents import new_file
from mvdds_ops.core.models.base import NAD83
from stations.models.consents import SpacingAgreement, Waiver
from stations.models.operators import Operator
from stations.models.receivers import DbsReceiver, NgsoReceiver
from stations.models.sites import Antenna, Site
from stations.models.surveys import Survey
from tests.factories.licenses import LicenseFactory


class AntennaFactory(DjangoModelFactory):
    class Meta:
        model = Antenna

    site = factory.SubFactory("tests.factories.stations.SiteFactory", antenna=None)
    height_agl_m = 60
    eirp_dbm_per_24mhz = 10
    azimuth_deg = 180
    downtilt_deg = 1
    pattern = "sector"
    beamwidth_az_deg = 90
    beamwidth_el_deg = 12
    model = "Example 90° sector horn"
    emission_designator = "24M0G7W"
    polarization = "vertical"


class SiteFactory(DjangoModelFactory):
    """A site in Knoxville, Tennessee, with one antenna unless `antenna=None`."""

    class Meta:
        model = Site
        skip_postgeneration_save = True

    license = factory.SubFactory(LicenseFactory)
    name = factory.Sequence(lambda number: f"Ridge Road {number}")
    latitude = 35.96
    longitude = -83.92
    ground_elevation_m = 270
    haat_m = 42
    haat_source = "Topographic map"
    service_area_description = "South Knoxville"
    antenna = factory.RelatedFactory(AntennaFactory, factory_related_name="site")


class DbsOperatorFactory(DjangoModelFactory):
    class Meta:
        model = Operator

    kind = "dbs"
    name = factory.Sequence(lambda number: f"Example Satellite {number}")
    email = factory.Sequence(lambda number: f"notices{number}@example.com")
    address = "1 Example Way\nDenver, CO 80202"


class NgsoOperatorFactory(DbsOperatorFactory):
    kind = "ngso"
    name = factory.Sequence(lambda number: f"Example Orbit {number}")


class DbsReceiverFactory(DjangoModelFactory):
    """5.2 km from the factory's site, and under the limit."""

    class Meta:
        model = DbsReceiver

    identifier = factory.Sequence(lambda number: f"D{number}")
    latitude = 35.92
    longitude = -83.95


class NgsoReceiverFactory(DjangoModelFactory):
    """4.4 km from the factory's site."""

    class Meta:
        model = NgsoReceiver

    identifier = factory.Sequence(lambda number: f"N{number}")
    latitude = 36.0
    longitude = -83.92
    use = "subscriber"


def square_around(latitude, longitude, half_deg=0.5):
    box = (longitude - half_deg, latitude - half_deg, longitude + half_deg, latitude + half_deg)
    return MultiPolygon(Polygon.from_bbox(box), srid=NAD83)


class SurveyFactory(DjangoModelFactory):
    class Meta:
        model = Survey

    kind = "dbs"
    surveyed_on = factory.LazyFunction(lambda: date.today() - timedelta(30))
    author = "Example Field Services"
    area = factory.LazyFunction(lambda: square_around(35.96, -83.92))
    area_description = "A square"


class WaiverFactory(DjangoModelFactory):
    class Meta:
        model = Waiver

    site = factory.SubFactory(SiteFactory)
    receiver = factory.SubFactory(DbsReceiverFactory)
    customer_name = "Jo Example"
    signed_on = date(2024, 2, 1)
    agreed_epfd_dbw_m2_4khz = -150
    document = factory.LazyFunction(lambda: new_file("waiver.pdf", b"signed"))


class SpacingAgreementFactory(DjangoModelFactory):
    class Meta:
        model = SpacingAgreement

    site = factory.SubFactory(SiteFactory)
    operator = factory.SubFactory(NgsoOperatorFactory)
    signed_on = date(2024, 2, 1)
    document = factory.LazyFunction(lambda: new_file("agreement.pdf", b"signed"))


def survey_around(site):
    """Record that every dish and NGSO receiver around the site is known."""
    return [SurveyFactory(kind=kind, area=square_around(site.latitude, site.longitude)) for kind in ("dbs", "ngso")]
