from datetime import date

import pytest

from mvdds_ops.errors import InputError
from mvdds_ops.radio.dishes import MeasuredDish
from stations.engine.inputs import Order
from stations.engine.site_file import read_site_file
from tests.factories.engine import SITE_TOML, ridge_road
from tests.factories.patterns import msi_text


@pytest.fixture
def read(tmp_path):
    def read(text=SITE_TOML, encoding="utf-8"):
        (tmp_path / "site.toml").write_bytes(text.encode(encoding))
        return read_site_file(tmp_path / "site.toml")

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_documented_file_reads_in_any_usual_encoding(read, encoding):
    assert read(SITE_TOML.replace("\n", "\r\n"), encoding).site == ridge_road()


def test_no_break_spaces_from_a_web_page_are_spaces(read):
    assert read(SITE_TOML.replace(" ", "\xa0")).site == ridge_road()


def test_a_file_that_is_not_utf_8_is_read_as_windows_1252_and_says_so(read):
    file = read(SITE_TOML.replace("Ridge Road", "Peña Road"), "cp1252")
    assert file.site.name == "Peña Road"
    assert ["site.toml" in note and "Windows-1252" in note for note in file.notes] == [True]


def test_the_interference_factor_cannot_be_a_credit(read):
    with pytest.raises(InputError, match="interference_factor_db: -0.1 is out of range"):
        read(f"{SITE_TOML}[assumptions]\ninterference_factor_db = -0.1\n")


def test_degrees_minutes_feet_and_zeros_are_read_as_meant(read):
    text = SITE_TOML.replace("35.96", '"35 57 36 N"').replace("-83.92", '"83:55:12W"').replace("= 180", "= 0")
    site = read(text.replace("height_agl_m = 60", "height_agl_ft = 100").replace("= 270", "= 0")).site
    assert (site.latitude, site.longitude, site.ground_elevation_m) == pytest.approx((35.96, -83.92, 0))
    assert (site.antennas[0].height_agl_m, site.antennas[0].azimuth_deg) == pytest.approx((30.48, 0))


def test_dates_assumptions_and_orders_are_read(read):
    file = read(
        f'dbs_notified_on = 2026-03-02\nngso_notified_on = "3/4/2026"\n{SITE_TOML}'
        '[assumptions]\ndish_pattern = "BO.1443"\nsatellites_deg_west = [101, 110]\ninterference_factor_db = 0\n'
        '[[orders]]\nlimit = "eirp"\nvalue = 20\ncitation = "DA 10-1103"\n'
    )
    chosen = file.site.assumptions
    assert (file.dbs_notified_on, file.ngso_notified_on) == (date(2026, 3, 2), date(2026, 3, 4))
    assert (chosen.dish_pattern, chosen.satellites_deg_west, chosen.interference_factor_db) == (
        "BO.1443",
        (101, 110),
        0,
    )
    assert file.orders == (Order("eirp", 20, "DA 10-1103"),)


def test_a_vendor_file_is_found_beside_the_site_file_and_hashed(read, tmp_path):
    (tmp_path / "panel.msi").write_text(msi_text())
    file = read(SITE_TOML.replace('"sector"', '"panel.msi"') + '[assumptions]\ndish_pattern = "panel.msi"\n')
    assert file.site.antennas[0].pattern.gain_db(45, 0) == pytest.approx(-3, abs=0.1)
    assert isinstance(file.site.assumptions.dish, MeasuredDish)
    assert [source.name for source in file.sources] == ["panel.msi"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("-83.92", "83.92", "site.toml, key longitude: .*outside the United States"),
        ("35.96", "nan", "key latitude"),
        ("35.96", "true", "key latitude"),
        ("latitude = 35.96", "", "key latitude: It is missing"),
        ("downtilt_deg", "downtlit_deg", "antenna 1, key downtlit_deg: .*Did you mean downtilt_deg"),
        ("height_agl_m", "height", "key height: .*Did you mean height_agl_m"),
        ("eirp_dbm_per_24mhz", "power", "key power: .*Did you mean eirp_dbm_per_24mhz"),
        ("= 60", "= -5", "key height_agl_m: -5 is out of range"),
        ("= 60", "= 60\nheight_agl_ft = 60", "Keep one of them"),
        ("= 10", "= inf", "key eirp_dbm_per_24mhz: inf is out of range"),
        ("= 10", "= true", "True is not a number"),
        ("= 90", "= 0", "key beamwidth_az_deg: 0 is out of range"),
        ("azimuth_deg = 180", "", "key azimuth_deg: It is missing"),
        ("beamwidth_el_deg = 12", "", "key beamwidth_el_deg: It is missing"),
        ('"sector"', '"sectr"', "'sectr' is not sector, omni, isotropic or a file"),
        ('"sector"', '"a\\u0000b"', "key pattern"),
        ("[[antennas]]", "[antennas]", "key antennas: .*double square brackets"),
        ("= 12", "= 12\ndbs_notified_on = 2026-03-02", "antenna 1, key dbs_notified_on: There is no such key here"),
        ("= 12", "= 12\n[assumptions]\nsatellites_deg_west = []", "at least one satellite"),
        ("= 12", "= 12\n[assumptions]\nsatellites_deg_west = [-101]", "degrees west"),
        ("= 12", "= 12\n[assumptions]\ndish_diameter_m = 45", "key dish_diameter_m: 45 is out of range"),
        ("= 270", "= 270\nhaat_m = 80", "key haat_source: It is missing"),
        ("= 270", "= 270\ndbs_notified_on = 5", "key dbs_notified_on"),
        ("= 12", '= 12\nemission_designator = "wide"', "key emission_designator: .*as in 24M0G7W"),
        ("= 12", '= 12\n[[orders]]\nlimit = "power"\nvalue = 20\ncitation = "DA 1"', "'power' is not one of eirp"),
        ("= 270", "= 270\nassumptions = 5", "key assumptions: It must be one section"),
        ("= 270", "= 270\nlowest_frequency_mhz = 12700", "key lowest_frequency_mhz: It must be below"),
        ('"Ridge Road"', "Ridge Road", "site.toml: the file is not valid TOML.*line 1"),
    ],
)
def test_a_fault_is_named_with_its_place(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(SITE_TOML.replace(old, new))


def test_every_fault_is_reported_at_once(read):
    with pytest.raises(InputError) as raised:
        read(SITE_TOML.replace("= 60", "= -1").replace("= 180", "= 400").replace("35.96", "95"))
    assert len(str(raised.value).splitlines()) == 3


@pytest.mark.parametrize(("designator", "studied_mhz"), [("6M00G7W", 6), ("24M0G7W", 24), ("36M0G7W", 24)])
def test_an_antenna_is_studied_no_wider_than_its_emission_designator(read, designator, studied_mhz):
    file = read(f'{SITE_TOML}emission_designator = "{designator}"\n')
    assert file.site.antennas[0].occupied_bandwidth_mhz == studied_mhz
    assert any("allows only 6 MHz" in note for note in file.notes) is (studied_mhz == 6)


def test_a_file_may_have_64_antennas_and_one_megabyte(read):
    antenna = SITE_TOML[SITE_TOML.index("[[antennas]]") :]
    assert len(read(SITE_TOML + antenna * 63).site.antennas) == 64
    with pytest.raises(InputError, match="limit of 64"):
        read(SITE_TOML + antenna * 64)
    assert read(SITE_TOML.ljust(2**20, "#")).site == ridge_road()
    with pytest.raises(InputError, match="limit of 1 MB"):
        read(SITE_TOML.ljust(2**20 + 1, "#"))


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match="Cannot read .*gone.toml"):
        read_site_file(tmp_path / "gone.toml")
