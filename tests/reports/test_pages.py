from datetime import UTC, date, datetime

import pytest
from django.contrib.auth.models import Permission
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from mvdds_ops.core.links import tab_url
from mvdds_ops.core.templatetags.ui import action_url, export_url
from reports.actions.annual import draft_annual_report
from reports.models.annual import AnnualReport
from reports.models.packages import Package
from reports.models.service import Outage
from tests.factories.licenses import LicenseFactory
from tests.factories.reports import filed_report, record, serving_station
from tests.factories.stations import SiteFactory

pytestmark = pytest.mark.django_db


def text_of(response):
    assert response.status_code == 200
    return response.content.decode()


def rows_url(license, figure, channel=""):
    return f"{reverse('admin:figure_rows', args=[license.pk])}?year=2025&figure={figure}&channel={channel}"


def test_a_report_goes_from_draft_to_filed_and_then_shows_changed_records(admin_client, go_to):
    go_to(date(2026, 2, 2))
    license = serving_station()
    admin_client.post(action_url(license, "draft-annual-report"), {"year": 2025})
    report = AnnualReport.objects.get()
    assert "file by 2026-03-02" in text_of(admin_client.get(report.get_absolute_url()))  # March 1 is a Sunday
    admin_client.post(report.get_absolute_url(), {"remarks": "A quiet year", "signer_name": "Jo Example"})
    assert "Nothing in the records looks wrong" in text_of(admin_client.get(report.get_absolute_url()))
    admin_client.post(action_url(report, "approve"))
    assert admin_client.post(report.get_absolute_url(), {"remarks": "Changed"}).status_code == 403
    proof = SimpleUploadedFile("receipt.pdf", b"receipt")
    admin_client.post(action_url(report, "file"), {"filed_on": "2026-02-02", "proof": proof})
    assert (report.lock().status, report.remarks, report.approved_by.username) == ("filed", "A quiet year", "admin")

    record("outages", license, "Ridge,2025-05-01,2025-05-02")
    page = text_of(admin_client.get(report.get_absolute_url()))
    assert "The records have changed since this was approved" in page
    assert "<td>8,760.00</td><td>8,736.00</td>" in page
    assert admin_client.get(export_url(report, "pdf")).content == report.document.read_bytes()
    assert admin_client.get(export_url(report, "figures")).json()["transmission_hours"] == 8760


def test_a_second_report_for_a_year_is_refused_on_the_add_page(admin_client):
    license = LicenseFactory()
    for _ in range(2):
        response = admin_client.post(reverse("admin:reports_annualreport_add"), {"license": license.pk, "year": 2025})
    assert "already has this annual report" in text_of(response)


@pytest.mark.one_database
def test_one_pdf_holds_all_of_a_licensees_reports_and_is_a_draft_until_all_are_approved(admin_client, pdf_text):
    first = serving_station(call_sign="WQAA001")
    second = LicenseFactory(licensee=first.licensee, call_sign="WQAA002")
    LicenseFactory(call_sign="WQAA003")
    filed_report(first)
    url = f"{export_url(first.licensee, 'annual-reports-pdf')}?year=2025"
    text = pdf_text(admin_client.get(url).content)
    assert [words in text for words in ("Station WQAA001", "Station WQAA002", "WQAA003", "DRAFT")] == [1, 1, 0, 1]
    filed_report(second)
    assert "DRAFT" not in pdf_text(admin_client.get(url).content)


def test_each_figure_opens_to_the_rows_behind_it(admin_client):
    license = serving_station()
    record("subscriptions", license, "SUB-TWO,2025-01-01,,Other", "SUB-GONE,2023-01-01,2024-01-01")
    record("outages", license, "Ridge,2025-05-01,2025-05-04,,<i>Ice</i>", "Ridge,2024-05-01,2024-05-04,,Last year")
    page = text_of(admin_client.get(rows_url(license, "subscribers", "1")))
    assert [name in page for name in ("SUB-ONE", "SUB-TWO", "SUB-GONE")] == [True, False, False]
    for figure, total in [("transmission_hours", "8,688.00"), ("local_broadcast_hours", "0.00"), ("outages", "1")]:
        page = text_of(admin_client.get(rows_url(license, figure)))
        assert f"<strong>{total}</strong>" in page
        assert "&lt;i&gt;Ice" in page
        assert "Last year" not in page
    assert admin_client.get(rows_url(license, "nonsense")).status_code == 404


def test_subscribers_are_named_only_to_those_who_may_see_subscriptions(client, django_user_model):
    license = serving_station()
    user = django_user_model.objects.create(username="reader", is_staff=True)
    user.user_permissions.set(Permission.objects.filter(codename__in=["view_annualreport", "view_license"]))
    client.force_login(user)
    assert "SUB-ONE" not in text_of(client.get(rows_url(license, "subscribers")))


@pytest.mark.parametrize(
    ("start", "outcome"),
    [
        ("2025-07-01 12:00", datetime(2025, 7, 1, 18, tzinfo=UTC)),
        ("2025-11-02 01:30", "The clocks change"),
        ("soon", "soon"),
        ("", "required"),
    ],
)
def test_a_time_typed_in_the_admin_is_in_the_license_zone(admin_client, start, outcome):
    site = serving_station(time_zone="America/Denver").sites.get()
    response = admin_client.post(reverse("admin:reports_outage_add"), {"site": site.pk, "started_at": start})
    if isinstance(outcome, str):
        assert outcome in str(response.context["adminform"].form.errors["started_at"])
        return
    outage = Outage.objects.get()
    assert outage.started_at == outcome
    assert 'value="2025-07-01 12:00:00-06:00"' in text_of(admin_client.get(outage.get_absolute_url()))
    assert admin_client.post(reverse("admin:reports_outage_add"), {"started_at": start}).status_code == 200


def test_a_package_is_added_and_says_what_it_still_needs(admin_client):
    data = {"license": LicenseFactory().pk, "kind": "renewal", "as_of": "2025-06-01"}
    admin_client.post(reverse("admin:reports_package_add"), data)
    package = Package.objects.get()
    assert package.term_starts_on == date(2024, 1, 15)
    assert "The narrative is not written" in text_of(admin_client.get(package.get_absolute_url()))


def test_readiness_names_a_day_that_it_cannot_show(admin_client):
    license = LicenseFactory()
    assert admin_client.get(export_url(license, "substantial-service")).json()["sites_operating"] == 0
    url = reverse("admin:license_readiness", args=[license.pk])
    assert "did not begin until 2024-01-15" in text_of(admin_client.get(url, {"as_of": "2020-01-01"}))
    assert "Enter a valid date" in text_of(admin_client.get(url, {"as_of": "never"}))


@pytest.mark.browser
@pytest.mark.django_db(transaction=True)
def test_the_report_its_rows_and_the_readiness_map_work_in_a_browser(staff_page, axe_findings):
    license = serving_station()
    SiteFactory(license=license, name="Planned", latitude=36.05, longitude=-83.8)
    record("outages", license, "Ridge,2025-05-01,2025-05-04")
    staff_page.goto(draft_annual_report(license, year=2025).get_absolute_url())
    assert staff_page.locator(".timeline rect.off-air").count() == 2
    assert axe_findings(staff_page) == []
    staff_page.get_by_role("link", name="8,688.00").first.click()
    staff_page.get_by_role("heading", name="Hours of service in 2025, whole station").wait_for()
    assert axe_findings(staff_page) == []

    staff_page.goto(tab_url(license, "filings"))
    staff_page.get_by_role("link", name="Substantial service", exact=True).click()
    staff_page.locator("#readiness-map[data-ready]").wait_for()
    assert staff_page.get_by_text("Added by proposed sites").is_visible()
    assert axe_findings(staff_page) == []


def test_the_approval_page_lists_the_warnings_to_accept(admin_client):
    license = serving_station()
    report = draft_annual_report(license, year=2025)
    assert "I accept these warnings" not in admin_client.get(action_url(report, "approve")).text
    record("transmissions", license, "Ridge,<b>News,2025-01-01 00:00,,yes")
    page = admin_client.get(action_url(report, "approve")).text
    assert "I accept these warnings" in page
    assert "&lt;b&gt;News" in page


def test_amending_a_filed_report_asks_for_the_reason_at_once(admin_client):
    url = action_url(filed_report(serving_station()), "amend")
    assert "This field is required" in admin_client.post(url).text
    assert admin_client.post(url, {"reason": "A late outage record"}).status_code == 302


def test_the_approval_page_says_at_once_what_stands_in_the_way(admin_client):
    license = serving_station()
    report = draft_annual_report(license, year=license.today().year)
    assert "can be approved once" in text_of(admin_client.get(action_url(report, "approve")))
