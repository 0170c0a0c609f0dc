"""The limits of each thing that keeps a license in force. Its five years end on Tuesday 2025-06-03."""

from datetime import UTC, date, datetime, timedelta

import pytest

from licenses.actions.answers import record_answer
from licenses.actions.consummation import consummate_partition
from licenses.actions.partitions import draft_sale, record_partition_answer
from licenses.actions.terms import record_filing, record_renewal_filed, record_showing, request_extension
from licenses.queries.standing import standing
from mvdds_ops.core.calendar.agenda import Scope, open_deadlines
from mvdds_ops.errors import Refused
from reports.actions.outages import withdraw_outage
from reports.models.service import Outage
from stations.actions.history import import_history
from stations.actions.operation import suspend_site
from tests.factories.licenses import FccOrderFactory, LicenseeFactory, LicenseFactory
from tests.factories.life import operating_site
from tests.factories.partitions import consummated, draft
from tests.factories.reports import record
from tests.factories.trust import findings, paper

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]
day = date.fromisoformat
TODAY = day("2026-12-21")
KNOX, BLOUNT = "47093", "47009"


@pytest.fixture
def license(go_to):
    go_to(TODAY)
    return LicenseFactory(granted_on=day("2020-06-03"), counties=[KNOX, BLOUNT], bidding_credit_percent=0)


def build(license, on="2022-01-03", name="Ridge"):
    return operating_site(license=license, name=name, commenced_on=day(on), dbs_notified_on=None)


def show(license, filed_on="2025-06-02", **facts):
    return record_showing(license, kind="five_year", filed_on=day(filed_on), **facts)


@pytest.fixture
def built(license):
    build(license)
    show(license)
    return license


def label(license, on=TODAY):
    return standing(license.lock(), day(str(on))).label


def due(kind, on=TODAY):
    return [str(each.due_on) for each in open_deadlines(Scope(as_of=day(str(on)))) if each.kind == kind]


@pytest.mark.parametrize(("commenced_on", "met"), [("2025-06-03", True), ("2025-06-04", False)])
def test_a_showing_filed_after_its_date_needs_a_site_by_that_date(license, commenced_on, met):
    build(license, commenced_on)
    show(license, "2025-06-10")
    assert standing(license).in_force is met


@pytest.mark.parametrize(
    ("kind", "rows", "met"),
    [
        ("outages", ["Ridge,2025-06-02 10:00,2025-06-05"], True),
        ("outages", ["Ridge,2025-06-01 10:00,2025-06-05"], False),
        ("transmissions", ["Ridge,1,2022-01-03,2025-05-20", "Ridge,1,2025-06-10"], False),
    ],
)
def test_a_site_that_was_off_the_air_all_that_day_was_not_serving(built, kind, rows, met):
    record(kind, built, *rows)
    assert standing(built).in_force is met


def test_a_showing_with_no_site_can_be_followed_by_a_true_one(license):
    show(license, "2024-01-08")
    build(license, "2025-01-06")
    assert label(license) == "Construction date missed"
    show(license)
    assert label(license) == "In force"


def test_tracked_from_excuses_nothing_that_was_ahead_when_it_was_entered(go_to):
    go_to(day("2025-06-03"))
    license = LicenseFactory(granted_on=day("2020-06-03"), tracked_from=day("2040-01-01"))
    assert (due("substantial_service_5", "2025-06-03"), due("license_expires", "2025-06-03")) == (
        ["2025-06-03"],
        ["2030-06-03"],
    )
    go_to(TODAY)
    license.save()
    assert (label(license), due("annual_report")[0]) == ("Construction date missed", "2026-03-01")


def test_an_expiry_that_implies_a_renewal_still_to_come_hides_no_date(license):
    license.expires_on = day("2040-06-03")
    license.save()
    assert (label(license), due("license_expires")) == ("Construction date missed", ["2030-06-03"])


@pytest.mark.parametrize(
    ("filed_on", "found"), [("2025-06-03", "Extension pending"), ("2025-06-04", "Construction date missed")]
)
def test_a_request_for_more_time_counts_only_if_filed_by_the_date(license, filed_on, found):
    asked = {"extends": "substantial_service_5", "asked_until": day("2027-06-03"), "receipt": paper()}
    request = request_extension(license, filed_on=day(filed_on), **asked)
    assert (label(license), len(findings("extension_pending"))) == (found, found == "Extension pending")
    record_answer(request, status="dismissed", on=day("2026-01-05"))
    assert (label(license, "2026-01-04"), label(license, "2026-01-05")) == (found, "Construction date missed")


@pytest.mark.services
def test_a_dismissed_request_cannot_be_recorded_again_under_another_earlier_date(license):
    asked = {"extends": "substantial_service_5", "asked_until": day("2027-06-03"), "receipt": paper()}
    record_answer(
        request_extension(license, filed_on=day("2025-05-01"), **asked), status="dismissed", on=day("2025-05-20")
    )
    with pytest.raises(Refused, match="cannot be earlier"):
        request_extension(license, filed_on=day("2025-05-19"), **asked)
    request_extension(license, filed_on=day("2025-05-20"), **asked)
    assert label(license) == "Extension pending"


def test_an_order_that_grants_less_than_was_asked_governs(license):
    asked = {"extends": "substantial_service_5", "asked_until": day("2027-06-03"), "receipt": paper()}
    request_extension(license, filed_on=day("2025-05-01"), **asked)
    FccOrderFactory(
        license=license, subject=asked["extends"], released_on=day("2025-08-01"), new_due_on=day("2026-06-03")
    )
    assert label(license) == "Construction date missed"


def test_a_dismissal_reopens_the_date_and_cannot_be_undone_without_a_paper(built):
    filing = built.term_filings.get()
    record_answer(filing, status="dismissed", on=day("2025-09-02"))
    built.tracked_from = day("2026-01-01")
    built.save()
    assert (label(built), due("substantial_service_5")) == ("Construction date missed", ["2025-06-03"])
    with pytest.raises(Refused, match="cannot be earlier"):
        show(built, "2025-06-03")
    with pytest.raises(Refused, match="sets the dismissal aside"):
        record_answer(filing, status="pending", on=TODAY)
    record_answer(filing, status="pending", on=TODAY, letter=paper())
    assert label(built) == "In force"


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ({"status": "returned"}, "Give the date"),
        ({"status": "returned", "answer_by": day("2026-12-20")}, "cannot be before"),
        ({"status": "accepted", "answer_by": TODAY}, "Only a filing that was returned"),
        ({"status": "accepted", "on": day("2025-06-01")}, "between 2025-06-02 and today"),
        ({"status": "accepted", "on": day("2026-12-22")}, "and today"),
        ({"status": "granted"}, "Choose one of"),
    ],
)
def test_an_answer_that_cannot_be_true_is_refused(built, answer, cause):
    with pytest.raises(Refused, match=cause):
        record_answer(built.term_filings.get(), **{"on": TODAY} | answer)


@pytest.mark.parametrize(
    ("back_at", "found"), [("2026-02-28 23:00", "In force"), ("2026-03-01 01:00", "Ended by discontinuance")]
)
@pytest.mark.parametrize("way", ["outage", "gap in the log"])
def test_over_180_days_with_no_operation_end_the_license(built, way, back_at, found):
    if way == "outage":
        record("outages", built, f"Ridge,2025-09-01 12:00,{back_at}")
    else:
        record("transmissions", built, "Ridge,1,2022-01-03,2025-09-01 12:00", f"Ridge,1,{back_at}")
    assert (label(built, "2026-02-28"), label(built)) == ("In force", found)


def test_a_log_that_has_run_out_leaves_the_standing_unknown_and_stops_a_sale_but_no_site(built):
    record("transmissions", built, "Ridge,1,2022-01-03,2026-01-01")
    now = standing(built)
    assert (now.label, now.in_force, built.why_not_in_force(TODAY)) == ("Operation unknown", False, [])
    with pytest.raises(Refused, match="import its newer transmission records"):
        consummated(built, [BLOUNT], on=TODAY)
    suspend_site(built.sites.get(), reason="Storm", at=datetime(2026, 2, 2, 17, tzinfo=UTC))
    assert label(built) == "Ended by discontinuance"


def test_tracked_from_excuses_a_gap_between_sites_that_may_only_be_unrecorded(built):
    import_history(built.sites.get(), retired_on=day("2025-07-01"))
    build(built, "2026-03-02", "Valley")
    assert label(built) == "Ended by discontinuance"
    built.tracked_from = day("2026-03-02")
    built.save()
    assert label(built) == "In force"


@pytest.mark.parametrize(("filed_on", "found"), [("2026-01-29", "In force"), ("2026-01-30", "Ended by discontinuance")])
def test_a_request_for_more_time_off_the_air_must_come_30_days_ahead(built, filed_on, found):
    record("outages", built, "Ridge,2025-09-01,2026-06-01")
    request_extension(
        built, extends="discontinuance", filed_on=day(filed_on), asked_until=day("2026-07-01"), receipt=paper()
    )
    assert label(built) == found


@pytest.mark.services
def test_an_outage_that_ended_a_license_changes_only_with_a_reason(built, api):
    record("outages", built, "Ridge,2025-09-01,2026-06-01")
    url = f"/api/v1/outages/{Outage.objects.get().pk}/"
    assert [api.delete(url).status_code, api.patch(url, {"ended_at": "2025-09-02T00:00Z"}).status_code] == [409, 409]
    with pytest.raises(Refused, match="Withdraw"):
        record("outages", built, "Ridge,2025-09-01,2025-09-02")
    assert (api.patch(url, {"reason": "Ice"}).status_code, label(built)) == (200, "Ended by discontinuance")
    withdraw_outage(Outage.objects.get(), reason="It was another licensee's")
    assert label(built) == "In force"


@pytest.mark.parametrize("way", ["api", "import"])
def test_an_open_outage_that_ended_a_license_can_only_be_given_its_end(built, api, way):
    record("outages", built, "Ridge,2025-09-01,")
    url = f"/api/v1/outages/{Outage.objects.get().pk}/"
    changes = [{"started_at": "2026-12-01T00:00Z"}, {"channel": "7"}]
    assert [api.patch(url, change).status_code for change in changes] == [409, 409]
    assert (api.delete(url).status_code, label(built)) == (409, "Ended by discontinuance")
    if way == "api":
        assert api.patch(url, {"ended_at": "2025-09-02T00:00Z"}).status_code == 200
    else:
        record("outages", built, "Ridge,2025-09-01,2025-09-02")
    assert label(built) == "In force"


@pytest.mark.parametrize(("days", "status"), [(180, 204), (181, 409)])
def test_an_open_outage_can_be_deleted_until_it_ends_the_license(built, api, days, status):
    record("outages", built, f"Ridge,{TODAY - timedelta(days)} 12:00,")
    assert api.delete(f"/api/v1/outages/{Outage.objects.get().pk}/").status_code == status


def start_late(buyer):
    """Too late for the five-year date, and in time for §1.953."""
    operating_site(day("2025-09-02"), None, license=buyer, name="Maryville", latitude=35.7, longitude=-83.95)


@pytest.mark.parametrize("filed_by", ["nobody", "the seller"])
def test_a_partition_in_the_15_days_after_the_date_leaves_the_buyer_with_the_showing(license, filed_by):
    build(license)
    buyer = consummated(license, [BLOUNT], on=day("2025-06-10")).new_license
    start_late(buyer)
    assert due("substantial_service_5", "2025-06-11") == ["2025-06-03", "2025-06-03"]
    if filed_by == "the seller":
        show(license, "2025-06-12")
    assert label(buyer) == label(license) == ("Construction date missed" if filed_by == "nobody" else "In force")


@pytest.mark.parametrize(("construction", "found"), [("shared", "In force"), ("each", "Construction date missed")])
def test_one_partys_showing_counts_for_the_other_only_if_they_share_construction(license, construction, found):
    build(license)
    buyer = consummated(license, [BLOUNT], on=day("2024-06-03"), construction=construction).new_license
    start_late(buyer)
    filing = show(license)
    assert label(buyer) == found
    record_answer(filing, status="dismissed", on=TODAY)
    assert label(buyer) == "Construction date missed"


def test_a_silence_that_comes_to_light_after_a_partition_ends_the_buyers_license_too(built):
    buyer = consummated(built, [BLOUNT], on=day("2026-01-05")).new_license
    record("outages", built, "Ridge,2025-09-01,2026-06-01")
    assert label(buyer) == "Ended by discontinuance"


def test_the_dismissal_of_a_renewal_reaches_the_buyer_that_was_given_it(go_to):
    go_to(TODAY)
    license = LicenseFactory(granted_on=day("2016-11-01"), tracked_from=day("2026-01-01"), counties=[KNOX, BLOUNT])
    renewal = record_renewal_filed(license, filed_on=day("2026-09-01"), service_elsewhere="The old system")
    buyer = consummated(license, [BLOUNT], on=day("2026-10-01")).new_license
    assert label(buyer) == "Renewal pending"
    record_answer(renewal, status="dismissed", on=TODAY, letter=paper())
    assert label(buyer) == "Expired"


def test_a_provider_of_internet_access_owes_broadband_data_twice_a_year(built):
    assert due("broadband_data") == []
    built.internet_since = day("2025-07-01")
    built.save()
    assert due("broadband_data") == ["2026-03-01", "2026-09-01", "2027-03-01"]
    record_filing(built, kind="broadband", filed_on=day("2026-08-20"))
    record_filing(built, kind="broadband", filed_on=TODAY, speaks_for=day("2025-12-31"))
    assert due("broadband_data") == ["2027-03-01"]
    with pytest.raises(Refused, match="June 30 or December 31"):
        record_filing(built, kind="broadband", filed_on=TODAY, speaks_for=day("2026-12-31"))


def test_papers_can_be_attached_later_and_clear_the_finding(built, api):
    url = f"/api/v1/term-filings/{built.term_filings.get().pk}/actions/attach-papers/"
    assert api.post(url, {}, format="multipart").status_code == 409
    assert api.post(url, {"receipt": paper()}, format="multipart").status_code == 200
    assert ["No signed copy" in each.title for each in findings("filing_without_papers")] == [True]
    api.post(url, {"signed_copy": paper()}, format="multipart")
    assert findings("filing_without_papers") == []


@pytest.mark.parametrize(("others_on_air", "due_on"), [(True, "2026-07-04"), (False, "2026-05-30")])
def test_a_buyers_180_days_start_at_the_closing_unless_the_seller_was_silent_already(
    built, go_to, others_on_air, due_on
):
    go_to(day("2026-01-05"))
    if others_on_air:
        operating_site(day("2022-01-03"), None, license=built, name="Maryville", latitude=35.7, longitude=-83.95)
    record("outages", built, "Ridge,2025-12-01 12:00")
    buyer = consummated(built, [KNOX], on=day("2026-01-05")).new_license
    assert standing(buyer, TODAY).discontinuance.last_day == day(due_on)


def test_a_dismissed_partition_frees_its_counties(built):
    partition = draft(built, [BLOUNT], planned_on=TODAY)
    partition.status, partition.filed_on = "filed", TODAY
    partition.save()
    record_partition_answer(partition, status="dismissed", on=TODAY)
    assert (partition.status, draft(built, [BLOUNT], planned_on=TODAY).status) == ("withdrawn", "draft")


@pytest.mark.services
def test_a_sale_ends_the_sellers_retransmission_consents(built):
    built.channels.create(name="News", local_broadcast=True, consent_starts_on=day("2022-01-03"))
    sale = draft_sale(built, assignee=LicenseeFactory(), planned_on=TODAY)
    sale.status, sale.filed_on, sale.approved_on = "approved", TODAY, TODAY
    sale.save()
    with pytest.raises(Refused, match="keeps its call sign"):
        consummate_partition(sale, consummated_on=TODAY, call_sign="WNEW001")
    consummate_partition(sale, consummated_on=TODAY)
    assert [built.channels.get().may_retransmit_on(on) for on in (day("2026-12-20"), TODAY)] == [True, False]


@pytest.mark.parametrize(
    ("facts", "cause"),
    [
        ({"kind": "ended"}, "no discontinuance"),
        ({"kind": "annual", "service_elsewhere": "Elsewhere"}, "Only a showing"),
        ({"kind": "ten_year", "speaks_for": day("2026-12-22")}, "between the grant and the filing"),
        ({"kind": "extension"}, "either the five-year"),
    ],
)
def test_a_filing_made_elsewhere_that_cannot_be_true_is_refused(built, facts, cause):
    with pytest.raises(Refused, match=cause):
        record_filing(built, filed_on=TODAY, **facts)
