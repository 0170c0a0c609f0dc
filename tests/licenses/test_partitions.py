from datetime import date
from decimal import Decimal

import pytest
from django.db import transaction
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from licenses.actions.area import set_counties
from licenses.actions.consummation import consummate_partition
from licenses.actions.partitions import (
    approve_partition,
    change_partition,
    file_partition,
    record_closing_notice,
    withdraw_partition,
)
from licenses.actions.terms import record_showing
from licenses.deadlines.partitions import partition_deadlines
from licenses.models.licenses import License
from licenses.queries import partition_parts
from licenses.queries.area import area_of, licenses_at
from licenses.queries.division import preview_of
from licenses.queries.standing import standing
from mvdds_ops.atlas.counties import all_counties
from mvdds_ops.core.calendar.agenda import Scope
from mvdds_ops.errors import Refused
from mvdds_ops.radio.shapes import area_km2
from tests.factories.licenses import FccOrderFactory, LicenseFactory, counties
from tests.factories.partitions import CLOSING, approved, consummated, draft

pytestmark = pytest.mark.django_db
day = date.fromisoformat
ANDERSON, CAMPBELL, KNOX = "47001", "47013", "47093"


@pytest.fixture
def license():
    for county, people in zip(counties(ANDERSON, CAMPBELL, KNOX), (200, 100, 700), strict=True):
        county.population = people
        county.save()
    auction = {"gross_bid_usd": Decimal(1_000_000), "bidding_credit_percent": Decimal(35)}
    return LicenseFactory(counties=[ANDERSON, CAMPBELL, KNOX], treasury_rate_percent=Decimal(4), **auction)


@pytest.mark.parametrize(
    ("codes", "terms", "cause"),
    [
        ([], {}, "at least one county"),
        (["47151"], {}, r"§101.1415\(a\)\), not Scott County"),
        ([ANDERSON, CAMPBELL, KNOX], {}, "leave the license at least one county"),
        ([CAMPBELL], {"spectrum_mhz": 250}, "Disaggregation is not allowed.*§101.1405"),
        ([CAMPBELL], {"assignee_credit_percent": 20}, "0, 15, 25, 35"),
        ([CAMPBELL], {"planned_on": day("2024-01-14")}, "before it begins"),
        ([CAMPBELL], {"planned_on": day("2034-01-16")}, "expires on 2034-01-15"),
    ],
)
def test_an_unlawful_partition_is_refused(license, codes, terms, cause):
    with pytest.raises(Refused, match=cause):
        draft(license, codes, **terms)


def test_a_licensee_cannot_buy_from_itself(license):
    with pytest.raises(Refused, match="another licensee"):
        draft(license, [CAMPBELL], assignee=license.licensee)


def test_pending_partitions_cannot_share_a_county_or_take_the_last_between_them(license):
    first = draft(license, [CAMPBELL, ANDERSON])
    with pytest.raises(Refused, match="already claims Campbell County"):
        draft(license, [CAMPBELL])
    with pytest.raises(Refused, match="leave the license no county"):
        draft(license, [KNOX])
    with pytest.raises(Refused, match="A pending partition claims Campbell County"):
        set_counties(license, counties=[ANDERSON, KNOX])
    change_partition(first, assignee=first.assignee, counties=[CAMPBELL], planned_on=CLOSING)
    withdraw_partition(first)
    assert draft(license, [CAMPBELL]).county_codes == [CAMPBELL]


@pytest.mark.one_database
def test_the_steps_run_in_order_and_filing_keeps_the_exhibit(license, pdf_text):
    partition = draft(license, [CAMPBELL])
    with pytest.raises(Refused, match="draft, not approved"):
        consummate_partition(partition, consummated_on=CLOSING, call_sign="WNEW1")
    file_partition(partition, filed_on=day("2025-03-03"), file_number="0001")
    assert "DRAFT" not in pdf_text(partition.exhibit.read_bytes())
    with pytest.raises(Refused, match="filed, not draft"):
        change_partition(partition, assignee=partition.assignee, counties=[KNOX], planned_on=CLOSING)
    with pytest.raises(Refused, match="cannot be before 2025-03-03"):
        approve_partition(partition, approved_on=day("2025-03-02"))
    approve_partition(partition, approved_on=day("2025-04-01"))
    consummate_partition(partition, consummated_on=CLOSING, call_sign="wnew1")
    with pytest.raises(Refused, match="consummated, not approved"):
        consummate_partition(partition, consummated_on=CLOSING, call_sign="WNEW2")
    assert [row.call_sign for row in license.children.all()] == ["WNEW1"]


@pytest.mark.parametrize("field", ["gross_bid_usd", "bidding_credit_percent", "treasury_rate_percent"])
def test_a_partition_whose_repayment_is_unknown_cannot_be_filed(license, field):
    License.objects.update(**{field: None})
    with pytest.raises(Refused, match="records no"):
        file_partition(draft(license, [CAMPBELL]), filed_on=day("2025-03-03"))


def test_the_approval_lapses_after_180_days_unless_extended(license):
    first, second = (approved(license, [code], approved_on=day("2025-01-01")) for code in (CAMPBELL, ANDERSON))
    consummate_partition(first, consummated_on=day("2025-06-30"), call_sign="WNEW1")
    with pytest.raises(Refused, match="lapsed on 2025-06-30"):
        consummate_partition(second, consummated_on=day("2025-07-01"), call_sign="WNEW2")
    dates = {"original_due_on": day("2025-06-30"), "new_due_on": day("2025-09-30")}
    FccOrderFactory(license=license, subject="partition_consummation", **dates)
    consummate_partition(second, consummated_on=day("2025-07-01"), call_sign="WNEW2")
    assert license.county_codes() == [KNOX]


def test_the_calendar_follows_a_partition_from_approval_to_notice(license):
    partition = approved(license, [CAMPBELL], approved_on=day("2025-05-01"))
    consummate_partition(partition, consummated_on=day("2025-06-04"), call_sign="WNEW1")
    record_closing_notice(partition, notified_on=day("2025-06-20"))

    def dates(as_of):
        return [(row.kind, str(row.due_on), str(row.file_by)) for row in partition_deadlines(Scope(as_of=day(as_of)))]

    assert dates("2025-04-30") == dates("2025-06-20") == []
    assert dates("2025-05-01") == [("partition_consummation", "2025-10-28", "2025-10-28")]
    assert dates("2025-06-04") == [("partition_notice", "2025-07-04", "2025-07-07")]


def test_the_new_license_keeps_the_expiry_and_earlier_views_keep_the_old_area(license):
    FccOrderFactory(license=license, subject="license_expires", new_due_on=day("2035-01-15"))
    FccOrderFactory(license=license, subject="eirp")
    new = consummated(license, [CAMPBELL]).new_license
    eve = day("2025-06-01")
    assert (new.granted_on, standing(new).term.expires_on) == (license.granted_on, day("2035-01-15"))
    assert standing(new).orders.limits() == []
    assert (license.county_codes(eve), new.county_codes(eve)) == ([ANDERSON, CAMPBELL, KNOX], [])
    assert (license.county_codes(CLOSING), new.county_codes(CLOSING)) == ([ANDERSON, KNOX], [CAMPBELL])
    assert [licenses_at(36.38, -84.12, on).get() for on in (eve, CLOSING)] == [license, new]
    assert [new.in_force_on(on) for on in (eve, CLOSING)] == [False, True]
    with pytest.raises(Refused, match="left this license in a partition"):
        set_counties(license, counties=[CAMPBELL, KNOX])


@pytest.mark.parametrize(("construction", "carried"), [("each", False), ("shared", True)])
def test_the_sellers_showing_counts_for_the_buyer_only_if_they_share_the_duty(license, construction, carried):
    record_showing(license, kind="five_year", filed_on=day("2025-01-02"), service_elsewhere="The old system")
    new = consummated(license, [CAMPBELL], construction=construction).new_license
    assert (standing(new).five_year_filed_on is not None) is carried


def test_later_partitions_repay_only_their_own_share_of_the_bid(license):
    first = consummated(license, [CAMPBELL, ANDERSON], assignee_credit_percent=25)
    # 1,000,000 × (35% − 25%) × 300/1000
    assert preview_of(first).repayment.principal_usd == 30_000
    again = draft(first.new_license, [CAMPBELL], assignee_credit_percent=0)
    # Campbell is a tenth of what was bid for, and still carries a 25% credit.
    assert preview_of(again).repayment.principal_usd == 25_000


def test_the_seller_can_partition_again_at_the_same_price_per_person(license):
    consummated(license, [ANDERSON])
    preview = preview_of(draft(license, [CAMPBELL]))
    assert (preview.population_total, preview.repayment.principal_usd) == (800, 35_000)


def test_a_failure_while_moving_records_changes_nothing(license, own_registry):
    def refuse(division, new_license, user):
        raise Refused("A record cannot move.")

    partition_parts.take_part(partition_parts.Move(refuse))
    partition = approved(license, [CAMPBELL])
    with pytest.raises(Refused, match="cannot move"):
        consummate_partition(partition, consummated_on=CLOSING, call_sign="WNEW1")
    partition.refresh_from_db()
    assert (partition.status, License.objects.count(), len(license.county_codes())) == ("approved", 1, 3)


@st.composite
def divisions(draw):
    state = draw(st.sampled_from(["TN", "LA", "VA", "AK", "PR"]))
    codes = [row.fips for row in all_counties() if row.state == state]
    held = draw(st.lists(st.sampled_from(codes), min_size=3, max_size=7, unique=True))
    cut = draw(st.integers(2, len(held) - 1))
    return held, held[:cut], held[: draw(st.integers(1, cut - 1))]


@pytest.mark.one_database
@settings(max_examples=15, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
@given(divisions())
def test_partitions_conserve_counties_population_and_area(division):
    held, sold, sold_again = division
    with transaction.atomic():
        license = LicenseFactory(counties=held)
        whole, people = area_of(license), sum(county.population for county in counties(*held))
        pending = approved(license, sold)
        sides = {side.label: side for side in preview_of(pending).sides(None)}
        assert sides["Population"].seller + sides["Population"].buyer == people
        assert sides["Area (km²)"].seller + sides["Area (km²)"].buyer == pytest.approx(area_km2(whole), rel=1e-3)
        second = consummate_partition(pending, consummated_on=CLOSING, call_sign="WNEXT").new_license
        parts = [license, second, consummated(second, sold_again, on=day("2025-07-01")).new_license]
        for on in (day("2025-06-01"), CLOSING, day("2025-07-01"), None):
            assert sorted(code for part in parts for code in part.county_codes(on)) == sorted(held)
        assert sum(area_of(part).area for part in parts) == pytest.approx(whole.area, rel=1e-9)
        transaction.set_rollback(True)


@pytest.mark.parametrize(("closed_on", "warned"), [("2026-01-14", True), ("2026-01-15", False)])
def test_closing_in_another_license_year_than_the_exhibit_is_pointed_out(admin_client, license, closed_on, warned):
    partition = approved(license, [CAMPBELL], approved_on=day("2026-01-05"), planned_on=day("2026-02-02"))
    consummate_partition(partition, consummated_on=day(closed_on), call_sign="WNEW001")
    assert ("not the one in the exhibit" in admin_client.get(partition.get_absolute_url()).text) is warned
