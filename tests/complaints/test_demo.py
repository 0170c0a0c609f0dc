from datetime import date, timedelta

import pytest

from complaints.demo.complaints import add_complaints
from complaints.models.choices import Classification
from complaints.models.complaints import Complaint
from tests.factories.licenses import LicenseFactory
from tests.factories.life import operating_site


@pytest.mark.one_database
@pytest.mark.django_db
def test_the_demo_has_a_case_of_each_class():
    license = LicenseFactory(granted_on=date.today() - timedelta(days=1700))
    for name, days, latitude in (("Caryville Ridge", 120, 36.305), ("Jacksboro Water Tower", 1460, 36.356)):
        commenced_on = license.today() - timedelta(days=days)
        place = {"latitude": latitude, "longitude": -84.2}
        operating_site(commenced_on, commenced_on - timedelta(days=100), name=name, license=license, **place)
    add_complaints()
    assert set(Complaint.objects.filter(status="open").values_list("classification", flat=True)) == set(
        Classification.values
    )
