import json
import socket
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest
import requests

from mvdds_ops import system
from mvdds_ops.errors import InputError
from tests.installation import ROOT, Installation, processes_of, wait_for

pytestmark = pytest.mark.process


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The command from a wheel, in an environment that borrows this one's libraries but not the checkout."""
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True)
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder / "env"], check=True)
    (packages,) = folder.glob("env/lib/*/site-packages")
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    pip = [folder / "env/bin/python", "-m", "pip", "install", "--quiet", "--no-deps", "--no-index"]
    subprocess.run([*pip, *folder.glob("*.whl")], check=True)
    return [str(folder / "env/bin/mvdds-ops")]


def test_the_installed_study_command_stores_nothing(installed, tmp_path):
    installation, examples = Installation(tmp_path, command=installed, embedded=True), ROOT / "examples"
    done = installation.run("study", examples / "site.toml", "--json", "--pdf", "study.pdf", status=3)
    assert json.loads(done.stdout)["verdict"] == "incomplete"  # no lists were given
    assert sorted(path.name for path in tmp_path.iterdir()) == ["study.pdf"]


def test_the_installed_product_serves_the_demo_runs_a_study_and_stops_on_ctrl_c(installed, tmp_path):
    installation = Installation(tmp_path, command=installed)
    with installation.serving("--demo") as server:
        session, api = server.sign_in(), server.api()
        wait_for(lambda: server.health()["status"] == "ok", "every part")
        for path in ("/admin/", "/static/core/theme.css", "/static/admin/css/base.css", "/sites/", "/api/docs/"):
            assert session.get(server.url + path, allow_redirects=False).status_code == 200, path
        assert 'lang="es"' in requests.get(f"{server.url}/complaints/new/", headers={"Accept-Language": "es"}).text
        assert "URLconf" not in requests.get(f"{server.url}/nowhere/").text
        for name, verdict in [("Cross Mountain", "pass"), ("La Follette Downtown", "fail")]:
            (site,) = api("GET", "sites/", params={"name": name}).json()["results"]
            assert api("GET", "studies/", params={"site": site["id"]}).json()["results"][-1]["verdict"] == verdict
        job = api("POST", f"sites/{site['id']}/actions/study/").json()["result"]
        wait_for(lambda: api("GET", job).json()["status"] in ("done", "failed"), "the study")
        assert api("GET", job).json()["status"] == "done"
        installation.run("backup", "demo.zip")
        assert server.stop() == 0
    assert processes_of(installation.home) == {}
    assert "Traceback" not in server.log.read_text()

    # The demo has every kind of record, so it also shows that a backup taken while running holds them whole.
    restored = Installation(tmp_path / "restored", embedded=True)
    restored.run("restore", tmp_path / "demo.zip")
    restored.run("backup", "again.zip")
    before, after = (hashes(path) for path in (tmp_path / "demo.zip", restored.folder / "again.zip"))
    assert any(name.startswith("files/stations.study/") for name in before)
    if not installation.redis:  # PostgreSQL reorders the keys of JSON, and SQLite keeps fewer zeros in a decimal
        assert after == before
    assert restored.run("deadlines", "--json").stdout == installation.run("deadlines", "--json").stdout


def hashes(path):
    return json.loads(zipfile.ZipFile(path).read("manifest.json"))["sha256"]


def test_a_port_in_use_is_named(with_a_site):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert (
            "Choose another with --port"
            in with_a_site().run("serve", "--port", taken.getsockname()[1], status=2).stderr
        )


def test_the_deployment_check_is_clean_behind_https(tmp_path):
    installation = Installation(tmp_path, MVDDS_BASE_URL="https://mvdds.example.com", MVDDS_PROXY_COUNT="1")
    assert "no issues" in installation.run("check", "--deploy", "--fail-level", "WARNING").stdout


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("MVDDS_REQUIRE_MFA", "ture"),
        ("MVDDS_PROXY_COUNT", "one"),
        ("MVDDS_BASE_URL", "mvdds.example.com"),
        ("MVDDS_TIME_ZONE", "Eastern"),
        ("MVDDS_STORAGE", "{BACKEND: x}"),
        ("MVDDS_STORAGE", '{"BACKEND": "not_installed.Storage"}'),
        ("DATABASE_URL", "mysql://mvdds:secret@127.0.0.1/mvdds"),
        ("EMAIL_URL", "mvdds:secret@127.0.0.1"),
    ],
)
def test_a_setting_that_cannot_be_used_is_named_without_its_password(tmp_path, name, value):
    message = Installation(tmp_path, embedded=True, **{name: value}).run("check", status=2).stderr
    assert (name in message, "secret" in message) == (True, False)


def test_each_installation_has_its_own_private_key(tmp_path):
    keys = []
    for name in "ab":
        installation = Installation(tmp_path / name, embedded=True)
        assert "import_records" in installation.run("help").stdout
        keys.append(installation.home / "secret_key")
    assert keys[0].read_text() != keys[1].read_text()
    assert keys[0].stat().st_mode & 0o077 == 0


@pytest.mark.parametrize(
    ("platform", "command"), [("linux", "apt-get install gdal-bin"), ("darwin", "brew install gdal")]
)
def test_a_missing_library_gets_the_command_that_installs_it(monkeypatch, platform, command):
    monkeypatch.setattr(system, "find_library", lambda name: None)
    monkeypatch.setattr(system, "HOMEBREW_LIBRARIES", [Path("/nowhere")])
    monkeypatch.setattr(system.sys, "platform", platform)
    with pytest.raises(InputError, match=command):
        system.library_path("gdal", "GDAL")
