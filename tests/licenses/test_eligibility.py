from datetime import date
from decimal import Decimal

import pytest
from django.contrib.auth.models import Permission
from django.core.exceptions import ValidationError
from django.urls import reverse

from licenses.actions.ownership import confirm_ownership
from licenses.models.cable import CableOverlap, CableWaiver, Divestiture
from licenses.models.ownership import GrossRevenue, Interest, Party
from licenses.queries.designated_entity import credit_percent, designated_entity
from licenses.queries.eligibility import Verdict, cable_eligibility
from mvdds_ops.core.calendar.agenda import Scope, open_alerts, open_deadlines
from mvdds_ops.core.templatetags.ui import action_url
from mvdds_ops.errors import Refused
from tests.factories.licenses import FccOrderFactory, LicenseeFactory, LicenseFactory

pytestmark = pytest.mark.django_db
DAY = date(2025, 6, 2)


def party(licensee, name, **fields):
    return Party.objects.create(licensee=licensee, name=name, **fields)


def hold(licensee, holder, subject, percent, **fields):
    shares = {"voting_percent": percent, "equity_percent": percent}
    return Interest.objects.create(licensee=licensee, holder=holder, subject=subject, **shares, **fields)


def count(license, operator, subscribers, households=100_000, on=date(2025, 1, 2)):
    counts = {"subscribers": subscribers, "mvpd_households": households}
    return CableOverlap.objects.create(license=license, operator=operator, counted_on=on, **counts)


def verdict(license, on=DAY):
    return cable_eligibility([license], on)[0].verdict


@pytest.fixture
def license():
    return LicenseFactory()


@pytest.fixture
def cable(license):
    """A fund holds 25% of the licensee and, through a subsidiary, 30% of this operator."""
    licensee = license.licensee
    fund, media = party(licensee, "Fund <b>"), party(licensee, "Media")
    operator = party(licensee, "Cable", is_cable_operator=True)
    hold(licensee, fund, None, 25)
    hold(licensee, fund, media, 60)
    hold(licensee, media, operator, 30)
    confirm_ownership(licensee)
    return operator


def test_an_empty_table_is_unknown_until_a_person_confirms_it(license):
    assert verdict(license) is Verdict.UNKNOWN
    confirm_ownership(license.licensee)
    assert verdict(license) is Verdict.ELIGIBLE
    hold(license.licensee, party(license.licensee, "New owner"), None, 5)
    assert verdict(license) is Verdict.UNKNOWN


def test_interests_over_a_hundred_percent_cannot_be_confirmed(license):
    for name in "AB":
        hold(license.licensee, party(license.licensee, name), None, 60)
    with pytest.raises(Refused, match="add up to 120% of its votes"):
        confirm_ownership(license.licensee)


@pytest.mark.parametrize(
    ("subscribers", "households", "expected"),
    [
        (35_000, 100_000, Verdict.INELIGIBLE),
        (34_999, 100_000, Verdict.ELIGIBLE),
        (None, 100_000, Verdict.UNKNOWN),
        (10, None, Verdict.UNKNOWN),
        (0, None, Verdict.ELIGIBLE),
    ],
)
def test_a_tie_bars_the_license_from_35_percent_overlap(license, cable, subscribers, households, expected):
    count(license, cable, subscribers, households)
    assert verdict(license) is expected


def test_a_tie_with_no_count_is_unknown_and_raises_an_alert(license, cable):
    assert verdict(license) is Verdict.UNKNOWN
    assert any("Eligibility is unknown" in alert.title for alert in open_alerts(Scope()))


def test_a_count_of_another_area_proves_nothing(license, cable):
    CableOverlap.objects.filter(pk=count(license, cable, 1).pk).update(counties=["01001"])
    assert verdict(license) is Verdict.UNKNOWN


def test_the_licensees_own_interest_in_an_operator_is_a_tie(license):
    operator = party(license.licensee, "Cable", is_cable_operator=True)
    hold(license.licensee, None, operator, 20)
    count(license, operator, 50_000)
    assert verdict(license) is Verdict.INELIGIBLE


def test_giving_up_the_interest_ends_the_tie_from_that_day(license, cable):
    count(license, cable, 50_000)
    Interest.objects.filter(subject=cable).update(ended_on=DAY)
    confirm_ownership(license.licensee)
    assert (verdict(license, date(2025, 6, 1)), verdict(license, DAY)) == (Verdict.INELIGIBLE, Verdict.ELIGIBLE)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({}, Verdict.INELIGIBLE),
        ({"granted_on": DAY, "expires_on": DAY}, Verdict.WAIVED),
        ({"granted_on": date(2025, 6, 3)}, Verdict.INELIGIBLE),
        ({"granted_on": date(2025, 2, 3), "expires_on": date(2025, 6, 1)}, Verdict.INELIGIBLE),
    ],
)
def test_a_waiver_helps_only_while_it_is_in_force(license, cable, fields, expected):
    count(license, cable, 50_000)
    CableWaiver.objects.create(license=license, operator=cable, requested_on=date(2025, 1, 2), order="DA 1", **fields)
    assert verdict(license) is expected


def test_a_waiver_for_one_party_leaves_another_partys_tie(license, cable):
    count(license, cable, 50_000)
    dates = {"requested_on": date(2025, 1, 2), "granted_on": date(2025, 2, 3)}
    CableWaiver.objects.create(license=license, operator=cable, party=Party.objects.get(name="Media"), **dates)
    assert verdict(license) is Verdict.INELIGIBLE


def test_divestiture_is_on_the_calendar_and_lapses_after_its_filing_date(license, cable):
    count(license, cable, 50_000)
    row = Divestiture.objects.create(license=license, operator=cable, final_grant_on=date(2025, 3, 2), means="interest")

    def calendar():
        found = [each for each in open_deadlines(Scope(as_of=date(2025, 6, 3))) if each.kind == "cable_divestiture"]
        return [(each.due_on, each.file_by, each.overdue) for each in found]

    # Day 90 is Saturday, May 31.
    assert calendar() == [(date(2025, 5, 31), date(2025, 6, 2), True)]
    assert (verdict(license, DAY), verdict(license, date(2025, 6, 3))) == (Verdict.DIVESTING, Verdict.INELIGIBLE)
    row.completed_on = DAY
    row.save()
    assert calendar() == []


def test_an_fcc_order_extends_the_divestiture(license, cable):
    Divestiture.objects.create(license=license, operator=cable, final_grant_on=date(2025, 1, 2), means="interest")
    dates = {"released_on": date(2025, 3, 3), "original_due_on": date(2025, 4, 2), "new_due_on": DAY}
    FccOrderFactory(license=license, subject="divestiture", value=None, **dates)
    assert (verdict(license, DAY), verdict(license, date(2025, 6, 3))) == (Verdict.DIVESTING, Verdict.UNKNOWN)


def test_a_row_cannot_name_another_licensees_party(license):
    with pytest.raises(ValidationError, match="another licensee's"):
        Interest(licensee=license.licensee, holder=party(LicenseeFactory(), "Other")).full_clean()


def earn(licensee, who, amount, years=(2022, 2023, 2024)):
    for year in years:
        GrossRevenue.objects.create(licensee=licensee, party=who, year=year, amount_usd=amount)


def test_a_buyers_credit_counts_its_parent_and_sister_but_not_a_minority_owner():
    buyer = LicenseeFactory()
    parent, sister, minority = (party(buyer, name) for name in ("Parent", "Sister", "Minority"))
    hold(buyer, parent, None, 51)
    hold(buyer, parent, sister, 51)
    hold(buyer, minority, None, 49)
    confirm_ownership(buyer)
    earn(buyer, None, 1_000_000)
    earn(buyer, parent, 2_000_000)
    earn(buyer, minority, 900_000_000)
    earn(buyer, sister, 0, years=(2022, 2023))
    assert designated_entity(buyer, DAY).gaps == ["The gross revenue of Sister is missing for 2024."]
    assert credit_percent(buyer, DAY) is None
    earn(buyer, sister, 0, years=[2024])
    assert credit_percent(buyer, DAY) == 35
    GrossRevenue.objects.filter(party=sister, year=2024).update(amount_usd=Decimal("0.01"))
    assert credit_percent(buyer, DAY) == 25


def test_revenue_known_to_be_too_high_gives_no_credit_despite_gaps():
    earn(buyer := LicenseeFactory(), None, 130_000_000, years=[2024])
    assert credit_percent(buyer, DAY) == 0


def test_the_page_shows_the_chain_behind_a_finding(admin_client, license, cable):
    count(license, cable, 41_000)
    html = admin_client.get(reverse("admin:eligibility_of", args=[license.licensee_id])).text
    for words in ("Not eligible", "41,000 of 100,000", "Fund &lt;b&gt; → Media: Stock, votes 60%", "counts as 30%"):
        assert words in html
    assert "Not eligible" in admin_client.get(reverse("admin:eligibility")).text
    assert "Not eligible" in admin_client.get(license.get_absolute_url()).text
    found = admin_client.get(
        reverse("admin:licenses_licensee_export", args=[license.licensee_id, "eligibility"])
    ).json()
    assert (found["licenses"][0]["verdict"], found["bidding_credit_percent"]) == ("ineligible", None)


def test_adding_an_interest_offers_only_own_parties_and_leads_back(admin_client, license):
    owner, _ = party(license.licensee, "Owner"), party(LicenseeFactory(), "Stranger")
    url = f"{reverse('admin:licenses_interest_add')}?licensee={license.licensee_id}"
    assert "Stranger" not in admin_client.get(url).text
    response = admin_client.post(
        url, {"licensee": license.licensee_id, "holder": owner.pk, "kind": "stock", "_save": ""}
    )
    assert response.url == reverse("admin:eligibility_of", args=[license.licensee_id])
    assert "up to 100%" in admin_client.get(response.url).text


def test_the_page_needs_its_permission_and_revenues_need_theirs(client, django_user_model, license):
    earn(license.licensee, None, 7_654_321)
    client.force_login(user := django_user_model.objects.create_user("reader", is_staff=True))
    url = reverse("admin:eligibility_of", args=[license.licensee_id]) + f"?as_of={DAY}"
    assert client.get(url).status_code == 403
    user.user_permissions.add(Permission.objects.get(codename="view_interest"))
    assert "7,654,321" not in client.get(url).text
    user.user_permissions.add(Permission.objects.get(codename="view_grossrevenue"))
    assert "7,654,321" in client.get(url).text


def test_confirming_leads_back_to_the_page_where_each_missing_revenue_is_a_link(admin_client, license):
    page = reverse("admin:eligibility_of", args=[license.licensee_id])
    assert admin_client.post(action_url(license.licensee, "confirm-ownership")).url == page
    html = admin_client.get(page, {"as_of": DAY}).text
    assert all(f"&amp;year={year}" in html for year in (2022, 2023, 2024))


EVE, MORROW = date(2025, 6, 1), date(2025, 6, 3)


@pytest.mark.parametrize(
    ("model", "sound", "change", "message"),
    [
        (CableOverlap, {"counted_on": DAY}, {"counted_on": MORROW}, "in the future"),
        (CableOverlap, {"counted_on": DAY, "subscribers": 9, "mvpd_households": 9}, {"subscribers": 10}, "than all"),
        (CableWaiver, {"requested_on": DAY, "granted_on": DAY, "order": "DA 1"}, {"granted_on": MORROW}, "future"),
        (CableWaiver, {"requested_on": DAY, "granted_on": DAY, "order": "DA 1"}, {"granted_on": EVE}, "before"),
        (CableWaiver, {"requested_on": DAY, "granted_on": DAY, "order": "DA 1"}, {"denied_on": DAY}, "not both"),
        (CableWaiver, {"requested_on": DAY, "granted_on": DAY, "order": "DA 1"}, {"order": ""}, "Name the order"),
        (Divestiture, {"completed_on": DAY, "divested_to": "Trust"}, {"divested_to": ""}, "buyer or trustee"),
        (Divestiture, {"completed_on": DAY, "divested_to": "Trust"}, {"completed_on": MORROW}, "in the future"),
    ],
)
def test_a_cable_record_that_cannot_be_true_is_refused(go_to, license, cable, model, sound, change, message):
    go_to(DAY)
    model(license=license, operator=cable, **sound).clean()
    with pytest.raises(ValidationError, match=message):
        model(license=license, operator=cable, **sound | change).clean()
