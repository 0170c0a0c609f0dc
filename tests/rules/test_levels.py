import pytest

from mvdds_ops.rules.levels import epfd_region

# From §101.105(a)(4)(ii)(B), in its own order. California is tested apart.
LISTED = {
    -168.4: "DC ME NH VT MA RI CT NY NJ PA DE MD VA WV KY TN NC SC GA AL MS LA FL",
    -169.8: "OH MI IN WI IL MN IA MO AR SD NE KS OK TX",
    -171.0: "WY CO NM UT AZ NV",
    -172.1: "WA OR ID MT ND AK HI",
}


def test_every_listed_state_has_its_limit():
    expected = {state: limit for limit, states in LISTED.items() for state in states.split()}
    assert len(expected) == 50
    assert {state: epfd_region(state, 40).limit.value for state in expected} == expected


@pytest.mark.parametrize(("latitude", "limit"), [(36.999999, -171.0), (37, -172.1), (37.000001, -172.1)])
def test_california_divides_at_37_north_and_the_line_takes_the_stricter_limit(latitude, limit):
    assert epfd_region("CA", latitude).limit.value == limit


@pytest.mark.parametrize("territory", ["PR", "VI", "GU", "MP", "AS", ""])
def test_an_unlisted_place_takes_the_strictest_limit(territory):
    assert epfd_region(territory, 18).limit.value == -172.1
