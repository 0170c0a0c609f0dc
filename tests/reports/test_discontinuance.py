from datetime import UTC, date, datetime

import pytest
import time_machine
from django.db import transaction

from licenses.models.orders import FccOrder
from licenses.queries.standing import standing
from mvdds_ops.core.calendar.agenda import Scope
from mvdds_ops.errors import Refused
from reports.deadlines.discontinuance import discontinuance
from stations.actions.commencement import commence_operation
from stations.actions.operation import resume_blockers, resume_site, suspend_site
from tests.factories.licenses import FccOrderFactory
from tests.factories.life import operating_site
from tests.factories.partitions import consummated
from tests.factories.reports import record, station
from tests.factories.stations import SiteFactory

pytestmark = pytest.mark.django_db

# Past its five-year date of 2023-06-01, so service is required.
BUILT = {"granted_on": date(2018, 6, 1), "tracked_from": date(2024, 1, 1)}
LAST_DAY, DAY_AFTER = datetime(2025, 7, 9, 17, tzinfo=UTC), datetime(2025, 7, 10, 17, tzinfo=UTC)


def suspended_on_january_10(license):
    site = license.sites.get(name="Ridge")
    suspend_site(site, reason="Storm", at=datetime(2025, 1, 10, 17, tzinfo=UTC))
    return site


@pytest.mark.one_database
def test_a_license_that_was_dark_for_over_180_days_cannot_resume_without_an_order(admin_client):
    site = suspended_on_january_10(station(**BUILT))
    with time_machine.travel(LAST_DAY):
        assert resume_blockers(site) == []
    with time_machine.travel(DAY_AFTER):
        with pytest.raises(Refused, match="ended the license after 2025-07-09"):
            resume_site(site)
        assert admin_client.get(resume_blockers(site)[0].url).status_code == 200
        moved = {"original_due_on": date(2025, 7, 9), "new_due_on": date(2026, 1, 5)}
        FccOrderFactory(license=site.license, subject="discontinuance", **moved)
        resume_site(site)
    assert site.lock().status == "operating"


def test_a_new_site_cannot_bring_a_discontinued_license_back():
    license = suspended_on_january_10(station(**BUILT)).license
    with time_machine.travel(DAY_AFTER), pytest.raises(Refused, match="ended the license"):
        commence_operation(SiteFactory(license=license, name="Valley"))


def test_old_records_do_not_keep_a_site_off_while_another_operates():
    license = station("Ridge", "Valley", **BUILT)
    record("transmissions", license, "Valley,1,2023-01-01,2024-01-01")
    site = suspended_on_january_10(license)
    with time_machine.travel(DAY_AFTER):
        assert resume_blockers(site) == []


KNOX, CAMPBELL, SCOTT = "47093", "47013", "47151"
# 180 days after January 10 is July 9.
CLOSING, JULY_9, JULY_10 = date(2025, 1, 10), date(2025, 7, 9), date(2025, 7, 10)


@pytest.fixture
def seller():
    """Its one site is in Knox County."""
    return station(counties=[KNOX, CAMPBELL, SCOTT], **BUILT)


def dates_of(license, day):
    return {row.kind: row.due_on for row in discontinuance(Scope(as_of=day)) if row.license == license}


def labels(license, *days):
    return [standing(license, day).label for day in days]


def test_a_buyer_that_takes_no_site_has_180_days_from_the_closing(seller):
    buyer = consummated(seller, [CAMPBELL], CLOSING).new_license
    assert dates_of(buyer, CLOSING) == {"discontinuance": JULY_9, "discontinuance_extension": date(2025, 6, 9)}
    assert labels(buyer, JULY_9, JULY_10) == ["In force", "Operation unknown"]
    assert "import its sites" in str(standing(buyer, JULY_10).lapses[0])
    assert (labels(seller, JULY_10), dates_of(seller, JULY_10)) == (["In force"], {})
    moved = {"original_due_on": JULY_9, "new_due_on": date(2026, 1, 5), "released_on": date(2025, 6, 1)}
    FccOrderFactory(license=buyer, subject="discontinuance", **moved)
    assert labels(buyer, date(2026, 1, 5), date(2026, 1, 6)) == ["In force", "Operation unknown"]


@pytest.mark.one_database
def test_the_buyers_pages_say_what_to_do(seller, admin_client):
    buyer = consummated(seller, [CAMPBELL], CLOSING).new_license
    opening, _, step = admin_client.get(buyer.get_absolute_url()).text.partition("Next step: ")
    assert "import its sites" in opening
    assert step.startswith("Start operation, or import the sites")
    assert "No site has operated since the partition" in admin_client.get(f"/admin/service-records/{buyer.pk}/").text


@pytest.mark.one_database
@pytest.mark.parametrize(("commenced_on", "label"), [(JULY_9, "In force"), (JULY_10, "Operation unknown")])
def test_a_buyers_first_site_counts_only_if_it_is_in_time(seller, commenced_on, label):
    buyer = consummated(seller, [CAMPBELL], CLOSING).new_license
    place = {"latitude": 36.38, "longitude": -84.12}
    operating_site(license=buyer, name="North", commenced_on=commenced_on, dbs_notified_on=None, **place)
    assert labels(buyer, date(2025, 7, 11), date(2026, 6, 1)) == [label, label]


@pytest.mark.one_database
def test_a_second_partition_does_not_restart_the_days_of_an_area_with_no_site(seller):
    first = consummated(seller, [CAMPBELL, SCOTT], CLOSING).new_license
    second = consummated(first, [SCOTT], date(2025, 6, 2)).new_license
    assert dates_of(second, date(2025, 6, 2))["discontinuance"] == JULY_9
    assert labels(second, JULY_9, JULY_10) == ["In force", "Operation unknown"]


@pytest.mark.one_database
def test_once_the_days_have_run_a_second_partition_needs_an_order_and_falls_with_it(seller):
    first, sold_on = consummated(seller, [CAMPBELL, SCOTT], CLOSING).new_license, date(2025, 8, 1)
    with pytest.raises(Refused, match="no operation on record"), transaction.atomic():
        consummated(first, [SCOTT], sold_on)
    moved = {"original_due_on": JULY_9, "new_due_on": date(2026, 1, 5), "released_on": date(2025, 6, 1)}
    FccOrderFactory(license=first, subject="discontinuance", **moved)
    second = consummated(first, [SCOTT], sold_on).new_license
    assert labels(second, sold_on, date(2026, 1, 5), date(2026, 1, 6)) == ["In force", "In force", "Operation unknown"]
    FccOrder.objects.all().delete()
    assert labels(second, sold_on) == ["Operation unknown"]


@pytest.mark.one_database
def test_a_sellers_old_gap_in_its_records_does_not_excuse_the_buyer(seller):
    record("transmissions", seller, "Ridge,1,2023-01-01,2023-02-01")
    buyer = consummated(seller, [CAMPBELL], CLOSING).new_license
    assert labels(buyer, JULY_9, JULY_10) == ["In force", "Operation unknown"]


@pytest.mark.one_database
def test_a_buyer_with_no_site_has_no_count_long_before_service_is_required():
    """The five-year date is 2027-06-01, and 180 days after it is November 28."""
    buyer = consummated(station(counties=[KNOX, CAMPBELL]), [CAMPBELL], CLOSING).new_license
    assert [dates_of(buyer, day) for day in (CLOSING, date(2027, 5, 31))] == [{}, {}]
    assert labels(buyer, date(2027, 5, 31)) == ["In force"]
    assert dates_of(buyer, date(2027, 6, 1))["discontinuance"] == date(2027, 11, 28)
