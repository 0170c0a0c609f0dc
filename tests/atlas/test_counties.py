import pytest
import shapely

from licenses.first_start import COUNTY_COUNT
from mvdds_ops.atlas.counties import all_counties, county, county_at, nearest_county, outline_of
from mvdds_ops.atlas.county_names import CHANGED, find_counties, find_county
from mvdds_ops.atlas.spread import spread_people
from mvdds_ops.errors import InputError


def test_every_county_ships_with_its_population():
    rows = all_counties()
    assert len(rows) == COUNTY_COUNT
    # The Census Bureau's national estimate for July 1, 2019, and its 2010 counts for two territories.
    assert sum(row.population for row in rows if row.fips < "60") == 328_239_523
    assert sum(row.population for row in rows if row.state == "VI") == 106_405
    assert sum(row.population for row in rows if row.state == "AS") == 55_519


def test_points_are_found_in_their_counties():
    found = county_at([35.96, 52.85, 37.27, 29.95, 40.0], [-83.92, 173.18, -79.94, -90.07, -50.0])
    assert found.tolist() == ["47093", "02016", "51770", "22071", ""]
    assert county_at([], []).tolist() == []


def test_a_point_outside_goes_to_the_nearest_of_the_given_counties():
    assert nearest_county([36.74, 36.4], [-84.16, -84.1], among=["47013", "47001"]) == ["47013", "47013"]
    assert nearest_county([35.96], [-84.0], among=["47013", "47001"]) == ["47001"]


def test_joined_counties_leave_no_sliver_and_an_independent_city_leaves_a_hole():
    joined = outline_of(["47013", "47001"])
    assert (len(joined.geoms), len(joined.geoms[0].interiors)) == (1, 0)
    assert joined.area == pytest.approx(county("47013").outline.area + county("47001").outline.area)
    assert len(outline_of(["51003"]).geoms[0].interiors) == 1
    assert len(outline_of(["51003", "51540"]).geoms[0].interiors) == 0


@pytest.mark.parametrize(
    ("text", "code"),
    [
        *((text, "01001") for text in ["1001", "1001.0", "01001", " Autauga County, AL", "autauga  alabama"]),
        ("Autauga Co., AL", "01001"),
        ("Saint Tammany Parish, LA", "22103"),
        ("Dona Ana, NM", "35013"),
        ("De Kalb, GA", "13089"),
        ("Prince George’s County, MD", "24033"),
        ("Roanoke County, VA", "51161"),
        ("City of Roanoke, Virginia", "51770"),
        ("James City, VA", "51095"),
        ("Bedford, VA", "51019"),
        ("Mercer, West Virginia", "54055"),
    ],
)
def test_a_county_is_read_as_people_write_it(text, code):
    found = find_county(text)
    assert (found.codes, found.notes) == ({code}, [])


def test_every_county_is_found_by_its_own_label():
    assert [row.label for row in all_counties() if find_counties(row.label).codes != {row.fips}] == []


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("12025", "12086"),
        ("46113", "46102"),
        ("Shannon, SD", "46102"),
        ("51515", "51019"),
        ("51560", "51005"),
        ("51780", "51083"),
        ("2063", "02261"),
        ("02066", "02261"),
    ],
)
def test_a_changed_code_goes_to_the_same_land_with_a_note(text, code):
    found = find_county(text)
    assert found.codes == {code}
    assert f"({code})" in found.notes[0]


def test_every_changed_code_leads_to_counties_that_exist():
    assert all(county(code).fips[:2] == old[:2] for old, (_, codes, _) in CHANGED.items() for code in codes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("09110", "Capitol Planning Region"),
        ("99999", "No county has the FIPS code 99999"),
        ("47", "not a FIPS code"),
        ("Campbell", "a county with its state"),
        ("Cambell, TN", "Did you mean Campbell County, TN"),
        ("Roanoke, VA", "Roanoke County, VA or Roanoke city, VA"),
    ],
)
def test_an_unknown_or_ambiguous_county_is_refused_by_name(text, cause):
    with pytest.raises(InputError, match=cause):
        find_county(text)


def test_a_list_may_mix_codes_and_names():
    text = "47013 1001.0,47001\nScott County, TN, Union County, TN; Morgan, Tennessee"
    assert find_counties(text).codes == {"47013", "01001", "47001", "47151", "47173", "47129"}


@pytest.mark.parametrize("code", ["47013", "02016", "51610", "36061", "48301", "60030", "66010"])
def test_the_rough_spread_keeps_everyone_inside_the_county(code):
    latitude, longitude, people = spread_people(code, county(code).population)
    assert people.sum() == county(code).population
    assert people.min() >= 0
    assert shapely.contains_xy(county(code).outline, longitude, latitude).all()
