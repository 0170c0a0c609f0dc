import csv
import hashlib
import json
import os
import subprocess
import sys

import numpy as np
import pytest

from mvdds_ops.errors import InputError
from stations.engine.command import main
from tests.factories import plain_flux
from tests.factories.borders import kml, mexico_points
from tests.factories.engine import SITE_TOML, WORKED_DISHES, ridge_road
from tests.fixtures.files import REFERENCE_DATA, ROOT

NONE = "latitude,longitude\n"
WORKED = "id,Lat,Long\n" + "".join(f"D{n},{dish[0]},{dish[1]}\n" for n, dish in enumerate(WORKED_DISHES))
ANTENNA_FILES = sorted(path.relative_to(REFERENCE_DATA) for path in REFERENCE_DATA.glob("antennas/*/*"))


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs `study` in a folder with the given files, and returns its exit status and what it printed."""
    monkeypatch.chdir(tmp_path)

    def command(*flags, site=SITE_TOML, **lists):
        (tmp_path / "site.toml").write_text(site)
        for name, text in lists.items():
            (tmp_path / f"{name}.csv").write_text(text)
        status = main(["site.toml", *(f"--{name}={name}.csv" for name in lists), *map(str, flags)])
        printed = capsys.readouterr().out
        return status, json.loads(printed) if "--json" in flags else printed

    return command


def read_rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("lists", "status", "verdict"),
    [
        ({"dbs": NONE, "ngso": NONE}, 0, "pass"),
        ({"dbs": WORKED, "ngso": NONE}, 1, "fail"),
        ({"dbs": WORKED}, 1, "fail"),
        ({"dbs": NONE}, 3, "incomplete"),
        ({"ngso": NONE}, 3, "incomplete"),
    ],
)
def test_the_exit_status_is_the_verdict(command, lists, status, verdict):
    found, summary = command("--json", **lists)
    assert (found, summary["verdict"]) == (status, verdict)


def test_the_json_has_the_documented_keys_and_the_files_hash(command):
    _, summary = command("--json", dbs=WORKED, ngso=NONE)
    assert (summary["haat_m"], summary["max_eirp_dbm_per_24mhz"]) == (None, pytest.approx(-0.38, abs=0.011))
    for name in ("eirp", "epfd", "pfd", "ngso_spacing", "border"):
        assert {"status", "value", "limit", "rule"} <= summary["checks"][name].keys()
    assert summary["sources"][1]["sha256"] == hashlib.sha256(WORKED.encode()).hexdigest()
    assert not {"licensed_area", "survey"} & summary["checks"].keys()


def test_the_text_leads_with_the_verdict_and_says_what_was_left_out(command):
    printed = " ".join(command(dbs=WORKED.replace("D0", "D\x1b0"), ngso=NONE)[1].split())
    assert printed.startswith("Ridge Road: FAIL") and "\x1b" not in printed
    assert "What to do: Lower the EIRP by 10.3" in printed
    assert "Left out, because they need stored records: whether the site is inside the licensed area" in printed


def test_receivers_out_has_a_row_for_each_dish_with_formulas_kept_as_text(command, tmp_path):
    listed = "id,latitude,longitude,Install Date,waiver_signed_on\n=1+1,35.955,-83.92,,\n,35.955,-83.92,4/2/2026,\n"
    listed += "c,35.955,-83.92,,2020-01-01\nd,35.92,-83.95,,\n"
    command("--receivers-out", "out.csv", site=f"dbs_notified_on = 2026-03-02\n{SITE_TOML}", dbs=listed)
    rows = read_rows(tmp_path / "out.csv")
    assert " ".join(rows[0]).startswith(
        "id distance_m epfd_dbw_m2_4khz limit_dbw_m2_4khz margin_db shielding_db status"
    )
    expected = [("'=1+1", "exceeds"), ("row 3", "not_of_record"), ("c", "waived"), ("d", "ok")]
    assert [(row["id"], row["status"]) for row in rows] == expected
    assert [float(value) for value in list(rows[0].values())[1:6]] == pytest.approx(
        [554.8, -158.02, -168.4, -10.38, 0], abs=0.01
    )


@pytest.mark.parametrize(
    ("as_of", "commenced", "status"),
    [("2027-03-01", "", "pass"), ("2027-03-02", "", "fail"), ("2028-01-01", "commenced_on = 2026-12-01", "pass")],
)
def test_ngso_spacing_is_judged_again_on_each_anniversary_without_operation(command, as_of, commenced, status):
    site, listed = (
        f"ngso_notified_on = 2026-03-02\n{commenced}\n{SITE_TOML}",
        "lat,lon,in_service_on\n35.97,-83.92,2026-09-01",
    )
    assert command("--json", "--as-of", as_of, site=site, ngso=listed)[1]["checks"]["ngso_spacing"]["status"] == status


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--receivers-out", "dbs.csv"], "uses that file for something else"),
        (["--receivers-out", "out.csv", "--pdf", "missing/study.pdf"], "Cannot write missing/study.pdf"),
        (["--pdf", "."], "it is a folder"),
        (["--dbs", "other.csv"], "--dbs takes one file"),
        (["--terrain", "nowhere", "--receivers-out", "out.csv"], "nowhere"),
    ],
)
def test_bad_arguments_are_refused_and_nothing_is_written(command, tmp_path, flags, message):
    with pytest.raises(InputError, match=message):
        command(*flags, dbs=WORKED)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["dbs.csv", "site.toml"]
    assert (tmp_path / "dbs.csv").read_text() == WORKED


def test_an_official_border_line_takes_the_place_of_the_built_in_one(command, tmp_path):
    (tmp_path / "official.kml").write_bytes(kml(mexico_points(0.002)))
    site = SITE_TOML.replace("35.96", "31.5").replace("-83.92", "-109.5")
    built_in, official = (command("--json", *flags, site=site)[1] for flags in ((), ("--borders", "official.kml")))
    nearer_km = built_in["checks"]["border"]["value"] - official["checks"]["border"]["value"]
    assert nearer_km == pytest.approx(0.002 * 110.9, abs=0.005)
    assert "official.kml" in official["sources"][-1]["name"]


def run_process(tmp_path, *arguments):
    environment = {**os.environ, "MVDDS_HOME": str(tmp_path / "home")}
    line = [sys.executable, "manage.py", "study", *map(str, arguments)]
    return subprocess.run(line, cwd=ROOT, env=environment, capture_output=True, text=True, check=False)


@pytest.mark.process
def test_the_example_passes_and_stores_nothing(tmp_path):
    done = run_process(
        tmp_path, "examples/site.toml", "--dbs", "examples/dbs.csv", "--ngso", "examples/ngso.csv", "--json"
    )
    assert (done.returncode, json.loads(done.stdout)["verdict"], done.stderr) == (0, "pass", "")
    assert not (tmp_path / "home").exists()


@pytest.mark.process
def test_bad_input_exits_2_with_its_place_and_no_traceback(tmp_path):
    (tmp_path / "dishes.csv").write_text("Lat,Long\n35.9,-83.9\n35.9,83.9\n")
    done = run_process(tmp_path, "examples/site.toml", "--dbs", tmp_path / "dishes.csv", "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("dishes.csv, row 3, column Long:") and "Traceback" not in done.stderr


@pytest.mark.reference
@pytest.mark.parametrize(
    ("name", "latitude", "longitude"), [("alameda.csv", 37.785, -122.26), ("portland_metro.csv", 45.445, -122.82)]
)
def test_real_address_points_are_studied_as_they_are(command, reference_data, tmp_path, name, latitude, longitude):
    site = SITE_TOML.replace("35.96", str(latitude)).replace("-83.92", str(longitude))
    status, _ = command("--dbs", reference_data / "geocoding" / name, "--receivers-out", "out.csv", site=site)
    given, rows = read_rows(reference_data / "geocoding" / name), read_rows(tmp_path / "out.csv")
    assert (status, len(rows), {row["limit_dbw_m2_4khz"] for row in rows}) == (1, len(given), {"-172.1"})
    spec = ridge_road(latitude=latitude, longitude=longitude)
    expected = [plain_flux.epfd(spec, float(row["LAT"]), float(row["LON"]), 275) for row in given[::20]]
    assert [float(row["epfd_dbw_m2_4khz"]) for row in rows[::20]] == pytest.approx(expected, abs=0.002)


@pytest.mark.reference
@pytest.mark.parametrize("pattern", ANTENNA_FILES, ids=lambda path: path.name)
def test_each_real_antenna_file_is_studied_and_never_beats_an_isotropic_one(command, reference_data, pattern):
    site = SITE_TOML.replace("35.96", "37.785").replace("-83.92", "-122.26")
    listed = "--json", "--dbs", reference_data / "geocoding" / "alameda.csv"
    real = command(*listed, site=site.replace('"sector"', json.dumps(str(reference_data / pattern))))[1]
    bare = command(*listed, site=site.replace("sector", "isotropic"))[1]
    lower_db = np.array([bare["checks"][name]["value"] - real["checks"][name]["value"] for name in ("epfd", "pfd")])
    assert ((lower_db >= -0.001) & (lower_db < 25)).all()
