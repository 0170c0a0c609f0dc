import csv
from collections import defaultdict
from datetime import date
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from licenses.first_start import prepare
from licenses.models.borders import BorderFile
from licenses.models.counties import County
from licenses.models.licensees import Licensee
from licenses.models.licenses import License
from licenses.queries.area import licenses_at
from licenses.queries.borders import stored_borders
from licenses.queries.county_lists import read_county_list
from mvdds_ops.atlas.county_names import find_counties
from mvdds_ops.core.records.actions import export_csv
from mvdds_ops.core.templatetags.ui import action_url
from mvdds_ops.errors import InputError
from tests.factories.borders import kml, mexico_points
from tests.factories.licenses import LicenseeFactory, LicenseFactory
from tests.factories.tables import import_text

pytestmark = pytest.mark.django_db
HEADER = "call_sign,licensee,market_code,granted_on,counties"
MARKETS = (
    b"STATE,COUNTY,STATEFP,CNTYFP,DMA\nFL ,Dade  ,12,25,MIAMI  \nFL ,Broward,12,11,MIAMI\nTN,Knox,47,93,KNOXVILLE\n"
)


@pytest.fixture
def acme():
    return LicenseeFactory(name="Acme")


def test_the_first_start_loads_every_county_once(django_assert_num_queries):
    prepare()
    assert County.objects.count() == 3233
    assert str(County.objects.get(boundary__contains="POINT(-83.92 35.96)")) == "Knox County, TN"
    with django_assert_num_queries(1):
        prepare()


def test_a_registration_number_gets_back_its_leading_zeros():
    import_text("licensees", "name,frn\nAcme,12345678\nBeta,0012-3456-79\n")
    assert list(Licensee.objects.values_list("frn", flat=True)) == ["0012345678", "0012345679"]


def test_a_license_loads_with_its_defaults_and_notes_each_retired_code(acme):
    outcome = import_text("licenses", f"{HEADER}\nwqzz900,ACME,61,2/29/2020,1001 12025\n")
    license = License.objects.get()
    assert (license.call_sign, license.market_code, license.county_codes()) == ("WQZZ900", "MVD061", ["01001", "12086"])
    assert (license.expires_on, license.tracked_from) == (date(2030, 2, 28), date(2020, 2, 29))
    assert any("12025 (Dade County)" in note for note in outcome.notes)
    assert "12025 (Dade County)" in license.notes
    assert list(licenses_at(25.77, -80.3)) == [license]


@pytest.mark.parametrize("kind", ["licensees", "licenses"])
def test_an_export_imports_again_unchanged(kind):
    LicenseFactory(counties=["01001", "01003"], gross_bid_usd="1234.50", bidding_credit_percent=35)
    outcome = import_text(kind, export_csv(kind))
    assert (outcome.created, outcome.updated, outcome.unchanged) == (0, 0, 1)


def test_an_empty_expiry_does_not_undo_a_stored_one_and_a_corrected_grant_moves_derived_dates(acme):
    import_text("licenses", f"{HEADER},expires_on\nWAAA1,Acme,1,2004-07-26,,2034-07-26\nWAAA2,Acme,1,2020-01-01,,\n")
    import_text("licenses", f"{HEADER},expires_on\nWAAA1,Acme,1,2004-07-26,,\nWAAA2,Acme,1,2019-01-01,,\n")
    assert [str(row.expires_on) for row in License.objects.all()] == ["2034-07-26", "2029-01-01"]


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("WAAA2,Acme,MVD215,2020-01-01,47013", "row 3, column market_code"),
        ("WAAA2,Nobody,MVD001,2020-01-01,47013", "row 3, column licensee"),
        ("WAAA2,Acme,MVD001,2020-01-01,47013 09110", "row 3, column counties.*Capitol Planning Region"),
        ("WAAA1,Acme,MVD001,2020-01-01,47001", "row 3, column counties.*other counties"),
    ],
)
def test_one_bad_row_loads_nothing(acme, row, fault):
    with pytest.raises(InputError, match=fault):
        import_text("licenses", f"{HEADER}\nWAAA1,Acme,MVD001,2020-01-01,47013\n{row}\n")
    assert not License.objects.exists()


@pytest.mark.parametrize(
    "content",
    [
        b"47013\r\n47001\r\n",
        b"FIPS,Name\n47013.0,a\n47001,b\n",
        b"County,State\nCampbell,TN\nAnderson County,Tennessee\n",
    ],
)
def test_a_county_list_may_give_codes_or_names(content):
    assert find_counties(read_county_list(BytesIO(content))).codes == {"47013", "47001"}


def test_a_list_of_several_markets_needs_one_named():
    with pytest.raises(InputError, match="2 markets could be meant"):
        read_county_list(BytesIO(MARKETS))


def test_a_market_spelled_two_ways_keeps_all_its_counties():
    content = b"fips,DMAINDEX,DMA\n51003,186,CHARLOTTESVILLE (VA)\n51540,186,CHARLOTTESVILLE\n47093,61,KNOXVILLE\n"
    for market in ("Charlottesville", "186"):
        assert read_county_list(BytesIO(content), market) == ["51003", "51540"]


def test_staff_set_the_area_from_a_market_list(admin_client, admin_user):
    license = LicenseFactory()
    form = {"counties": "47093", "county_file": SimpleUploadedFile("markets.csv", MARKETS), "county_market": "miami"}
    assert admin_client.post(action_url(license, "set-counties"), form).status_code == 302
    assert license.county_codes() == ["12011", "12086"]
    change = license.history.first()
    assert (change.history_user, change.history_change_reason) == (
        admin_user,
        "Counties added 12011 12086, removed 47093",
    )


def test_an_official_border_line_is_checked_and_then_used(admin_client):
    url = reverse("admin:licenses_borderfile_add")
    refused = admin_client.post(url, {"document": SimpleUploadedFile("part.kml", kml(mexico_points()[:900]))})
    assert "is missing near" in refused.text
    admin_client.post(url, {"document": SimpleUploadedFile("whole.kml", kml(mexico_points()))})
    assert BorderFile.objects.get().countries == "Mexico"
    assert "Mexico: the imported line whole.kml" in stored_borders().sources


@pytest.mark.one_database
@pytest.mark.reference
def test_every_real_market_list_loads_with_each_retired_code_accounted_for(acme, reference_data):
    path, markets = reference_data / "dma" / "county_dma.csv", defaultdict(set)
    with path.open() as file:
        for row in csv.DictReader(file):
            markets[row["DMAINDEX"]].add(f"{int(row['STATEFP'])}{int(row['CNTYFP']):03}")
    lines = [f"WDMA{n:03},Acme,{n},2024-01-15,{' '.join(codes)}" for n, codes in enumerate(markets.values(), 1)]
    outcome = import_text("licenses", "\n".join([HEADER, *lines]))
    assert outcome.created == len(markets) == 209
    retired = sorted(note.split()[1] for note in outcome.notes if "is read as" in note)
    assert retired == ["12025", "46113", "51515", "51560", "51780"]
    # Three cities joined counties that are also listed.
    assert County.objects.filter(holdings__isnull=False).distinct().count() == len(set().union(*markets.values())) - 3
    assert set(read_county_list(path, "roanoke-lynchburg")) == markets["67"]
