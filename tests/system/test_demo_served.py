"""The product as a wheel installs it, serving the demo. The demo is slow to build, so these tests share one."""

import json
import os
import subprocess
import sys
import sysconfig
import zipfile

import pytest
import requests

from tests.installation import ROOT, Installation, processes_of, wait_for
from tests.system.manual import run_the_manual

pytestmark = pytest.mark.process

# Raise it for a longer hunt.
EXAMPLES = os.environ.get("MVDDS_FUZZ_EXAMPLES", "3")
# Ids that exist, so that requests get past the look-up. The demo numbers each kind of record from 1.
CONFIG = '[parameters]\n"path.id" = "1"\n'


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


@pytest.fixture(scope="module")
def demo(installed, tmp_path_factory):
    return Installation(tmp_path_factory.mktemp("demo"), command=installed)


def test_the_installed_product_serves_the_demo_runs_a_study_and_stops_on_ctrl_c(demo):
    installation, tmp_path = demo, demo.folder
    with installation.serving("--demo", web_workers=2) as server:
        first = workers(installation)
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
        # The demo's complaints made the quick worker grow, so it gives way to a fresh one.
        wait_for(lambda: workers(installation) not in (first, []), "a fresh worker", 60)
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
    assert restored.run("deadlines", "--json").stdout == installation.run("deadlines", "--json").stdout != "[]\n"


def workers(installation):
    return [pid for pid, name in processes_of(installation.home).items() if name == "mvdds-quick"]


@pytest.fixture(scope="module")
def server(demo):
    demo.environment["MVDDS_API_REQUESTS_PER_MINUTE"] = "1000000"
    with demo.serving("--demo", "--only", "web") as server:
        yield server


def test_each_command_in_the_docs_runs(demo, server, tmp_path):
    run_the_manual(demo, server, tmp_path)


def hashes(path):
    return json.loads(zipfile.ZipFile(path).read("manifest.json"))["sha256"]


def test_no_request_is_a_server_error(demo, server, tmp_path):
    """Schemathesis sends each operation in the schema valid and invalid requests. It comes last, since it deletes."""
    (tmp_path / "schemathesis.toml").write_text(CONFIG)
    token = demo.run("api_token", "admin").stdout.strip()
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/api/schema/"]
    options = ["--checks=not_a_server_error", "--phases=fuzzing", f"--max-examples={EXAMPLES}", "--seed=1"]
    options += ["--suppress-health-check=all", "--no-shrink", "--request-timeout=300", "--max-redirects=0"]
    # Deleting comes last, or it would take away the records that the other requests name.
    for methods in ("--exclude-method=DELETE", "--include-method=DELETE"):
        done = subprocess.run(
            [*command, *options, methods, f"--header=Authorization: Bearer {token}"],
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout[-20_000:] + done.stderr + server.log.read_text()[-20_000:]
        print(done.stdout[-1500:])
    assert "Traceback" not in server.log.read_text()
