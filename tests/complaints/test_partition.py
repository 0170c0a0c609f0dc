from datetime import date

import pytest

from complaints.actions.closing import close_complaint
from complaints.actions.partition import count_open_complaints
from complaints.queries.classes import classes_of
from licenses.queries.partition_parts import Division
from tests.factories.complaints import ComplaintFactory, triaged_complaint
from tests.factories.licenses import LicenseFactory
from tests.factories.life import operating_site
from tests.factories.partitions import consummated

pytestmark = pytest.mark.django_db
KNOX, BLOUNT, SCOTT = "47093", "47009", "47151"


def test_open_complaints_go_with_their_sites_county_and_keep_their_dates():
    license = LicenseFactory(counties=[KNOX, BLOUNT, SCOTT])
    site = operating_site(license=license)
    complaint = triaged_complaint()
    across_the_line = triaged_complaint(latitude=35.79, longitude=-83.95)
    no_site = triaged_complaint(license=license, zip_code="37756", latitude=36.41, longitude=-84.49)
    no_place = ComplaintFactory(license=license)
    close_complaint(closed := triaged_complaint(), outcome="withdrawn", reason="Moved away")
    division = Division(license, date(2025, 9, 2), frozenset([KNOX]), frozenset([KNOX, BLOUNT, SCOTT]))
    assert count_open_complaints(division, None) == {KNOX: 2, SCOTT: 1, None: 1}
    findings = classes_of(complaint)[0].findings

    consummated(license, [KNOX], on=division.on)

    new = site.lock().license
    holders = [each.lock().license for each in (complaint, across_the_line, no_site, no_place, closed)]
    assert new != license and holders == [new, new, license, license, license]
    assert (classes_of(complaint)[0].findings, complaint.classification) == (findings, "must_resolve")
