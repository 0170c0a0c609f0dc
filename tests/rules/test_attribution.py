"""Expected values are hand calculations from §101.1412(f)."""

from fractions import Fraction
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mvdds_ops.rules.attribution import Kind, Link, Ownership


def stock(holder, subject, votes, equity="same", kind=Kind.STOCK):
    shares = (votes, votes if equity == "same" else equity)
    return Link(holder, subject, kind, *(None if share is None else Fraction(str(share)) / 100 for share in shares))


def interest_of_a(*links):
    return Ownership(links).attribution("A", "L")


@pytest.mark.parametrize("kind", [Kind.STOCK, Kind.LIMITED_PARTNER, Kind.LLC])
@pytest.mark.parametrize(
    ("votes", "equity", "attributable"), [(20, 0, True), (0, 20, True), (19.99, 19.99, False), (5, None, None)]
)
def test_twenty_percent_by_either_measure_is_attributable(kind, votes, equity, attributable):
    assert interest_of_a(stock("A", "L", votes, equity, kind)).attributable is attributable


@pytest.mark.parametrize(
    ("kind", "attributable"),
    [
        (Kind.GENERAL_PARTNER, True),
        (Kind.CONTROL, True),
        (Kind.OFFICER, True),
        (Kind.MANAGEMENT, True),
        (Kind.MARKETING, True),
        (Kind.NO_INFLUENCE, False),
        (Kind.CONVERTIBLE, False),
    ],
)
def test_some_interests_count_or_not_whatever_their_size(kind, attributable):
    assert interest_of_a(stock("A", "L", 1 if attributable else 90, kind=kind)).attributable is attributable


@pytest.mark.parametrize(
    ("kind", "held", "attributable"),
    [
        (Kind.TRUST_POWER, 20, True),
        (Kind.TRUST_POWER, 19, False),
        (Kind.TRUST_RELATED, 20, True),
        (Kind.TRUST_PASSIVE, 90, False),
    ],
)
def test_stock_in_trust_goes_to_those_with_power_over_it(kind, held, attributable):
    assert interest_of_a(Link("A", "Trust", kind), stock("Trust", "L", held)).attributable is attributable


@pytest.mark.parametrize(
    ("first", "second", "percent"), [(50, 30, "15"), (50.01, 30, "30"), (10, 60, "10"), (40, 50, "20"), (51, 51, "100")]
)
def test_shares_multiply_and_a_link_over_half_counts_in_full(first, second, percent):
    assert interest_of_a(stock("A", "B", first), stock("B", "L", second)).share == Fraction(percent) / 100


def test_several_paths_add_up_and_each_is_shown():
    found = interest_of_a(stock("A", "B", 40), stock("B", "L", 30), stock("A", "L", 8))
    assert (found.attributable, found.share) == (True, Fraction(1, 5))
    assert sorted([link.subject for link in chain.links] for chain in found.chains) == [["B", "L"], ["L"]]


def test_subsidiaries_that_hold_a_majority_together_make_a_whole_link():
    links = [stock("A", "B", 60), stock("A", "C", 60), stock("B", "D", 30), stock("C", "D", 30), stock("D", "L", 25)]
    assert interest_of_a(*links).share == Fraction(1, 4)


def test_a_share_of_a_parent_is_not_counted_again_through_its_subsidiary():
    links = [stock("A", "B", 15), stock("B", "L", 60), stock("B", "C", 100), stock("C", "L", 40)]
    assert interest_of_a(*links).share == Fraction(15, 100)


def test_a_cycle_is_followed_once():
    links = [stock("A", "B", 10), stock("B", "C", 60), stock("C", "B", 60), stock("C", "L", 30), stock("L", "A", 30)]
    assert interest_of_a(*links).share == Fraction(3, 100)


@pytest.mark.parametrize(("parent_votes", "attributable"), [(51, True), (50, False)])
def test_a_director_of_a_parent_counts_only_if_it_controls(parent_votes, attributable):
    assert interest_of_a(Link("A", "B", Kind.OFFICER), stock("B", "L", parent_votes)).attributable is attributable


def test_the_owner_of_a_manager_is_attributed():
    assert interest_of_a(stock("A", "B", 80), Link("B", "L", Kind.MANAGEMENT)).attributable is True


@pytest.mark.parametrize(("known", "attributable"), [(19, False), (20, None)])
def test_an_unknown_share_matters_only_if_it_could_reach_the_benchmark(known, attributable):
    assert interest_of_a(stock("A", "B", None), stock("B", "L", known)).attributable is attributable


def test_a_table_too_tangled_to_add_up_is_unknown():
    web = [stock(holder, subject, 1) for holder, subject in permutations("ABCDEFGHIJKL", 2)]
    assert interest_of_a(*web).attributable is None


def test_affiliates_are_parents_subsidiaries_and_sisters():
    links = [stock("P", "L", 51), stock("P", "S", 51), stock("L", "C", 51), stock("M", "L", 49), stock("L", "U", None)]
    assert Ownership(links).affiliates("L", certain=True) == {"L", "P", "S", "C"}
    assert Ownership(links).affiliates("L", certain=False) == {"L", "P", "S", "C", "U"}


tables = st.lists(st.builds(stock, st.sampled_from("ABCDL"), st.sampled_from("ABCDL"), st.integers(0, 100)), max_size=9)


@given(tables)
def test_the_order_of_the_rows_does_not_matter(links):
    assert interest_of_a(*links).share == interest_of_a(*reversed(links)).share


@given(tables)
def test_no_share_is_less_than_the_plain_product_along_one_chain(links):
    direct = {(link.holder, link.subject): link.votes for link in links}
    through_b = direct.get(("A", "B"), 0) * direct.get(("B", "L"), 0)
    assert max(through_b, direct.get(("A", "L"), 0)) <= interest_of_a(*links).share <= 1
