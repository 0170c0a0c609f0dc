"""The product as docs/deployment.md sets it up: behind the example nginx site, and on more than one machine."""

import json
import shutil
import subprocess
from contextlib import contextmanager, suppress

import pytest
import requests

from tests.installation import POSTGIS_URL, ROOT, Installation, add_site, free_port, wait_for

pytestmark = pytest.mark.process

NGINX = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
TEMPORARY = "".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))


@contextmanager
def example_site(folder, port, product_url):
    """Yields a session that trusts the site's certificate."""
    keys = ["-newkey", "rsa:2048", "-nodes", "-keyout", "privkey.pem", "-out", "fullchain.pem"]
    names = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"]
    subprocess.run(["openssl", "req", "-x509", *keys, *names], cwd=folder, check=True, capture_output=True)
    site = (ROOT / "examples/deploy/nginx.conf").read_text()
    for shipped, here in {
        "/etc/letsencrypt/live/mvdds.example.com": str(folder),
        "mvdds.example.com": "localhost",
        "listen 80": f"listen 127.0.0.1:{free_port()}",
        "listen 443": f"listen 127.0.0.1:{port}",
        "listen [": "# listen [",
        "http://127.0.0.1:8000": product_url,
    }.items():
        assert shipped in site
        site = site.replace(shipped, here)
    alone = "daemon off; master_process off; pid nginx.pid; events {}"
    (folder / "nginx.conf").write_text(f"{alone} http {{ access_log off; {TEMPORARY}\n{site}}}")
    session = requests.Session()
    session.trust_env, session.verify = False, str(folder / "fullchain.pem")

    def answers():
        assert nginx.poll() is None
        with suppress(requests.ConnectionError):
            return session.get(f"https://localhost:{port}/admin/login/").ok

    with subprocess.Popen([NGINX, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as nginx:
        try:
            wait_for(answers, "nginx", 60)
            yield session
        finally:
            nginx.terminate()


@pytest.mark.skipif(not NGINX, reason="needs nginx")
def test_staff_sign_in_and_programs_upload_through_the_example_site(with_a_site, tmp_path):
    port = free_port()
    url = f"https://localhost:{port}"
    installation = with_a_site(MVDDS_BASE_URL=url, MVDDS_PROXY_COUNT="1")
    with installation.serving("--only", "web") as server, example_site(tmp_path, port, server.url) as session:
        token = {"Authorization": f"Bearer {installation.run('api_token', 'admin').stdout.strip()}"}
        # Past the 1 MB that nginx allows by itself.
        files = {"file": ("licensees.csv", "name\nAnother Co\n" + "\n" * 1_100_000)}
        assert session.post(f"{url}/api/v1/imports/licensees/", files=files, headers=token).json()["created"] == 1
        assert session.get(f"{url}/api/v1/", headers=token).json()["sites"].startswith("https://localhost")

        form = {"username": "admin", "password": server.password, "csrfmiddlewaretoken": session.cookies["csrftoken"]}
        page = session.post(f"{url}/admin/login/", form, headers={"Origin": url})
        assert "totp" in page.url
        assert "max-age" in page.headers["Strict-Transport-Security"]
        assert {cookie.name for cookie in session.cookies if cookie.secure} == {"csrftoken", "sessionid"}


@pytest.mark.services
@pytest.mark.skipif(not POSTGIS_URL, reason="machines share PostGIS and Redis")
def test_a_worker_elsewhere_needs_only_the_database_broker_and_storage(set_up, tmp_path):
    storage = {"BACKEND": "tests.system.remote_storage.RemoteStorage", "OPTIONS": {"location": str(tmp_path / "store")}}
    add_site(first := set_up(MVDDS_STORAGE=json.dumps(storage)))
    servers = {name: first.environment[name] for name in ("DATABASE_URL", "CELERY_BROKER_URL")}
    second = Installation(tmp_path / "second", embedded=True, **servers, MVDDS_STORAGE=json.dumps(storage))
    with first.serving("--only", "web") as server, second.serving("--only", "long"):
        api = server.api()
        job = api("POST", "sites/1/actions/study/").json()["result"]
        wait_for(lambda: api("GET", job).json()["status"] in ("done", "failed"), "the study")
        (study,) = api("GET", "studies/").json()["results"]
        assert api("GET", study["document"]).content.startswith(b"%PDF")
        second.run("backup", "backup.zip")

        astray = Installation(tmp_path / "astray", embedded=True, **servers)
        assert "different file storage" in astray.run("serve", "--only", "long", status=2).stderr
    assert not (first.home / "files").exists()
