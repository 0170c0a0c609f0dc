import csv

import pytest

from mvdds_ops.core.documents import new_file
from mvdds_ops.core.records.actions import import_file
from stations.actions.studies import study_site
from stations.queries.studies import receiver_results
from tests.factories.licenses import LicenseFactory
from tests.factories.patterns import AntennaPatternFactory
from tests.factories.stations import SiteFactory

pytestmark = [pytest.mark.django_db, pytest.mark.reference, pytest.mark.usefixtures("no_study_pdf")]


@pytest.mark.parametrize(
    ("name", "county", "place", "limit"),
    [("alameda.csv", "06001", (37.78, -122.26), -172.1), ("portland_metro.csv", "41067", (45.45, -122.83), -172.1)],
)
def test_real_address_points_are_stored_and_studied_with_a_vendors_antenna(reference_data, name, county, place, limit):
    points = reference_data / "geocoding" / name
    with points.open(encoding="utf-8-sig") as file:
        rows = len(list(csv.DictReader(file)))
    assert import_file("dbs_receivers", points).created == rows
    assert import_file("dbs_receivers", points).unchanged == rows
    vendor = min((reference_data / "antennas" / "msi").iterdir())
    pattern = AntennaPatternFactory(file=new_file(vendor.name, vendor.read_bytes()))
    site = SiteFactory(
        license=LicenseFactory(counties=[county]),
        latitude=place[0],
        longitude=place[1],
        antenna__pattern="catalog",
        antenna__catalog_pattern=pattern,
    )
    results = receiver_results(study_site(site))
    assert len(results) == rows
    assert set(results.limit_dbw_m2_4khz) == {limit}
