from datetime import date

import numpy as np
import pytest

from mvdds_ops.core.documents import new_file
from mvdds_ops.core.records.actions import export_csv
from mvdds_ops.errors import InputError
from stations.actions.studies import study_site
from stations.queries.incumbents import agreements_signed, incumbents_check
from stations.queries.specs import site_spec
from stations.queries.studies import is_stale, what_changed
from tests.factories.ground import ground
from tests.factories.neighbors import IncumbentFactory, vouch_for_incumbents
from tests.factories.stations import SiteFactory
from tests.factories.tables import import_text

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("no_study_pdf")]

# Against 10 dBm, the factory's link has C/I = its EIRP - 10 + 6.02 (twice the distance) + 47 (the site is behind it).
EIRP_FOR_90_DB, EIRP_FOR_56_DB = 46.98, 12.98


@pytest.fixture(autouse=True)
def complete_list():
    return vouch_for_incumbents()


def check(terrain=None, **fields):
    return incumbents_check(site_spec(SiteFactory(antenna__pattern="isotropic", **fields)), terrain)


@pytest.mark.parametrize(("extra_db", "status"), [(0.05, "pass"), (-0.05, "fail")])
@pytest.mark.parametrize(("highest_mhz", "eirp", "limit"), [(12_700, EIRP_FOR_90_DB, 90), (12_440, EIRP_FOR_56_DB, 56)])
def test_public_safety_needs_90_db_on_the_same_channel_and_56_db_beside_it(highest_mhz, eirp, limit, extra_db, status):
    IncumbentFactory(transmitter_eirp_dbm=eirp + extra_db)
    found = check(highest_frequency_mhz=highest_mhz)
    assert (found.status, found.limit, found.margin) == (status, limit, pytest.approx(extra_db, abs=0.01))


def test_a_ridge_can_make_up_the_shortfall():
    IncumbentFactory(transmitter_eirp_dbm=EIRP_FOR_90_DB - 15, height_agl_m=30)
    terrain = ground(lambda north, east: np.where(abs(north + 5000) < 300, 700, 270), 35.96, -83.92)
    assert check(terrain).margin == pytest.approx(5, abs=0.01)


@pytest.mark.parametrize(("agreed_db", "status"), [(69.9, "pass"), (70.1, "fail")])
def test_the_newest_agreed_ratio_holds_for_its_own_site_and_link(agreed_db, status):
    link = IncumbentFactory(transmitter_eirp_dbm=EIRP_FOR_90_DB - 20)
    site, other_site = SiteFactory.create_batch(2, antenna__pattern="isotropic")
    before = study_site(site)
    for signed_on, ratio_db in [(date(2024, 1, 2), agreed_db), (date(2024, 1, 1), 10)]:
        letter = new_file("agreement.pdf", b"signed")
        site.incumbent_agreements.create(incumbent=link, signed_on=signed_on, agreed_ci_db=ratio_db, document=letter)
    assert what_changed(before) == ["the agreements with incumbents"]
    found = study_site(site).checks["incumbents"]
    assert (found["status"], found["limit"]) == (status, agreed_db)
    assert "as agreed on 2024-01-02" in found["details"][0]
    assert incumbents_check(site_spec(other_site), None, agreements_signed(other_site, site.today())).limit == 90
    IncumbentFactory(transmitter_eirp_dbm=EIRP_FOR_90_DB - 1)
    assert study_site(site).checks["incumbents"]["status"] == "fail"


def test_a_public_safety_link_holds_down_the_highest_lawful_power():
    IncumbentFactory(transmitter_eirp_dbm=EIRP_FOR_90_DB - 12)
    study = study_site(SiteFactory(antenna__pattern="isotropic"))
    assert (study.max_eirp_dbm_per_24mhz, study.result["binding"]["limit"]) == (
        pytest.approx(-2, abs=0.02),
        "incumbents",
    )


def test_an_unknown_wanted_signal_is_incomplete():
    IncumbentFactory()
    IncumbentFactory(transmitter_eirp_dbm=None)
    assert check().status == "incomplete"


def test_other_incumbents_are_listed_only_and_other_bands_are_ignored():
    IncumbentFactory(call_sign="KXYZ1", public_safety=False, transmitter_eirp_dbm=0)
    IncumbentFactory(frequency_mhz=6175, transmitter_eirp_dbm=0)
    found = check()
    assert found.status == "pass"
    assert found.details == ("KXYZ1 path 1, 12,450 MHz (20.0 km): not public safety, so not entitled to protection.",)


@pytest.mark.one_database
@pytest.mark.parametrize("links", [[], [{"latitude": 45, "longitude": -69}], [{"transmitter_eirp_dbm": 70}]])
def test_a_list_is_no_pass_until_it_is_recorded_as_complete(complete_list, links, admin_client):
    complete_list.delete()
    for fields in links:
        IncumbentFactory(**fields)
    study = study_site(site := SiteFactory(antenna__pattern="isotropic"))
    assert study.checks["incumbents"]["status"] == "attention"
    add = "/admin/stations/incumbentlist/add/"
    assert add in admin_client.get(study.get_absolute_url()).text
    assert add in admin_client.get("/admin/stations/incumbent/").text
    assert "in the future" in admin_client.post(add, {"source": "l_micro.zip", "listed_on": "2200-01-01"}).text
    assert not is_stale(study)
    admin_client.post(add, {"source": "l_micro.zip", "listed_on": (today := site.today())})
    assert f"l_micro.zip, as of {today}" in admin_client.get("/admin/stations/incumbent/").text
    assert what_changed(study) == ["the point-to-point incumbents"]
    found = study_site(site).checks["incumbents"]
    assert (found["status"], f"complete on {today}" in found["summary"]) == ("pass", True)


def test_a_new_incumbent_outdates_the_study_and_fails_it_even_on_a_partial_list(complete_list):
    complete_list.delete()
    study = study_site(site := SiteFactory())
    outcome = import_text("incumbents", "call_sign,public_safety,frequency_mhz,lat,lon\nWXYZ1,no,12450,36,-84\n")
    assert "as partial" in outcome.notes[-1]
    IncumbentFactory(transmitter_eirp_dbm=0)
    assert is_stale(study)
    assert study_site(site).verdict == "fail"


def test_an_export_imports_again_unchanged_and_a_far_end_with_no_sign_is_refused():
    header = "Call Sign,Public Safety,frequency_mhz,Lat,Lon,transmitter_latitude,transmitter_longitude\n"
    assert import_text("incumbents", f"{header}wxyz1,yes,12450,36.1,-84.2,36 15 00 N,84 06 00 W\n").created == 1
    assert import_text("incumbents", export_csv("incumbents")).unchanged == 1
    with pytest.raises(InputError, match="row 2.*transmitter_longitude"):
        import_text("incumbents", f"{header}WXYZ2,yes,12450,36.1,-84.2,36.25,84.1\n")
