"""What the records hold against a filing, and the steps that a filing cannot skip."""

from datetime import date
from io import StringIO

import pytest
from django.core.management import call_command

from licenses.actions.answers import record_answer
from licenses.actions.ownership import confirm_ownership
from licenses.actions.terms import record_filing
from mvdds_ops.core.calendar.agenda import Scope, open_deadlines
from mvdds_ops.errors import Refused
from reports.actions.filings import amend_filing, approve_filing
from reports.models.packages import SAFE_HARBOR
from reports.procedures import review
from stations.actions.history import import_history
from stations.actions.studies import study_site
from tests.factories import stations as make
from tests.factories.life import operating_site
from tests.factories.reports import filed_report, mark_filed, record, serving_station, written_package
from tests.factories.trust import NEAR

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("round_coverage"), pytest.mark.one_database]


@pytest.fixture
def license(go_to):
    """Nothing in its records contradicts a renewal. Its report for 2024 was due on Saturday, March 1."""
    go_to(date(2026, 1, 15))
    license = serving_station(granted_on=date(2016, 3, 1), tracked_from=date(2025, 3, 2))
    confirm_ownership(license.licensee)
    return license


def renewal(license, **fields):
    safe_harbor = {"basis": "safe_harbor", **dict.fromkeys(SAFE_HARBOR, True)}
    return written_package(license, "renewal", **safe_harbor | {"explanation": ""} | fields)


def against(package):
    return " ".join(review(package).figures["contradictions"])


def test_true_records_need_no_explanation(license, pdf_text):
    package = approve_filing(renewal(license), accept_warnings=True)
    assert "Matters to be read" not in pdf_text(package.document.read_bytes())


@pytest.mark.parametrize(("until", "found"), [("2025-05-03 00:00", False), ("2025-05-03 00:01", True)])
def test_an_interruption_of_over_48_hours_contradicts_continued_service(license, until, found):
    record("outages", license, f"Ridge,2025-05-01,{until}")
    assert ("interrupted all service" in against(renewal(license))) is found
    assert against(renewal(license, basis="showing")) == ""


def test_fewer_sites_than_met_the_five_year_date_contradict_continued_service(license):
    for name in ("Old", "Older"):
        site = operating_site(license=license, name=name, commenced_on=date(2020, 1, 6), dbs_notified_on=None)
        import_history(site, retired_on=date(2024, 1, 8))
    assert "2 sites were operating on 2021-03-01, and 1 on 2025-12-31." in against(renewal(license))


@pytest.mark.parametrize(("filed_on", "late"), [(date(2025, 3, 3), False), (date(2025, 3, 4), True)])
def test_a_late_annual_report_contradicts_compliance_only_if_that_is_certified(license, filed_on, late):
    record_filing(license, kind="annual", filed_on=filed_on)
    assert ("report for 2024 was due on 2025-03-01, and was filed late" in against(renewal(license))) is late
    found = review(renewal(license, certifies_compliance=False, compliance_exceptions="One report was late."))
    assert (found.figures["contradictions"], any("filed late" in text for text in found.warnings)) == ([], late)


def test_an_unlawful_site_and_an_ineligible_licensee_must_be_explained(license, no_study_pdf):
    make.DbsReceiverFactory(**NEAR)
    study_site(license.sites.get())
    license.licensee.nationality = "government"
    license.licensee.save()
    with pytest.raises(Refused, match=r"Site Ridge is on the air, and fails its study.*not eligible under the foreign"):
        approve_filing(renewal(license), accept_warnings=True)


def test_interference_that_was_shown_and_not_corrected_must_be_explained(license, monkeypatch):
    from mvdds_ops.core.calendar.agenda import finding

    shown = finding("uncorrected_interference", "Correct or cease", "/", "", license, license.sites.get())
    monkeypatch.setattr("reports.queries.contradictions.uncorrected_interference", lambda scope: [shown])
    assert "Site Ridge has been shown to interfere" in against(written_package(license, "ten_year"))


def test_a_dismissed_annual_report_is_owed_again(license):
    def owed():
        return [each.detail for each in open_deadlines(Scope()) if each.kind == "annual_report"]

    report = filed_report(license, filed_on=date(2026, 1, 5))
    assert owed() == ["2026"]
    record_answer(report, status="dismissed", on=date(2026, 1, 12))
    assert owed() == ["2025"]


def test_a_combined_report_is_amended_only_for_the_license_that_is(license, api, pdf_text):
    other = serving_station(licensee=license.licensee)
    filed_report(other, filed_on=date(2026, 1, 5))
    amendment = amend_filing(filed_report(license, filed_on=date(2026, 1, 5)), reason="A correction")
    mark_filed(approve_filing(amendment, accept_warnings=True), date(2026, 1, 12))
    text = pdf_text(
        api.get(f"/api/v1/licensees/{license.licensee_id}/exports/annual-reports-pdf/?year=2025").getvalue()
    )
    assert (
        "Amended annual" in text,
        f"{license.call_sign} (amended)" in text,
        f"{other.call_sign} (amended)" in text,
    ) == (False, True, False)


def test_the_commands_write_a_review_sheet_and_the_audit(license, tmp_path, pdf_text):
    quiet = {"stdout": StringIO(), "stderr": StringIO()}
    call_command("annual_report", license.call_sign, "2025", "--review-sheet", tmp_path / "sheet.pdf", **quiet)
    assert "Name the person who will sign it." in pdf_text((tmp_path / "sheet.pdf").read_bytes())
    call_command("audit", "--pdf", tmp_path / "audit.pdf", **quiet)
    assert "on the air with no complete study" in pdf_text((tmp_path / "audit.pdf").read_bytes())
