"""A case closes only on evidence that shows something."""

from datetime import date, datetime, time
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from complaints.actions.casework import choose_site, decide_class
from complaints.actions.closing import close_complaint, reopen_complaint
from complaints.actions.fieldwork import cease_operation, record_remedy, record_visit
from complaints.actions.intake import add_customer_message, answer_fixed
from complaints.actions.triage import triage_complaint
from complaints.models.complaints import Complaint
from complaints.pdfs.close_out import close_out_report
from complaints.pdfs.letters import resolution_letter
from complaints.queries.case import Case
from complaints.queries.sites import complaints_about
from mvdds_ops.errors import Refused
from reports.models.service import Outage, Transmission
from stations.actions.operation import resume_site, retire_site, suspend_site
from stations.actions.revisions import apply_revision
from stations.actions.studies import study_site
from tests.factories.complaints import triaged_complaint
from tests.factories.life import operating_site
from tests.factories.stations import SiteFactory
from tests.factories.tables import import_text
from tests.factories.trust import findings
from tests.factories.walk import refusal

pytestmark = pytest.mark.django_db
DAY = date(2024, 9, 5)


def at(day, hour=0):
    return datetime(2024, 9, day, hour, tzinfo=ZoneInfo("America/New_York"))


def visit(complaint, site, level=None, on=DAY, **fields):
    record_visit(complaint, site=site, done_on=on, technician="Tech", measured_epfd_dbw_m2_4khz=level, **fields)
    return complaint.visits.order_by("pk").last()


def remedy(complaint, site, level=None, on=DAY, kind="shield", **fields):
    record_remedy(
        complaint, site=site, kind=kind, done_on=on, cost_usd=Decimal(1), measured_epfd_dbw_m2_4khz=level, **fields
    )


def why_not(complaint, outcome, **inputs):
    """Empty if it closed."""
    try:
        close_complaint(complaint, outcome=outcome, reason="Because", other_sites_ruled_out=True, **inputs)
    except Refused as refused:
        return str(refused)
    return ""


def neighbor(site, status, **fields):
    fields = {"license": site.license, "name": "Other", "latitude": 35.97, **fields}
    if status == "unbuilt":
        return SiteFactory(**fields)
    other = operating_site(commenced_on=date(2021, 6, 1), dbs_notified_on=date(2021, 2, 1), **fields)
    if status == "retired":
        retire_site(other, reason="Lease ended", at=at(1).replace(year=2022))
    return other


@pytest.mark.one_database
@pytest.mark.parametrize(
    ("off", "test", "counts"),
    [
        ((at(3), at(5)), {}, True),
        ((at(6), at(8)), {}, True),
        ((at(4), at(6)), {}, False),
        ((at(5, 12), at(6)), {}, False),
        ((at(5, 12), at(6)), {"done_at": time(11, 59)}, True),
        ((at(5, 12), at(6)), {"done_at": time(12)}, False),
        ((at(5, 12), at(5, 13)), {"on_off_test": "persists"}, True),
    ],
)
@pytest.mark.parametrize("how", ["suspension", "outage"])
def test_a_test_counts_only_while_the_site_is_on_the_air(complaint, complaint_site, how, off, test, counts):
    if how == "outage":
        Outage.objects.create(site=complaint_site, started_at=off[0], ended_at=off[1])
    else:
        suspend_site(complaint_site, reason="Repairs", at=off[0])
        resume_site(complaint_site, at=off[1])
    visit(complaint, complaint_site, -190, **test)
    assert ("does not count" in why_not(complaint, "no_interference"), complaint.is_closed) == (not counts, counts)


def test_an_outage_of_every_channel_that_comes_to_light_later_is_a_finding(complaint, complaint_site):
    visit(complaint, complaint_site, -190)
    assert why_not(complaint, "no_interference") == ""
    for channel in "AB":
        Transmission.objects.create(site=complaint_site, channel=channel, started_at=at(1))
    for channel in "AB":
        assert findings("closed_on_false_test") == []
        Outage.objects.create(site=complaint_site, channel=channel, started_at=at(4), ended_at=at(7))
    assert len(findings("closed_on_false_test")) == 1


def test_a_level_measured_after_ceasing_verifies_nothing(complaint, complaint_site):
    visit(complaint, complaint_site, -160)
    cease_operation(complaint)
    remedy(complaint, complaint_site, -200, complaint.today())
    resume_site(complaint_site)
    assert "The site was off the air then" in why_not(complaint, "corrected")
    visit(complaint, complaint_site, -172, complaint.today())
    assert why_not(complaint, "corrected") == ""


@pytest.mark.parametrize(("status", "fields"), [("retired", {}), ("unbuilt", {}), ("operating", {"latitude": 36.45})])
def test_a_site_that_could_not_be_the_cause_takes_no_duty_from_one_that_could(
    complaint, complaint_site, status, fields
):
    other = neighbor(complaint_site, status, **fields)
    choose_site(complaint, site=other)
    assert refusal(decide_class, complaint, classification="outside_window", reason="Not built")
    assert (complaint.lock().classification, list(complaints_about(complaint_site))) == ("must_resolve", [complaint])
    assert f"Choose and test {complaint_site.name}" in Case(complaint, None).next_step
    visit(complaint, other, on_off_test="persists")
    remedy(complaint, other)
    assert all(why_not(complaint, outcome) for outcome in ("outside_window", "no_interference", "corrected"))
    visit(complaint, other, on_off_test="clears")
    assert why_not(complaint, "ceased") and complaint.classification == "must_resolve"


def test_with_no_location_a_retired_site_is_no_ground_for_turning_down(complaint_site):
    complaint = triaged_complaint(latitude=None, longitude=None, zip_code="", site=neighbor(complaint_site, "retired"))
    assert "no location" in why_not(complaint, "outside_window")


@pytest.mark.one_database
@pytest.mark.parametrize("way", ["page", "page while waiting", "phone"])
def test_after_not_fixed_the_old_evidence_closes_nothing(complaint, complaint_site, way):
    old = visit(complaint, complaint_site, -180)
    remedy(complaint, complaint_site)
    if way == "page while waiting":
        add_customer_message(complaint, text="Hello?")
    else:
        close_complaint(complaint, outcome="corrected")
    reopen_complaint(complaint, reason="Called", not_fixed=True) if way == "phone" else answer_fixed(
        complaint, fixed=False
    )
    remedy(complaint, complaint_site)
    visit(complaint, complaint_site, -181, complaint.today(), replaces=old)
    visit(complaint, complaint_site, on=complaint.today())
    assert all("it is not fixed" in why_not(complaint, outcome) for outcome in ("corrected", "no_interference"))
    if way == "page":
        answer_fixed(complaint, fixed=True)
    else:
        remedy(complaint, complaint_site, on=complaint.today())
    assert why_not(complaint, "corrected") == ""


@pytest.mark.one_database
def test_a_change_to_the_transmitter_closes_a_case_only_once_a_revision_records_it(walk):
    def revise(**change):
        revision, _ = walk.revise(**change)
        study_site(revision)
        apply_revision(revision)

    walk.on_air()
    complaint = triaged_complaint(received_on=(today := walk.site.today()))
    remedy(complaint, walk.site, on=today, kind="reaim")
    remedy(complaint, walk.site, on=today, kind="lower_power")
    assert (why_not(complaint, "corrected").count("no applied revision"), len(findings("unrecorded_change"))) == (2, 2)
    revise(eirp_dbm_per_24mhz=-2)
    assert [("re-aimed" in each.title) for each in findings("unrecorded_change")] == [True]
    remedy(complaint, walk.site, on=today, replaces=complaint.remedies.get(kind="reaim"))
    remedy(complaint, walk.site, on=today, kind="lower_power")
    assert "lowered the power" in why_not(complaint, "corrected")
    revise(eirp_dbm_per_24mhz=-4)
    assert (why_not(complaint, "corrected"), findings("unrecorded_change")) == ("", [])


def test_a_site_does_not_resume_on_a_change_that_is_not_on_record(complaint, complaint_site):
    suspend_site(complaint_site, reason="Interference")
    remedy(complaint, complaint_site, kind="reaim")
    assert "re-aimed an antenna" in refusal(resume_site, complaint_site)[0]


@pytest.mark.parametrize(
    ("installed_on", "test", "binds"),
    [
        (date(2024, 3, 31), {"level": -168.39}, True),
        (None, {"level": -168.39}, True),
        (date(2024, 4, 1), {"level": -168.39}, False),
        (date(2024, 3, 31), {"level": -168.4, "on_off_test": "clears"}, False),
    ],
)
def test_after_the_year_the_limit_still_binds_at_a_customer_of_record(complaint_site, installed_on, test, binds):
    complaint = triaged_complaint(received_on=date(2025, 6, 4), installed_on=installed_on)
    visit(complaint, complaint_site, on=date(2025, 6, 5), **test)
    assert [each.urgent for each in findings("uncorrected_interference")] == [True] * binds
    assert ("or cease" in why_not(complaint, "outside_window"), complaint.is_closed) == (binds, not binds)


@pytest.mark.one_database
@pytest.mark.parametrize("answer", ["must_resolve", "outside_window"])
def test_a_complaint_from_just_before_the_start_asks_whether_it_goes_on(complaint_site, answer, pdf_text):
    complaint = triaged_complaint(received_on=date(2024, 5, 27), site=complaint_site)
    assert "whether the trouble went on" in Case(complaint, None).next_step
    assert "in doubt" in why_not(complaint, "outside_window")
    decide_class(complaint, classification=answer, reason="Asked")
    assert complaint.classification == answer
    visit(complaint, complaint_site, on=date(2024, 6, 3), on_off_test="clears")
    assert complaint.classification == "must_resolve"
    assert complaint.reference in pdf_text(close_out_report(complaint_site).content)


def test_importing_the_same_file_again_leaves_a_reopened_case_open(complaint_site):
    site = f"{complaint_site.license.call_sign},{complaint_site.name}"
    text = f"reference,call_sign,site,received_on,resolved_on\nA-1,{site},2024-09-02,"
    import_text("complaints", text + "2024-09-05")
    answer_fixed(complaint := Complaint.objects.get(), fixed=False)
    triage_complaint(complaint)
    assert (import_text("complaints", text + "2024-09-05").unchanged, complaint.lock().status) == (1, "open")
    with pytest.raises(ValueError, match="being handled here"):
        import_text("complaints", text + "2024-09-06")


def test_the_resolution_letter_gives_each_visit_and_how_to_reach_the_fcc(complaint, complaint_site, pdf_text):
    visit(complaint, complaint_site, -160, notes="INTERNAL")
    remedy(complaint, complaint_site)
    visit(complaint, complaint_site, -172, date(2024, 9, 6))
    close_complaint(complaint, outcome="corrected")
    text = " ".join(pdf_text(resolution_letter(complaint).content).split())
    for words in ("September 5, 2024: Visit. The test showed interference", "6, 2024: Visit. The test showed no"):
        assert words in text
    assert "1-888-225-5322" in text and "45 L Street NE" in text and "INTERNAL" not in text
