from datetime import date

import pytest
from django.core.exceptions import ValidationError

from licenses.actions.terms import grant_renewal, record_renewal_filed, record_showing
from licenses.deadlines.terms import license_alerts, term_deadlines
from licenses.queries.orders import order_book
from licenses.queries.standing import standing
from mvdds_ops.core.calendar.agenda import Scope
from mvdds_ops.errors import Refused
from tests.factories.licenses import FccOrderFactory, LicenseFactory
from tests.factories.life import operating_site

pytestmark = pytest.mark.django_db
day = date.fromisoformat


@pytest.fixture
def license():
    """Five years end on Tuesday 2019-06-11, and the term on Tuesday 2024-06-11."""
    return operating_site(day("2016-01-04"), None, license__granted_on=day("2014-06-11")).license


@pytest.fixture
def built(license):
    record_showing(license, kind="five_year", filed_on=day("2019-06-01"))
    return license


def deadlines(as_of):
    return {row.kind: row for row in term_deadlines(Scope(as_of=day(as_of)))}


def due(as_of):
    return {kind: str(row.due_on) for kind, row in deadlines(as_of).items()}


def test_a_new_license_has_its_four_dates(license):
    assert due("2015-01-01") == {
        "substantial_service_5": "2019-06-11",
        "substantial_service_10": "2024-06-11",
        "renewal_window_opens": "2024-03-13",
        "license_expires": "2024-06-11",
    }


def test_a_filing_date_on_a_weekend_is_not_overdue_until_after_monday():
    LicenseFactory(granted_on=day("2014-06-15"))
    rows = [deadlines(as_of)["substantial_service_5"] for as_of in ("2019-06-17", "2019-06-18")]
    assert [(str(row.file_by), row.overdue) for row in rows] == [("2019-06-17", False), ("2019-06-17", True)]


def test_a_license_is_not_in_force_before_its_grant(license):
    assert [license.in_force_on(day(on)) for on in ("2014-06-10", "2014-06-11")] == [False, True]


def test_a_construction_date_is_missed_once_the_15_days_for_notice_have_run(license):
    assert license.in_force_on(day("2019-06-26"))
    (reason,) = license.why_not_in_force(day("2019-06-27"))
    assert "five-year construction date, 2019-06-11" in reason
    assert [alert.urgent for alert in license_alerts(Scope(as_of=day("2019-06-27")))] == [True]


@pytest.mark.parametrize(("filed_on", "in_force"), [("2019-06-26", True), ("2019-06-27", False)])
def test_only_a_timely_showing_keeps_the_license(license, filed_on, in_force):
    record_showing(license, kind="five_year", filed_on=day(filed_on))
    assert license.in_force_on(day("2020-01-01")) is in_force
    assert ("substantial_service_5" not in due("2020-01-01")) is in_force
    assert "substantial_service_5" in due("2019-06-25")


@pytest.mark.parametrize(("tracked_from", "in_force"), [("2019-06-11", False), ("2019-06-12", True)])
def test_duties_before_tracked_from_were_handled_elsewhere(tracked_from, in_force):
    license = LicenseFactory(granted_on=day("2014-06-11"), tracked_from=day(tracked_from))
    assert license.in_force_on(day("2020-01-01")) is in_force
    assert ("substantial_service_5" not in due("2020-01-01")) is in_force


def test_an_extension_moves_a_date_from_its_release_and_is_cited(license):
    moved = {"license": license, "subject": "substantial_service_5"}
    FccOrderFactory(**moved, released_on=day("2019-05-01"), new_due_on=day("2021-06-11"))
    FccOrderFactory(
        **moved,
        number="DA 21-7",
        released_on=day("2021-05-01"),
        original_due_on=day("2021-06-11"),
        new_due_on=day("2022-01-10"),
    )
    found = [due(as_of)["substantial_service_5"] for as_of in ("2019-04-30", "2019-05-01", "2021-05-01")]
    assert found == ["2019-06-11", "2021-06-11", "2022-01-10"]
    assert "DA 21-7" in deadlines("2021-06-01")["substantial_service_5"].rule
    assert license.in_force_on(day("2021-12-31"))


def test_an_extended_expiry_moves_the_renewal_window(built):
    FccOrderFactory(
        license=built, subject="license_expires", released_on=day("2024-01-01"), new_due_on=day("2025-06-11")
    )
    assert due("2024-02-01") == {
        "substantial_service_10": "2024-06-11",
        "renewal_window_opens": "2025-03-13",
        "license_expires": "2025-06-11",
    }


def test_a_license_expires_after_its_last_day(built):
    assert [standing(built, day(on)).label for on in ("2024-06-11", "2024-06-12")] == ["In force", "Expired"]


def test_a_renewal_is_refused_before_its_window(built):
    with pytest.raises(Refused, match="from 2024-03-13"):
        record_renewal_filed(built, filed_on=day("2024-03-12"))
    record_renewal_filed(built, filed_on=day("2024-03-13"))
    assert due("2024-03-13") == {}


@pytest.mark.parametrize(("filed_on", "label"), [("2024-06-11", "Renewal pending"), ("2024-06-12", "Expired")])
def test_only_a_timely_renewal_keeps_the_license_past_its_expiry(built, filed_on, label):
    record_renewal_filed(built, filed_on=day(filed_on))
    assert standing(built, day("2024-12-01")).label == label


def test_a_granted_renewal_starts_the_next_term_and_leaves_earlier_views_alone(built):
    FccOrderFactory(
        license=built, subject="substantial_service_5", released_on=day("2019-01-01"), new_due_on=day("2020-01-01")
    )
    record_renewal_filed(built, filed_on=day("2024-04-01"))
    grant_renewal(built, granted_on=day("2024-05-01"))
    record_showing(built, kind="ten_year", filed_on=day("2024-06-20"))
    assert due("2024-07-01") == {
        "substantial_service_5": "2029-06-11",
        "substantial_service_10": "2034-06-11",
        "renewal_window_opens": "2034-03-13",
        "license_expires": "2034-06-11",
    }
    terms = [standing(built, day(on)).term for on in ("2024-04-30", "2024-05-01")]
    assert [(term.number, str(term.expires_on)) for term in terms] == [(1, "2024-06-11"), (2, "2034-06-11")]


def test_a_license_that_was_renewed_before_it_was_recorded_is_in_its_later_term():
    license = LicenseFactory(granted_on=day("2004-07-26"), expires_on=day("2034-07-26"))
    term = standing(license, day("2026-01-01")).term
    assert (term.number, str(term.starts_on), str(term.five_year_on)) == (3, "2024-07-26", "2029-07-26")


@pytest.mark.parametrize(
    ("act", "cause"),
    [
        (lambda row: record_showing(row, kind="five_year", filed_on=day("2019-06-02")), "already recorded"),
        (lambda row: record_showing(row, kind="ten_year", filed_on=day("2199-01-01")), "in the future"),
        (lambda row: record_showing(row, kind="ten_year", filed_on=day("2014-06-10")), "before the grant"),
        (lambda row: grant_renewal(row, granted_on=day("2024-06-01")), "No renewal application"),
    ],
)
def test_a_filing_that_cannot_be_true_is_refused(built, act, cause):
    with pytest.raises(Refused, match=cause):
        act(built)


def test_a_limit_applies_to_its_named_site_from_release_through_its_last_day(license):
    FccOrderFactory(license=license, site_name="Ridge Road", released_on=day("2016-01-10"), ends_on=day("2016-12-31"))

    def values(site, on):
        return [order.value for order in order_book(license, day(on)).limits(site)]

    days = ["2016-01-09", "2016-01-10", "2016-12-31", "2017-01-01"]
    assert [values("ridge road", on) for on in days] == [[], [20], [20], []]
    assert values("Valley", "2016-06-01") == values("", "2016-06-01") == []


@pytest.mark.parametrize(
    ("fields", "wrong"),
    [
        ({"subject": "epfd", "value": 168.4}, "value"),
        ({"subject": "eirp", "value": None}, "value"),
        ({"subject": "eirp", "new_due_on": day("2025-01-01")}, "new_due_on"),
        ({"subject": "annual_report", "new_due_on": day("2025-04-01")}, "original_due_on"),
        ({"subject": "license_expires", "new_due_on": day("2025-04-01"), "site_name": "Ridge"}, "site_name"),
    ],
)
def test_an_order_must_say_what_it_changes(license, fields, wrong):
    with pytest.raises(ValidationError) as error:
        FccOrderFactory.build(license=license, **fields).full_clean()
    assert list(error.value.message_dict) == [wrong]


def test_deadlines_take_the_same_queries_for_any_number_of_licenses(django_assert_num_queries):
    LicenseFactory.create_batch(5, counties=[])
    with django_assert_num_queries(4):
        assert len(list(term_deadlines(Scope(as_of=day("2025-01-01"))))) == 20
