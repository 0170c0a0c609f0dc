from datetime import timedelta

import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from licenses.models.licenses import License
from mvdds_ops.core.background.jobs import Run
from mvdds_ops.core.models.imports import RecordImport
from mvdds_ops.core.records import uploads
from mvdds_ops.core.records.actions import import_file
from mvdds_ops.core.records.kinds import all_kinds
from mvdds_ops.core.tables.reader import read_table
from tests.factories.reports import station

FILE = "Call Sign,licensee,granted_on,market_name\nWQ1,Acme,3/4/2024,<b>Knox</b>\n"

pytestmark = pytest.mark.usefixtures("acme")


def upload(client, text=FILE, **options):
    file = SimpleUploadedFile("march.csv", text.encode())
    return client.post(reverse("admin:import_upload", args=["trial"]), {"file": file, **options}).url


def test_a_preview_stores_nothing_and_confirming_twice_imports_once(admin_client):
    url = upload(admin_client)
    preview = admin_client.get(url).text
    assert "2024-03-04" in preview and "&lt;b&gt;Knox" in preview and "Confirm import" in preview
    assert not License.objects.exists()
    assert "All rows were stored" in admin_client.post(url, follow=True).text
    assert "not waiting to be imported" in admin_client.post(url, follow=True).text
    assert License.history.count() == 1
    assert admin_client.get(url + "?download").getvalue() == FILE.encode()


def test_a_preview_shows_times_in_the_zone_that_was_applied(admin_client):
    call_sign = station(time_zone="America/Denver").call_sign
    text = f"call_sign,site,start,end\n{call_sign},Ridge,2025-03-08 06:00,2025-03-10T12:00Z\n"
    file = SimpleUploadedFile("outages.csv", text.encode())
    preview = admin_client.post(reverse("admin:import_upload", args=["outages"]), {"file": file}, follow=True).text
    assert "2025-03-08 06:00 MST" in preview and "2025-03-10 06:00 MDT" in preview


def test_a_refused_file_lists_its_faults_and_cannot_be_confirmed(admin_client):
    url = upload(admin_client, FILE.replace("3/4/2024", "soon"))
    page = admin_client.post(url, follow=True).text
    assert "march.csv, row 2, column granted_on" in page and "Confirm import" not in page
    assert not License.objects.exists()


def test_the_rows_are_checked_again_on_confirming(admin_client, acme):
    url = upload(admin_client)
    acme.delete()
    assert "There is no licensee" in admin_client.post(url, follow=True).text


def test_options_carry_from_the_link_to_the_import_and_the_next_page(admin_client, acme):
    form = admin_client.get(reverse("admin:import_upload", args=["trial"]), {"holder": acme.pk}).text
    assert f'<option value="{acme.pk}" selected>' in form
    url = upload(admin_client, FILE.replace("Acme", ""), holder=acme.pk)
    admin_client.post(url)
    assert admin_client.get(url).url == acme.get_absolute_url()
    assert admin_client.get(url).status_code == 200
    assert License.objects.get().licensee == acme


def test_a_large_file_goes_through_jobs_that_are_safe_to_run_twice(
    admin_client, monkeypatch, django_capture_on_commit_callbacks
):
    monkeypatch.setattr(uploads, "SMALL_BYTES", 0)
    with django_capture_on_commit_callbacks(execute=True):
        url = upload(admin_client)
        assert admin_client.get(url).url == RecordImport.objects.get().job.get_absolute_url()
    assert RecordImport.objects.get().status == "ready"
    with django_capture_on_commit_callbacks(execute=True):
        admin_client.post(url)
    kept = RecordImport.objects.get()
    uploads.run_import(Run(kept.job), kept.pk)
    assert (kept.status, kept.job.status, kept.job.result_url, License.history.count()) == ("imported", "done", url, 1)


def test_an_upload_past_the_limit_is_refused(admin_client, monkeypatch):
    monkeypatch.setattr("mvdds_ops.core.admin.imports.MAX_UPLOAD_MB", 0)
    file = SimpleUploadedFile("march.csv", FILE.encode())
    assert (
        "larger than the limit"
        in admin_client.post(reverse("admin:import_upload", args=["trial"]), {"file": file}).text
    )
    assert not RecordImport.objects.exists()


def test_another_user_can_neither_see_nor_confirm_an_upload(client, admin_client, staff):
    client.force_login(staff("add", "change"))
    url = upload(client)
    assert "Only the person who uploaded" in admin_client.post(url, follow=True).text
    client.force_login(staff("add", "change"))
    assert [
        client.get(address).status_code for address in (url, url + "?download", RecordImport.objects.get().file.url)
    ] == [404] * 3


@pytest.mark.parametrize(
    ("verbs", "statuses"), [([], [403, 403, 403]), (["view"], [403, 403, 200]), (["add", "change"], [200] * 3)]
)
def test_each_page_needs_its_permission(client, staff, verbs, statuses):
    client.force_login(staff(*verbs))
    urls = [reverse(f"admin:import_{page}", args=["trial"]) for page in ("upload", "template", "export")]
    assert [client.get(url).status_code for url in urls] == statuses
    index = client.get(reverse("admin:import_index")).text
    assert [f'"{url}"' in index for url in (urls[0], urls[2])] == [statuses[0] == 200, statuses[2] == 200]


@pytest.mark.one_database
@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_every_kinds_blank_template_is_read_without_a_remark(admin_client, file_format):
    for kind in (kind for kind in all_kinds() if kind.columns):
        assert admin_client.get(reverse("admin:import_upload", args=[kind.name])).status_code == 200
        blank = admin_client.get(reverse("admin:import_template", args=[kind.name]), {"format": file_format}).content
        assert read_table(blank, kind.columns).notes == []


def test_only_old_unconfirmed_uploads_are_forgotten(admin_client):
    import_file("trial", FILE.encode(), name="march.csv")
    upload(admin_client)
    upload(admin_client, FILE + "\n")
    paths = [kept.file.name for kept in RecordImport.objects.order_by("pk")]
    uploads.forget_unconfirmed_uploads()
    assert RecordImport.objects.count() == 3
    RecordImport.objects.update(created_at=timezone.now() - timedelta(days=7, minutes=1))
    uploads.forget_unconfirmed_uploads()
    assert RecordImport.objects.get().status == "imported"
    assert [default_storage.exists(path) for path in paths] == [True, True, False]


def own_findings(findings):
    """Without the stock admin's narrow sidebar handle."""
    return [finding for finding in findings if finding != ("target-size", [["#toggle-nav-sidebar"]])]


@pytest.mark.browser
def test_from_the_menu_to_an_imported_file(staff_page, axe_findings):
    page = staff_page
    page.locator("#nav-sidebar summary", has_text="System").click()
    page.get_by_role("link", name="Import and export").first.click()
    page.get_by_role("link", name="Import Trial", exact=True).click()
    assert own_findings(axe_findings(page)) == []
    page.get_by_label("File").set_input_files({"name": "march.csv", "mimeType": "text/csv", "buffer": FILE.encode()})
    page.get_by_role("button", name="Preview").click()
    page.get_by_text("Preview: nothing has been imported yet").wait_for()
    assert own_findings(axe_findings(page)) == []
    page.get_by_role("button", name="Confirm import").click()
    page.get_by_text("All rows were stored").wait_for()
    assert License.objects.get().market_name == "<b>Knox</b>"
