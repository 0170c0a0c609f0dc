from datetime import date

import pytest
from django.contrib.auth.models import Permission, User
from django.urls import reverse

from licenses.actions.partitions import withdraw_partition
from licenses.actions.terms import grant_renewal, record_renewal_filed
from licenses.models.counties import County
from licenses.models.partitions import Partition
from licenses.models.staff import LicenseeLimit
from mvdds_ops.core.templatetags.ui import action_url, export_url
from tests.factories.licenses import FccOrderFactory, LicenseeFactory, LicenseFactory
from tests.factories.partitions import approved, consummated, draft
from tests.fixtures.staff import all_tabs

pytestmark = pytest.mark.django_db
COUNTIES = ["47001", "47013", "47093", "47129", "47151"]


def test_the_list_gives_each_licenses_current_area_and_status(admin_client):
    consummated(LicenseFactory(counties=["47001", "47013"]), ["47013"])
    LicenseFactory(granted_on=date(2005, 1, 3), counties=[])
    page = admin_client.get(reverse("admin:licenses_license_changelist")).text
    assert [text for text in ("76,978", "39,842", "In force", "Expired") if text not in page] == []
    assert "116,820" not in page


def test_every_page_of_the_app_shows_its_record(admin_client):
    license = LicenseFactory(counties=COUNTIES)
    closed = consummated(license, ["47001"])
    partitions = [closed, approved(license, ["47013"]), withdraw_partition(draft(license, ["47093"]))]
    order = FccOrderFactory(license=license)
    for record in [license, license.licensee, closed.new_license, order, County.objects.first(), *partitions]:
        assert str(record) in admin_client.get(record.get_absolute_url()).text
        assert admin_client.get(reverse(f"admin:licenses_{record._meta.model_name}_changelist")).status_code == 200


@pytest.mark.one_database
def test_a_missed_date_shows_on_the_license_until_its_showing_is_recorded(admin_client):
    license = LicenseFactory(granted_on=date(2020, 1, 6), expires_on=date(2037, 1, 6))
    assert "missed its five-year construction date" in admin_client.get(license.get_absolute_url()).text
    admin_client.post(action_url(license, "record-filing"), {"kind": "five_year", "filed_on": "2025-01-06"})
    assert "no site is on record as serving" in admin_client.get(license.get_absolute_url()).text
    filing = license.term_filings.get()
    assert "is still open" in admin_client.get(filing.get_absolute_url()).text
    admin_client.post(action_url(filing, "service-elsewhere"), {"where": "Ridge Road, in the old system"})
    assert "missed its five-year" not in admin_client.get(license.get_absolute_url()).text


def test_a_granted_renewal_and_a_filed_partition_cannot_be_deleted(admin_client):
    old = LicenseFactory(granted_on=date(2014, 6, 11))
    renewal = record_renewal_filed(old, filed_on=date(2024, 4, 1))
    grant_renewal(old, granted_on=date(2024, 5, 1))
    for record in (renewal, approved(LicenseFactory(counties=COUNTIES), ["47013"])):
        url = reverse(f"admin:licenses_{record._meta.model_name}_delete", args=[record.pk])
        assert admin_client.post(url, {"post": "yes"}).status_code == 403


def test_the_form_refuses_disaggregation_with_its_citation_and_keeps_the_choices(admin_client):
    license = LicenseFactory(counties=COUNTIES)
    form = {"counties": ["47013"], "assignee": LicenseeFactory().pk, "planned_on": "2026-06-01", "spectrum_mhz": 250}
    page = admin_client.post(action_url(license, "partition"), form).text
    assert "(§101.1405, §101.1415(a))" in page
    assert 'value="47013" checked' in page
    assert not Partition.objects.exists()


def test_the_buyers_staff_cannot_open_the_sellers_partition(client):
    partition = consummated(LicenseFactory(counties=COUNTIES, market_name="Sellers Market"), ["47013"])
    user = User.objects.create_user("buyer", is_staff=True)
    user.user_permissions.set(Permission.objects.filter(content_type__app_label="licenses"))
    LicenseeLimit.objects.create(user=user).licensees.set([partition.assignee])
    client.force_login(user)
    assert client.get(export_url(partition, "boundary")).status_code == 404
    page = all_tabs(client, partition.new_license)
    assert "Campbell County" in page
    assert partition.license.get_absolute_url() not in page


def test_a_program_records_a_license_with_its_counties_and_drafts_a_partition(api):
    fields = {"call_sign": "WAPI1", "licensee": LicenseeFactory().pk, "market_code": "61", "granted_on": "2024-01-15"}
    created = api.post("/api/v1/licenses/", fields).json()
    assert created["expires_on"] == "2034-01-15"
    actions = f"/api/v1/licenses/{created['id']}/actions"
    assert api.post(f"{actions}/set-counties/", {"counties": ["47001", "Campbell County, TN"]}).status_code == 200
    terms = {"counties": ["47001"], "assignee": LicenseeFactory().pk, "planned_on": "2026-06-01"}
    url = api.post(f"{actions}/partition/", terms).json()["result"]
    assert Partition.objects.get().license.county_codes() == ["47001", "47013"]
    assert api.patch(url, {"status": "approved"}).status_code == 400
    Partition.objects.update(status="filed", filed_on=date(2026, 1, 5))
    assert (api.delete(url).status_code, Partition.objects.count()) == (409, 1)
