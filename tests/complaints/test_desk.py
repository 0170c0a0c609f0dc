"""Several cases at once, the chart, and reports from those who are no DBS customers."""

from datetime import date

import pytest

from complaints.actions.closing import close_complaint
from complaints.actions.fieldwork import record_visit
from complaints.models.complaints import Complaint
from complaints.pdfs.close_out import close_out_report
from complaints.pdfs.letters import acknowledgment_letter
from mvdds_ops.core.calendar.agenda import Scope, open_alerts
from stations.actions.studies import study_site
from tests.factories.complaints import ComplaintFactory, triaged_complaint
from tests.factories.trust import findings
from tests.factories.walk import refusal
from tests.fixtures.staff import all_tabs, make_staff

pytestmark = pytest.mark.django_db
QUEUE = "/admin/complaints/complaint/"
DAY = date(2024, 9, 5)


def test_several_cases_are_worked_at_once_and_each_by_its_own_rules(client, complaint, complaint_site):
    untested = triaged_complaint(language="es")
    record_visit(complaint, site=complaint_site, done_on=DAY, technician="Tech", on_off_test="persists")

    def act(name, **inputs):
        return client.post(
            QUEUE, {"action": f"{name}_selected", "_selected_action": [complaint.pk, untested.pk], **inputs}
        )

    client.force_login(user := make_staff("Support"))
    assert "2 selected" in act("assign").text
    act("assign", _confirmed="yes", owner=user.pk)
    assert "Write a message" in act("message", _confirmed="yes").text
    act("message", _confirmed="yes", template="working")
    assert [each.messages.get().text[:8] for each in (complaint, untested)] == ["We are s", "Seguimos"]
    page = act("close", _confirmed="yes", outcome="no_interference").text
    assert "done for 1 of 2" in page and "Record a visit with" in page
    assert [(each.lock().owner, each.status) for each in (complaint, untested)] == [(user, "closed"), (user, "open")]
    client.force_login(make_staff("Auditor"))
    act("close", _confirmed="yes", outcome="withdrawn", reason="Mine")
    assert untested.lock().status == "open"


@pytest.mark.one_database
@pytest.mark.parametrize(
    ("before", "last_day", "alerts"), [(0, 16, True), (0, 17, False), (1, 16, True), (2, 16, False)]
)
def test_three_complaints_in_the_14_days_from_a_start_are_a_cluster(complaint_site, before, last_day, alerts):
    for day in [date(2024, 5, 20)] * before + [date(2024, 6, day) for day in (3, 4, last_day)]:
        ComplaintFactory(received_on=day, site=complaint_site, license=complaint_site.license)
    for as_of, expected in ((date(2024, 7, 18), alerts), (date(2024, 7, 19), False)):
        assert any(each.title.startswith("3 complaints came") for each in open_alerts(Scope(as_of=as_of))) is expected


def test_the_chart_counts_each_week_at_the_likeliest_site(complaint_site, admin_client, go_to):
    for day in (2, 3, 9):  # a Sunday, and the week from Monday
        triaged_complaint(received_on=date(2024, 6, day))
    go_to(date(2024, 6, 12))
    (row,) = admin_client.get("/admin/complaint-weeks/").context["rows"]
    assert row["site"] == complaint_site
    assert [(cell["count"], bool(cell["step"])) for cell in row["cells"][-3:]] == [(1, False), (2, True), (0, False)]


@pytest.mark.one_database
@pytest.mark.parametrize(
    ("source", "rule"), [("neighbor", "§101.1421(b)"), ("public_safety", "§101.1409"), ("foreign", "§101.1423")]
)
def test_a_station_is_owed_its_own_rule_with_no_year_or_cut_off(complaint_site, admin_client, pdf_text, source, rule):
    complaint = triaged_complaint(source=source, received_on=date(2025, 6, 4), latitude=36.9, zip_code="")
    assert (complaint.classification, complaint.site_count) == ("must_resolve", 1)
    assert "no such outcome" in refusal(close_complaint, complaint, outcome="outside_window", reason="Late")[0]
    test = {"site": complaint_site, "done_on": date(2025, 6, 5), "technician": "Tech"}
    assert "only a satellite TV dish" in refusal(record_visit, complaint, measured_epfd_dbw_m2_4khz=-180, **test)[0]
    record_visit(complaint, on_off_test="clears", **test)
    assert [(each.urgent, each.rule) for each in findings("uncorrected_interference")] == [(True, rule)]
    assert "101.1440" not in all_tabs(admin_client, complaint)
    assert "satellite" not in pdf_text(acknowledgment_letter(complaint).content)


@pytest.mark.one_database
@pytest.mark.parametrize(
    ("latitude", "level", "unlawful"), [(35.93, -134.99, True), (35.93, -135, False), (35.94, -120, False)]
)
def test_an_ngso_operator_is_owed_the_pfd_limit_beyond_3_km(complaint_site, pdf_text, latitude, level, unlawful):
    """0.03° of latitude is 3.3 km, and 0.02° is 2.2 km."""
    complaint = triaged_complaint(source="ngso", latitude=latitude)
    test = {"measured_pfd_dbw_m2_4khz": level, "on_off_test": "clears"}
    record_visit(complaint, site=complaint_site, done_on=DAY, technician="Tech", **test)
    assert len(findings("uncorrected_interference")) == unlawful
    reasons = refusal(close_complaint, complaint, outcome="within_rules")
    assert ("or cease" if unlawful else "has not been studied") in reasons[0]
    assert complaint.reference not in pdf_text(close_out_report(complaint_site).content)


@pytest.mark.one_database
def test_an_ngso_case_closes_on_a_measurement_and_a_study_that_passes(walk):
    walk.on_air()
    complaint = triaged_complaint(source="ngso", latitude=35.93, received_on=(today := walk.site.today()))
    study_site(walk.site)
    assert "measurement of PFD" in refusal(close_complaint, complaint, outcome="within_rules")[0]
    test = {"measured_pfd_dbw_m2_4khz": -150, "on_off_test": "clears"}
    record_visit(complaint, site=walk.site, done_on=today, technician="Tech", **test)
    close_complaint(complaint, outcome="within_rules")
    assert Complaint.objects.get().outcome == "within_rules"
