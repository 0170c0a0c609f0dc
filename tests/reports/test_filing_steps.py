import json
from datetime import date
from io import BytesIO, StringIO

import pytest
from django.core.management import call_command
from openpyxl import load_workbook

from mvdds_ops.core.calendar.agenda import Scope, open_alerts
from mvdds_ops.core.documents import new_file
from mvdds_ops.errors import InputError, Refused
from reports.actions.annual import approve_annual_reports, draft_annual_report, file_annual_reports
from reports.actions.filings import amend_filing, approve_filing, dismiss_changes, recheck_filing
from reports.models.annual import AnnualReport
from reports.procedures import review
from reports.tasks.filings import draft_last_years_reports, start_recheck
from tests.factories.licenses import LicenseeFactory, LicenseFactory
from tests.factories.reports import filed_report, mark_filed, record, serving_station

pytestmark = pytest.mark.django_db
SIGNER = {"signer_name": "Jo Example"}


def alerts():
    return [alert.title for alert in open_alerts(Scope()) if "annual report" in alert.subject]


def test_the_pdf_has_what_the_rule_lists_twice_and_no_subscriber(pdf_text):
    license = serving_station(call_sign="WQAR561", licensee=LicenseeFactory(name="AT&T <b>Łukasz</b>"))
    record("outages", license, "Ridge,2025-05-01,2025-05-04,,SUB-ONE complained")
    text = pdf_text(filed_report(license).document.read_bytes())
    for words in (
        "Broadband Division",
        "1 Example Road",
        "Station WQAR561",
        "MVD061 Example Valley",
        "Knox County, TN",
    ):
        assert text.count(words) == 2
    for words in ("Whole station 1 8,688.00 0.00 1", "Whole station 2025-05-01 00:00 EDT 2025-05-04 00:00 EDT 72.00"):
        assert text.count(words) == 2
    assert all(words in text for words in ("AT&T <b>Łukasz</b>", "Copy 1 of 2", "Copy 2 of 2", "Signature"))
    assert "SUB-ONE" not in text
    assert "DRAFT" not in text


def test_a_license_with_no_operation_gets_a_report_that_says_so(pdf_text):
    text = pdf_text(review(draft_annual_report(LicenseFactory(), year=2025)).pdf(True))
    assert "The station rendered no transmission service in 2025." in text
    assert "DRAFT" in text


def test_approval_needs_a_finished_year_an_address_and_accepted_warnings():
    license = LicenseFactory(licensee=LicenseeFactory(address=""))
    with pytest.raises(Refused) as refused:
        approve_filing(draft_annual_report(license, year=license.today().year))
    for words, reason in zip(
        ["can be approved once", "address", "who will sign", "accept this warning"], refused.value.reasons, strict=True
    ):
        assert words in reason


def test_approval_freezes_the_report():
    license = serving_station()
    report = approve_filing(draft_annual_report(license, year=2025), **SIGNER)
    record("subscriptions", license, "late,2025-05-01")
    report = AnnualReport.objects.get()
    assert report.figures["subscribers"] == 1
    report.remarks = "Changed"
    for change in (report.save, report.delete, lambda: approve_filing(report)):
        with pytest.raises(Refused, match="approved"):
            change()


def test_a_stale_copy_of_the_draft_cannot_undo_an_approval():
    stale = draft_annual_report(serving_station(), year=2025)
    approve_filing(AnnualReport.objects.get(), **SIGNER)
    for change in (stale.save, stale.delete):
        with pytest.raises(Refused, match="approved"):
            change()


def test_only_an_approved_report_is_filed_and_on_a_possible_day():
    report = draft_annual_report(serving_station(), year=2025)
    with pytest.raises(Refused, match="Only an approved"):
        mark_filed(report, date(2026, 2, 1))
    approve_filing(report, **SIGNER)
    for day, words in [(date(2025, 12, 31), "before that year ended"), (date(2199, 1, 1), "in the future")]:
        with pytest.raises(Refused, match=words):
            mark_filed(report, day)
    assert mark_filed(report, date(2026, 1, 1)).proof.read_bytes() == b"receipt"
    with pytest.raises(Refused, match="Only an approved"):
        mark_filed(report, date(2026, 2, 1))


@pytest.mark.one_database
def test_changed_records_are_noticed_and_an_amendment_shows_the_differences(
    pdf_text, django_capture_on_commit_callbacks
):
    license = serving_station()
    report = filed_report(license)
    record("outages", license, "Ridge,2025-05-01,2025-05-04")
    with django_capture_on_commit_callbacks(execute=True):
        start_recheck()
    assert alerts() == ["The records have changed since approval"]

    amendment = amend_filing(report)
    assert alerts() == ["An amendment is not yet filed"]
    with pytest.raises(Refused, match="already a later version"):
        amend_filing(report)
    with pytest.raises(Refused, match="reason for the amendment"):
        approve_filing(amendment)
    amendment.amendment_reason = "A late outage log"
    amendment.save()
    text = pdf_text(mark_filed(approve_filing(amendment), date(2026, 4, 1)).document.read_bytes())
    assert "Amendment to the filing of 2026-02-10 A late outage log" in text
    assert "Station: hours of service 8,760.00 8,688.00" in text
    assert (report.lock().status, report.figures["transmission_hours"], alerts()) == ("filed", 8760, [])


def test_a_version_that_was_never_filed_is_replaced_and_not_called_amended(pdf_text):
    first = approve_filing(draft_annual_report(serving_station(), year=2025), **SIGNER)
    second = approve_filing(amend_filing(first))
    assert first.lock().status == "replaced"
    assert "Amend" not in pdf_text(second.document.read_bytes())


def test_what_happens_after_the_year_does_not_outdate_its_report():
    license = serving_station()
    record("outages", license, "Ridge,2025-12-20")
    report = filed_report(license)
    record("outages", license, "Ridge,2025-12-20,2026-03-01")
    record("subscriptions", license, "SUB-ONE,2023-01-01,2026-05-01", "new,2026-01-01")
    license.licensee.address = "A new address"
    license.licensee.save()
    recheck_filing(report := AnnualReport.objects.get())
    assert not report.lock().outdated


def test_dismissed_changes_stay_quiet_until_there_are_more():
    license = serving_station()
    report = filed_report(license)
    record("subscriptions", license, "late,2025-05-01")
    dismiss_changes(report, reason="A test account")
    recheck_filing(report)
    assert alerts() == []
    record("subscriptions", license, "later,2025-05-01")
    recheck_filing(report.lock())
    assert alerts() == ["The records have changed since approval"]


def test_all_of_a_licensees_reports_go_through_a_step_or_none_does(go_to):
    go_to(date(2026, 2, 2))
    first = serving_station()
    second = LicenseFactory(licensee=first.licensee)
    record("subscriptions", second, "A,2024-06-01")
    with pytest.raises(Refused, match=f"{second.call_sign}: Correct or accept"):
        approve_annual_reports(first.licensee, year=2025, **SIGNER)
    assert not AnnualReport.objects.exists()
    approve_annual_reports(first.licensee, year=2025, accept_warnings=True, **SIGNER)
    file_annual_reports(first.licensee, year=2025, filed_on=date(2026, 2, 2), proof=new_file("receipt.pdf", b"both"))
    assert [(row.status, row.proof.read_bytes()) for row in AnnualReport.objects.all()] == [("filed", b"both")] * 2


@pytest.mark.parametrize(
    ("today", "excused"), [(date(2027, 1, 1), False), (date(2027, 3, 1), False), (date(2027, 3, 2), True)]
)
def test_last_years_reports_are_drafted_once_and_only_where_they_are_tracked(go_to, today, excused):
    """The report for 2026 is due on Monday, March 1. A day of tracking entered by then does not excuse it."""
    go_to(today)
    due = LicenseFactory(granted_on=date(2024, 5, 1))
    LicenseFactory(granted_on=date(2027, 1, 1))
    later = LicenseFactory(granted_on=date(2024, 5, 1), tracked_from=date(2027, 3, 2))
    draft_last_years_reports()
    draft_last_years_reports()
    drafted = sorted(AnnualReport.objects.values_list("license", "year", "status"))
    assert drafted == [(license.pk, 2026, "draft") for license in ([due] if excused else [due, later])]


def test_the_command_prints_json_writes_files_and_stores_nothing(tmp_path, pdf_text):
    license = serving_station(call_sign="WQAR561")
    record("transmissions", license, "Ridge,=1+1,2025-12-31 14:00,,yes")
    out, err = StringIO(), StringIO()
    files = ["--pdf", tmp_path / "r.pdf", "--xlsx", tmp_path / "r.xlsx"]
    call_command("annual_report", "wqar561", "2025", "--json", *files, stdout=out, stderr=err)
    found = json.loads(out.getvalue())
    names = ("subscribers", "transmission_hours", "local_broadcast_hours", "outages")
    assert [[row[name] for name in names] for row in (found, *found["channels"])] == [
        [1, 8760, 10, []],
        [1, 8760, 0, []],
        [1, 10, 10, []],
    ]
    assert "no retransmission consent" in err.getvalue()
    assert "DRAFT" in pdf_text((tmp_path / "r.pdf").read_bytes())
    row = load_workbook(BytesIO((tmp_path / "r.xlsx").read_bytes()))["Channels"][3]
    assert [(cell.value, cell.data_type) for cell in (row[1], row[5])] == [("=1+1", "s"), (10, "n")]
    assert not AnnualReport.objects.exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(["NOPE", "2025"], "no license NOPE"), (["WQAR561", "99999"], "has not begun"), (["WQAR561", "0"], "began on")],
)
def test_the_command_names_bad_input(arguments, words):
    LicenseFactory(call_sign="WQAR561")
    with pytest.raises(InputError, match=words):
        call_command("annual_report", *arguments)
