import json
from datetime import date

import pytest
from django.core.management import call_command

from licenses.models.licensees import Licensee
from licenses.models.licenses import License
from mvdds_ops.core.records.actions import import_file
from mvdds_ops.errors import InputError
from stations.models.incumbents import Incumbent
from stations.queries.incumbents import incumbents_check
from stations.queries.specs import site_spec
from tests.factories.licenses import LicenseeFactory, LicenseFactory
from tests.factories.stations import SiteFactory
from tests.factories.uls import microwave_path, mvdds_license, uls_zip

pytestmark = pytest.mark.django_db

OTHER = mvdds_license(7, "WQZZ907", name="Other Wireless", frn="0000000007")


@pytest.fixture
def run(tmp_path, capsys):
    def run(records, *arguments):
        (path := tmp_path / "l_test.zip").write_bytes(uls_zip(records))
        call_command("import_uls", str(path), "--json", *arguments)
        return json.loads(capsys.readouterr().out)

    return run


def test_a_zip_gives_licensees_licenses_and_incumbents_once(run):
    records = mvdds_license() + mvdds_license(3, "WQZZ903") + microwave_path()
    first, second = run(records), run(records)
    assert [first[kind]["created"] for kind in ("licenses", "incumbents")] == [2, 1]
    assert [second[kind]["unchanged"] for kind in ("licenses", "incumbents")] == [2, 1]
    assert list(Licensee.objects.values_list("name", "frn")) == [("Example Wireless LLC", "0000000001")]
    stored = License.objects.values_list("market_code", "granted_on", "expires_on").get(call_sign="WQZZ901")
    assert stored == ("MVD061", date(2024, 7, 26), date(2034, 7, 26))
    assert Incumbent.objects.values_list("call_sign", "public_safety", "latitude").get() == ("WZZ902", True, 36.25)
    assert "pick its counties" in first["licenses"]["notes"][-1]


def test_a_dry_run_stores_nothing(run):
    assert run(mvdds_license() + microwave_path(), "--dry-run")["incumbents"]["created"] == 1
    assert (Licensee.objects.count(), Incumbent.objects.count()) == (0, 0)


@pytest.mark.parametrize("only", ["0000-0000-07", "wqzz907"])
def test_licenses_can_be_picked_by_registration_number_or_call_sign(run, only):
    notes = run(mvdds_license() + OTHER, "--only", only, "WQZZ999")["licenses"]["notes"]
    assert License.objects.get().call_sign == "WQZZ907"
    assert "The file has no active MVDDS license for WQZZ999." in notes


def test_a_licensee_is_known_by_its_registration_number(run):
    ours = LicenseeFactory(name="Our name", frn="0000000001", address="Our address")
    run(mvdds_license())
    assert License.objects.values_list("licensee", "licensee__address").get() == (ours.pk, "Our address")


def test_a_stored_license_keeps_its_dates_and_the_difference_is_named(run):
    LicenseFactory(call_sign="WQZZ901", granted_on=date(2014, 7, 26), licensee__frn="0000000001")
    notes = run(mvdds_license())["licenses"]["notes"]
    assert License.objects.values_list("granted_on", "expires_on").get() == (date(2014, 7, 26), date(2024, 7, 26))
    assert notes[-1] == "WQZZ901 was kept as it is, though the FCC's file shows an expiration on 2034-07-26."


def test_a_license_that_cannot_be_stored_stops_the_whole_file(run):
    records = mvdds_license() + OTHER + microwave_path()
    records[3][1][6] = "MVD999"
    with pytest.raises(InputError, match="WQZZ901: A market code"):
        run(records)
    assert (License.objects.count(), Incumbent.objects.count()) == (0, 0)


def test_an_unlikely_figure_does_not_lose_the_incumbent(run):
    records = microwave_path()
    records[5][1][18] = "999.0"
    assert "antenna gain (dBi) of 999.0 was left out" in run(records)["incumbents"]["notes"][-1]
    assert Incumbent.objects.get().gain_dbi is None


def test_a_canceled_incumbent_is_named_and_stays_protected(run):
    run(microwave_path())
    assert "until you delete them: WZZ902" in run(microwave_path(status="C"))["incumbents"]["notes"][-1]
    assert Incumbent.objects.count() == 1


@pytest.mark.parametrize("missing", [3, 6], ids=["receiver", "path"])
def test_a_public_safety_frequency_with_no_fixed_receiver_leaves_nearby_studies_incomplete(run, missing):
    records = microwave_path()
    del records[missing]
    assert "put at its transmitter" in " ".join(run(records)["incumbents"]["notes"])
    assert Incumbent.objects.values_list("latitude", "longitude").get() == (36, -84)
    assert incumbents_check(site_spec(SiteFactory()), None).status == "incomplete"

    Incumbent.objects.update(latitude=36.5)
    assert run(records)["incumbents"]["unchanged"] == 1
    assert Incumbent.objects.get().latitude == 36.5


def test_the_band_can_be_widened(run):
    assert run(microwave_path(mhz="6197.24"))["incumbents"]["created"] == 0
    assert run(microwave_path(mhz="6197.24"), "--band", "6000", "7000")["incumbents"]["created"] == 1


@pytest.mark.reference
def test_the_fccs_own_file_imports_with_the_band_widened(reference_data):
    path = reference_data / "uls" / "l_mw_tue_scrubbed.zip"
    import_file("uls_incumbents", path, options={"from_mhz": 10_700, "to_mhz": 10_800})
    assert Incumbent.objects.values_list("public_safety", "frequency_mhz").get(call_sign="KHF99") == (True, 10_705)
