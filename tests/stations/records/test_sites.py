from datetime import date

import pytest

from mvdds_ops.core.records.actions import export_csv, import_file
from mvdds_ops.errors import InputError
from stations.models.sites import Antenna, Site
from tests.factories.licenses import LicenseFactory
from tests.factories.patterns import AntennaPatternFactory, msi_text
from tests.factories.tables import import_text

pytestmark = pytest.mark.django_db

HEADER = (
    "call_sign,site,latitude,longitude,height_agl_m,eirp_dbm_per_24mhz,pattern,azimuth_deg,"
    "beamwidth_az_deg,beamwidth_el_deg,satellites_deg_west,dbs_notified_on,commenced_on\n"
)
TWO_SECTORS = (
    HEADER + "WQZZ900,Ridge,35 57 36 N,83 55 12 W,60,10,sector,0,90,12,101 119,,\n"
    "WQZZ900,Ridge,35.96,-83.92,55,8,Sector,180,90,12,,,\n"
)
ON_AIR = HEADER + "WQZZ900,Old,35.96,-83.92,60,10,omni,,,8,,2024-02-01,2024-06-03\n"


@pytest.fixture(autouse=True)
def license():
    return LicenseFactory(call_sign="WQZZ900")


def sites(text, **options):
    outcome = import_text("sites", text, **options)
    return outcome.created, outcome.updated, outcome.unchanged


def test_rows_with_one_name_are_the_antennas_of_one_site():
    assert sites(TWO_SECTORS) == (1, 0, 0)
    site = Site.objects.get()
    assert (site.status, site.imported, site.satellites_deg_west) == ("proposed", False, "101 119")
    assert list(site.antennas.values_list("name", "azimuth_deg", "height_agl_m")) == [("1", 0, 60), ("2", 180, 55)]


def test_an_antenna_number_that_a_spreadsheet_rewrote_adds_no_antenna():
    text = "call_sign,site,lat,lon,height_agl_m,eirp_dbm_per_24mhz,pattern,antenna\nWQZZ900,A,36,-84,9,5,omni,1"
    assert (sites(text), sites(f"{text}.0")) == ((1, 0, 0), (0, 0, 1))


def test_a_measured_dish_is_named_like_a_pattern_and_exports_by_its_name(tmp_path):
    start = "call_sign,site,lat,lon,height_agl_m,eirp_dbm_per_24mhz,pattern,dish_pattern\nWQZZ900,A,36,-84,9,5,omni,"
    (tmp_path / "dish.msi").write_text(msi_text("Dish 45"))
    (path := tmp_path / "sites.csv").write_text(f"{start}dish.msi")
    import_file("sites", path)
    assert Site.objects.get().measured_dish.name == "Dish 45"
    assert sites(export_csv("sites")) == sites(f"{start}dish 45") == (0, 0, 1)
    sites(f"{start}ITU-R bo 1443")
    assert Site.objects.values_list("dish_pattern", "measured_dish").get() == ("BO.1443", None)
    with pytest.raises(InputError, match=r"column dish_pattern: .* is not BO\.1213, BO\.1443 or one antenna"):
        sites(f"{start}BO.1234")


def test_the_required_columns_are_enough():
    header = "call_sign,site,latitude,longitude,height_agl_m,eirp_dbm_per_24mhz,pattern\n"
    assert sites(header + "wqzz900,A,36,-84,30,5,omni\nWQZZ900,B,36,-84,30,5,isotropic\n") == (2, 0, 0)


@pytest.mark.parametrize("text", [TWO_SECTORS, ON_AIR], ids=["proposed", "on the air"])
def test_the_same_file_and_its_export_change_nothing(text):
    sites(text)
    assert sites(text) == sites(export_csv("sites")) == (0, 0, 1)


def test_past_dates_load_as_imported_history():
    sites(ON_AIR)
    site = Site.objects.get()
    assert (site.status, site.commenced_on, site.imported) == ("operating", date(2024, 6, 3), True)


def test_an_import_changes_a_proposed_site_but_not_one_on_the_air():
    sites(TWO_SECTORS)
    assert sites(TWO_SECTORS.replace("55,8", "55,7")) == (0, 1, 0)
    sites(ON_AIR)
    with pytest.raises(InputError, match="row 2.*Propose a revision"):
        sites(ON_AIR.replace("60,10", "60,12"))
    assert Antenna.objects.get(site__name="Old").eirp_dbm_per_24mhz == 10


def test_an_ended_license_takes_its_history_but_no_new_site():
    LicenseFactory(call_sign="WQZZ100", granted_on=date(2004, 7, 26))
    assert sites(ON_AIR.replace("WQZZ900", "WQZZ100").replace("2024", "2006")) == (1, 0, 0)
    with pytest.raises(InputError, match="not in force"):
        sites(TWO_SECTORS.replace("WQZZ900", "WQZZ100"))


def test_a_pattern_is_found_in_the_catalog_by_name():
    pattern = AntennaPatternFactory()
    sites(HEADER + f"WQZZ900,A,36,-84,30,5,{pattern.name.upper()},90,,,,,\n")
    assert Antenna.objects.get().catalog_pattern == pattern
    assert sites(export_csv("sites")) == (0, 0, 1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("35.96,", "35.97,", "row 3, column latitude: An earlier row"),
        ("Sector", "horn.msi", "row 3, column pattern: .*catalog"),
        ("Sector,180", "Sector,", "row 3, column azimuth_deg"),
        ("Sector,180", "Sector,400", "row 3, column azimuth_deg"),
        ("WQZZ900", "WQZZ999", "row 2, column call_sign"),
    ],
)
def test_a_fault_is_named_and_nothing_is_stored(old, new, message):
    with pytest.raises(InputError, match=message):
        sites(TWO_SECTORS.replace(old, new))
    assert not Site.objects.exists()


def test_the_command_takes_a_vendor_file_beside_the_list_and_an_upload_does_not(tmp_path):
    text = HEADER + f"WQZZ900,Ridge,35.96,-83.92,60,10,{tmp_path}/horn.msi,180,,,,,\n"
    (tmp_path / "horn.msi").write_text(msi_text("Horn"))
    with pytest.raises(InputError, match="catalog"):
        sites(text)
    (path := tmp_path / "sites.csv").write_text(text.replace(f"{tmp_path}/", ""))
    assert [import_file("sites", path).created for _ in range(2)] == [1, 0]
    assert Antenna.objects.get().catalog_pattern.name == "Horn"
    (tmp_path / "horn.msi").write_text(msi_text("Horn", width_az_deg=120))
    assert import_file("sites", path).updated == 1
    assert Antenna.objects.get().catalog_pattern.name.startswith("Horn (")
