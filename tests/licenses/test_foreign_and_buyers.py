"""Foreign ownership, a buyer's eligibility and credit, and the papers of a divestiture."""

from datetime import date
from decimal import Decimal

import pytest

from licenses.actions.area import set_counties
from licenses.actions.consummation import consummate_partition
from licenses.actions.ownership import confirm_ownership
from licenses.actions.partitions import exhibit_faults
from licenses.models.cable import CableOverlap, Divestiture
from licenses.models.ownership import GrossRevenue, Interest
from licenses.queries.buyers import buyer_tests
from licenses.queries.division import preview_of
from licenses.queries.eligibility import Verdict, cable_eligibility
from licenses.queries.foreign import foreign_ownership
from licenses.queries.ownership import ownership_table
from mvdds_ops.core.calendar.agenda import Scope, open_deadlines
from mvdds_ops.core.templatetags.ui import export_url
from mvdds_ops.errors import Refused
from tests.factories.licenses import LicenseeFactory, LicenseFactory
from tests.factories.partitions import CLOSING, approved, draft
from tests.factories.trust import findings, paper
from tests.licenses.test_eligibility import hold, party

pytestmark = pytest.mark.django_db
ELIGIBLE, INELIGIBLE, UNKNOWN = Verdict.ELIGIBLE, Verdict.INELIGIBLE, Verdict.UNKNOWN


def carrier(*links, **fields):
    """Each link is (holder, subject, percent). Names in F are foreign, and those in X of unknown nationality."""
    licensee = LicenseeFactory(**{"nationality": "us", **fields})
    nationalities = {"F": "foreign", "X": ""}
    parties = {
        name: party(licensee, name, nationality=nationalities.get(name[0], "us"))
        for name in {each[0] for each in links}
    }
    for holder, subject, percent in links:
        shares = (Decimal(str(percent)), {}) if percent else (None, {"kind": "control"})
        hold(licensee, parties[holder], parties.get(subject), shares[0], **shares[1])
    confirm_ownership(licensee)
    return LicenseFactory(licensee=licensee, regulatory_status="common_carrier", counties=[])


def foreign(license):
    return foreign_ownership(ownership_table(license.licensee), license, CLOSING)


@pytest.mark.one_database
@pytest.mark.parametrize(
    ("links", "verdict"),
    [
        ([("F", None, 20), ("Ann", None, 80)], ELIGIBLE),
        ([("F", None, 20.001), ("Ann", None, 79.999)], INELIGIBLE),
        ([("F", None, 10), ("Ann", None, 75)], UNKNOWN),
        ([("X", None, 21), ("Ann", None, 79)], UNKNOWN),
        ([("X", None, 20), ("Ann", None, 80)], ELIGIBLE),
        # 10% + 30% x 40% is 22%.
        ([("F1", None, 10), ("fund", None, 30), ("F2", "fund", 40), ("Bo", "fund", 60), ("Ann", None, 60)], INELIGIBLE),
        # Its equity is 15.3%, but it votes all 30%.
        ([("fund", None, 30), ("F", "fund", 51), ("Bo", "fund", 49), ("Ann", None, 70)], INELIGIBLE),
        ([("Parent", None, 100), ("F", "Parent", 25), ("Ann", "Parent", 75)], ELIGIBLE),
        ([("Parent", None, 100), ("F", "Parent", 25.01), ("Ann", "Parent", 74.99)], INELIGIBLE),
        ([("Ann", None, 100), ("F", None, None)], INELIGIBLE),
        ([("A", None, 100), ("B", "A", 90), ("F", "A", 10), ("A", "B", 10), ("Ann", "B", 90)], ELIGIBLE),
    ],
)
def test_a_common_carrier_is_held_to_a_fifth_and_its_parent_to_a_quarter(links, verdict):
    assert foreign(carrier(*links)).verdict is verdict
    assert len(findings("ineligible")) == (verdict is INELIGIBLE)


@pytest.mark.parametrize(("allowed", "verdict"), [(40, Verdict.WAIVED), (39, INELIGIBLE)])
def test_a_ruling_raises_the_parents_limit_only_as_far_as_it_says(allowed, verdict):
    links = [("Parent", None, 100), ("F", "Parent", 40), ("Ann", "Parent", 60)]
    assert foreign(carrier(*links, foreign_ruling="DA 24-1", foreign_ruling_percent=allowed)).verdict is verdict


@pytest.mark.parametrize(
    ("nationality", "status", "verdict"),
    [
        ("foreign", "non_common_carrier", ELIGIBLE),
        ("foreign", "both", INELIGIBLE),
        ("government", "non_common_carrier", INELIGIBLE),
        ("", "non_common_carrier", UNKNOWN),
    ],
)
def test_only_a_foreign_government_is_barred_from_every_license(nationality, status, verdict):
    license = carrier(("F", None, 100), nationality=nationality)
    license.regulatory_status = status
    assert foreign(license).verdict is verdict


@pytest.fixture
def license():
    auction = {"gross_bid_usd": 1000, "bidding_credit_percent": 35, "treasury_rate_percent": 4}
    return LicenseFactory(counties=["47093", "47009"], **auction)


@pytest.fixture
def buyer():
    """A cable operator owns a quarter of it."""
    buyer = LicenseeFactory(nationality="us")
    hold(buyer, party(buyer, "Cable", is_cable_operator=True), None, 25)
    confirm_ownership(buyer)
    return buyer


def count(partition, subscribers):
    facts = {"counted_on": date(2025, 1, 2), "subscribers": subscribers, "mvpd_households": 100}
    (
        row := CableOverlap(
            license=partition.license, partition=partition, operator=partition.assignee.parties.get(), **facts
        )
    ).full_clean()
    row.save()


@pytest.mark.parametrize(("subscribers", "verdict"), [(None, UNKNOWN), (34, ELIGIBLE), (35, INELIGIBLE)])
def test_a_buyer_is_tested_on_the_counties_that_it_takes_before_filing(license, buyer, subscribers, verdict):
    count(partition := draft(license, ["47009"], assignee=buyer), subscribers)
    assert buyer_tests(partition)[0].verdict is verdict
    assert ["cable restriction" in fault for fault in exhibit_faults(partition, preview_of(partition))] == [True] * (
        verdict is INELIGIBLE
    )


def test_a_buyer_that_undertakes_to_divest_has_90_days_and_its_three_papers(license, buyer, admin_client, pdf_text):
    count(partition := approved(license, ["47009"], assignee=buyer), 50)
    with pytest.raises(Refused, match="not eligible"):
        consummate_partition(partition, consummated_on=CLOSING, call_sign="WNEW001")
    row = Divestiture.objects.create(
        license=license, partition=partition, operator=buyer.parties.get(), means="interest"
    )

    def download(name):
        reply = admin_client.get(export_url(row, name))
        return pdf_text(reply.content) if reply.status_code == 200 else reply.text

    assert "certifies that it and all parties to its application will come into compliance" in download("undertaking")
    assert "Describe both the efforts" in download("statement")
    new = consummate_partition(partition, consummated_on=CLOSING, call_sign="WNEW001").new_license
    assert cable_eligibility([new], CLOSING)[0].verdict is Verdict.DIVESTING
    assert [each.due_on for each in open_deadlines(Scope()) if each.kind == "cable_divestiture"] == [date(2025, 7, 30)]

    facts = {"interest": "25% of <b>stock", "divested_to": "A Trustee", "executed_on": date(2025, 7, 1)}
    Divestiture.objects.update(efforts="We hired a broker.", plans="We will sell.", **facts)
    assert "We hired a broker." in download("statement")
    assert "do not show compliance yet" in download("certification")
    Interest.objects.update(ended_on=date(2025, 7, 1))
    confirm_ownership(buyer)
    assert all(str(words) in download("certification") for words in ("has come into compliance", *facts.values()))


@pytest.mark.parametrize(
    ("revenue", "statement", "credit"),
    [(None, False, 0), (None, True, 35), (3_000_000, False, 35), (3_000_001, True, 25), (41_000_000, True, 0)],
)
def test_an_exhibit_takes_a_credit_only_as_far_as_it_is_backed(license, revenue, statement, credit):
    buyer = LicenseeFactory()
    if revenue:
        confirm_ownership(buyer)
        GrossRevenue.objects.bulk_create(
            GrossRevenue(licensee=buyer, year=year, amount_usd=revenue) for year in (2022, 2023, 2024)
        )
    terms = {"assignee": buyer, "assignee_credit_percent": 35, "credit_statement": paper() if statement else None}
    preview = preview_of(draft(license, ["47009"], **terms))
    assert (preview.buyer_credit_percent, preview.backed.buyer_credit_percent) == (35, credit)


def test_a_count_holds_for_the_area_that_was_counted_until_its_figures_are_given_again():
    license = LicenseFactory(counties=["47009"])
    hold(license.licensee, cable := party(license.licensee, "Cable", is_cable_operator=True), None, 25)
    confirm_ownership(license.licensee)
    count = CableOverlap.objects.create(
        license=license, operator=cable, counted_on=license.today(), subscribers=10, mvpd_households=100
    )

    def verdict_after(**changes):
        vars(count).update(changes)
        count.save()
        return cable_eligibility([license], license.today())[0].verdict

    assert verdict_after() is ELIGIBLE
    set_counties(license, counties=["47009", "47093"])
    assert [verdict_after(source="A better citation"), verdict_after(mvpd_households=900)] == [UNKNOWN, ELIGIBLE]
