from datetime import date
from decimal import Decimal

import pytest

from complaints.actions.closing import close_complaint
from complaints.actions.correspondence import add_note, message_customer
from complaints.actions.fieldwork import record_remedy, record_visit
from complaints.actions.intake import add_customer_message
from complaints.pdfs.case_file import case_file
from complaints.pdfs.close_out import close_out_report
from complaints.pdfs.letters import resolution_letter
from mvdds_ops.errors import Refused
from tests.factories.complaints import ComplaintFactory, photo_bytes, triaged_complaint
from tests.factories.life import operating_site
from tests.factories.stations import SiteFactory

pytestmark = pytest.mark.django_db


def correct(complaint, site):
    work = {"site": site, "done_on": complaint.received_on}
    record_visit(complaint, technician="Łukasz", measured_epfd_dbw_m2_4khz=-165, **work)
    record_remedy(complaint, kind="move", cost_usd=Decimal("1200.50"), measured_epfd_dbw_m2_4khz=-171, **work)
    close_complaint(complaint, outcome="corrected")


def test_the_case_file_has_everything_and_the_letter_nothing_internal(complaint_site, pdf_text):
    complaint = triaged_complaint(name="Nguyễn <img src=x> AT&T")
    add_note(complaint, text="INTERNAL")
    add_customer_message(complaint, text="Still out", photos=[photo_bytes()])
    with pytest.raises(Refused, match="Close the complaint"):
        resolution_letter(complaint)
    correct(complaint, complaint_site)
    file, letter = (pdf_text(build(complaint).content) for build in (case_file, resolution_letter))
    for words in (
        complaint.name,
        "INTERNAL",
        "Still out",
        "Łukasz",
        "3.40 dB over",
        "$1,200.50",
        "2024-03-31",
        "SHA-256",
    ):
        assert words in file
    assert complaint.name in letter and "Moved the dish" in letter
    assert "INTERNAL" not in letter and "1,200" not in letter


def test_a_year_closes_out_only_when_no_duty_is_open(complaint_site, pdf_text):
    inside, after = (triaged_complaint(received_on=date(2025, 6, day)) for day in (3, 4))
    text = pdf_text(close_out_report(complaint_site).content)
    assert "cannot be closed out" in text and inside.reference in text and after.reference not in text
    correct(inside, complaint_site)
    text = pdf_text(close_out_report(complaint_site).content)
    assert "The year has ended" in text and "$1,200.50" in text and inside.name not in text
    ComplaintFactory()
    assert "not located yet" in pdf_text(close_out_report(complaint_site).content)


def test_a_year_that_still_runs_is_interim_and_a_proposed_site_has_none(pdf_text):
    proposed = SiteFactory()
    with pytest.raises(Refused, match="no complaint year"):
        close_out_report(proposed)
    site = operating_site(name="New", license=proposed.license, commenced_on=proposed.today())
    assert "INTERIM" in pdf_text(close_out_report(site).content)


def test_the_resolution_letter_has_the_closing_message_and_no_earlier_one(complaint_site, pdf_text):
    complaint = triaged_complaint()
    message_customer(complaint, text="We will call on Monday.")
    close_complaint(complaint, outcome="withdrawn", reason="INTERNAL", message="Call <b>us</b> if the tree grows back.")
    letter = pdf_text(resolution_letter(complaint).content)
    assert [words in letter for words in ("Call <b>us</b> if the tree", "Monday", "INTERNAL")] == [True, False, False]
