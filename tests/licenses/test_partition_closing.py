"""Naming the buyer, the copy to sign, and two people closing at once."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection

from licenses.actions.consummation import consummate_partition
from licenses.models.counties import CountyHolding
from licenses.models.licensees import Licensee
from licenses.models.licenses import License
from licenses.models.partitions import Partition
from mvdds_ops.core.templatetags.ui import action_url, export_url
from mvdds_ops.errors import Refused
from tests.factories.licenses import LicenseeFactory, LicenseFactory
from tests.factories.partitions import CLOSING, approved, draft
from tests.fixtures.staff import make_staff

pytestmark = pytest.mark.django_db

ANDERSON, CAMPBELL, KNOX = "47001", "47013", "47093"
TERMS = {"counties": [CAMPBELL], "planned_on": CLOSING, "assignee_credit_percent": 15}
BUYER = {"buyer_name": "Outside Co", "buyer_frn": "0012345678", "buyer_address": "2 Side Street"}


@pytest.fixture
def license():
    return LicenseFactory(counties=[ANDERSON, CAMPBELL, KNOX], bidding_credit_percent=0)


@pytest.fixture
def seller(client, license):
    client.force_login(make_staff("Compliance", licensees=[license.licensee]))
    return client


def test_a_limited_user_names_an_outside_buyer_and_keeps_it_when_the_terms_change(seller, license):
    seller.post(action_url(license, "partition"), TERMS | BUYER)
    seller.post(action_url(Partition.objects.get(), "change-terms"), TERMS | {"counties": [ANDERSON]})
    partition = Partition.objects.get()
    assert partition.county_codes == [ANDERSON]
    assert (partition.assignee.name, partition.assignee.frn) == ("Outside Co", "0012345678")
    assert seller.get(partition.assignee.get_absolute_url()).status_code != 200


def test_a_buyer_on_record_is_matched_by_name_and_number_and_not_changed(seller, license):
    stored = LicenseeFactory(name="OUTSIDE CO", frn="0012345678", address="As stored")
    seller.post(action_url(license, "partition"), TERMS | BUYER)
    buyer = Partition.objects.get().assignee
    assert (buyer, buyer.address) == (stored, "As stored")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"buyer_name": ""}, "Choose the buyer"),
        ({"buyer_address": ""}, "registration number and address"),
        ({"buyer_frn": "12"}, "ten digits"),
        ({"assignee_credit_percent": ""}, "not yours to see"),
        ({"counties": [ANDERSON, CAMPBELL, KNOX]}, "at least one county"),
    ],
)
def test_a_refused_draft_adds_no_buyer(seller, license, changes, cause):
    assert cause in seller.post(action_url(license, "partition"), TERMS | BUYER | changes).text
    assert (Partition.objects.count(), Licensee.objects.count()) == (0, 1)


@pytest.mark.one_database
def test_the_copy_to_sign_has_no_draft_mark_and_needs_a_complete_exhibit(admin_client, license, pdf_text):
    partition = draft(license, [CAMPBELL], assignee=LicenseeFactory(frn=""))
    assert "registration number" in admin_client.get(export_url(partition, "final-exhibit")).text
    Licensee.objects.filter(frn="").update(frn="0012345678")
    text = pdf_text(admin_client.get(export_url(partition, "final-exhibit")).content)
    assert "0012345678" in text
    assert "DRAFT" not in text


def close_together(*closings):
    together = Barrier(len(closings))

    def attempt(closing):
        try:
            partition = Partition.objects.select_related("license").get(pk=closing[0].pk)
            together.wait(30)
            consummate_partition(partition, consummated_on=CLOSING, call_sign=closing[1])
            return "closed"
        except Refused:
            return "refused"
        finally:
            connection.close()

    with ThreadPoolExecutor(len(closings)) as pool:
        outcomes = sorted(pool.map(attempt, closings))
    assert sorted(CountyHolding.objects.on(None).values_list("county", flat=True)) == [ANDERSON, CAMPBELL, KNOX]
    return outcomes


@pytest.mark.django_db(transaction=True)
def test_one_partition_closed_twice_at_once_makes_one_license(license):
    partition = approved(license, [CAMPBELL])
    assert close_together((partition, "WNEW001"), (partition, "WNEW002")) == ["closed", "refused"]
    assert License.objects.count() == 2


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(("call_sign", "second"), [("WNEW002", "closed"), ("WNEW001", "refused")])
def test_two_partitions_close_at_once_unless_they_take_one_call_sign(license, call_sign, second):
    closings = (approved(license, [CAMPBELL]), "WNEW001"), (approved(license, [ANDERSON]), call_sign)
    assert close_together(*closings) == ["closed", second]
    assert len(license.county_codes()) == (1 if second == "closed" else 2)
