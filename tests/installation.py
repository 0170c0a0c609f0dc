"""A real installation in a folder of its own, driven from outside as an administrator would."""

import json
import os
import random
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

import requests

ROOT = Path(__file__).resolve().parents[1]
CHECKOUT = (sys.executable, str(ROOT / "manage.py"))
POSTGIS_URL = os.environ.get("MVDDS_TEST_DATABASE_URL")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for(condition, what, timeout_s=300, pause_s=0.25):
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause_s)
    return value


def new_postgis_database(like=None):
    import psycopg

    name = f"mvdds_{uuid.uuid4().hex}"
    with psycopg.connect(POSTGIS_URL.replace("postgis:", "postgresql:"), autocommit=True) as connection:
        template = f" TEMPLATE {like.partition('?')[0].rpartition('/')[2]}" if like else ""
        connection.execute(f"CREATE DATABASE {name}{template}")
    return re.sub(r"/\w+(?=\?|$)", f"/{name}", POSTGIS_URL, count=1)


def processes_of(home):
    """{pid: name} of everything that runs on this data folder. Linux only."""
    found = {}
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if f"MVDDS_HOME={home}\0".encode() in (folder / "environ").read_bytes():
                found[int(folder.name)] = (folder / "comm").read_text().strip()
    return found


class Installation:
    """On PostGIS and Redis under scripts/with-services, unless `embedded`. `like` is the one to copy."""

    def __init__(self, folder, *, embedded=False, like=None, command=CHECKOUT, **environment):
        self.folder, self.command = Path(folder), list(command)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.home = self.folder / "home"
        ours = ("MVDDS_", "DJANGO_", "DATABASE_URL", "CELERY_", "EMAIL_URL", "PYTHONPATH")
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        self.environment.update(MVDDS_HOME=str(self.home), MVDDS_TERRAIN_URL="")
        self.redis = None
        if like:
            shutil.copytree(like["MVDDS_HOME"], self.home)
        if POSTGIS_URL and not embedded:
            self.redis = Redis()
            database = new_postgis_database(like and like["DATABASE_URL"])
            self.environment.update(DATABASE_URL=database, CELERY_BROKER_URL=self.redis.url)
        self.environment.update(environment)

    def run(self, *arguments, status=0):
        done = subprocess.run(
            [*self.command, *map(str, arguments)], env=self.environment, cwd=self.folder, capture_output=True, text=True
        )
        assert (done.returncode, "Traceback" in done.stderr) == (status, False), done.stderr
        return done

    def python(self, code):
        """Run code inside the installation, and return what it prints as JSON."""
        return json.loads(self.run("shell", "-v0", "-c", code).stdout or "null")

    def load(self, kind, text):
        (path := self.folder / f"{kind}.csv").write_text(text)
        return self.run("import_records", kind, path)

    def kill(self, pattern):
        """As a power cut would. Returns how many of this installation's processes matched."""
        matched = [pid for pid, line in processes_of(self.home).items() if pattern in line]
        for pid in matched:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        return len(matched)

    @contextmanager
    def serving(self, *arguments, web_workers=1):
        """Each web worker loads the PDF and map libraries for itself, so one is quicker."""
        if self.redis:
            self.redis.start()
        server = Server(self, [*arguments, f"--web-workers={web_workers}"])
        try:
            server.wait_until_announced()
            yield server
        finally:
            server.stop()
            if self.redis:
                self.redis.kill()


class Redis:
    """A broker of the installation's own, which a test may kill."""

    def __init__(self):
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def start(self):
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL)

    def kill(self):
        self.process.kill()
        self.process.wait()


class Server:
    def __init__(self, installation, arguments):
        self.installation, port = installation, free_port()
        self.url = f"http://127.0.0.1:{port}"
        self.log = installation.folder / f"serve-{port}.log"
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [*installation.command, "serve", "--port", str(port), *arguments],
                env=installation.environment,
                cwd=installation.folder,
                stdout=log,
                stderr=log,
            )

    def wait_until_announced(self):
        wait_for(lambda: "Ctrl-C" in self.log.read_text() or self.process.poll() is not None, "serve", 900)
        assert self.process.poll() is None, self.log.read_text()

    @property
    def password(self):
        return re.search(r"Password: (\S+)", self.log.read_text()).group(1)

    def health(self):
        return requests.get(f"{self.url}/healthz", timeout=60).json()

    def post_form(self, session, path, fields):
        page = session.get(self.url + path, timeout=120)
        page.raise_for_status()
        data = {**fields, "csrfmiddlewaretoken": session.cookies["csrftoken"]}
        return session.post(self.url + path, data, allow_redirects=False, timeout=120)

    def sign_in(self):
        session = requests.Session()
        reply = self.post_form(session, "/admin/login/", {"username": "admin", "password": self.password})
        assert reply.status_code == 302
        return session

    def api(self):
        """A function like `requests.request`, for paths under /api/v1/, as the administrator."""
        headers = {"Authorization": f"Bearer {self.installation.run('api_token', 'admin').stdout.strip()}"}
        return lambda method, path, **options: requests.request(
            method, path if "://" in path else f"{self.url}/api/v1/{path}", headers=headers, timeout=600, **options
        )

    def stop(self):
        self.process.send_signal(signal.SIGINT)
        return self.process.wait(60)


SITE_FILES = {
    "licensees": "name\nExample Co\n",
    "licenses": "call_sign,licensee,market_code,granted_on,counties,tracked_from\n"
    "WQZZ900,Example Co,MVD061,2024-01-15,47093,2034-01-01\n",
    "sites": "call_sign,site,latitude,longitude,ground_elevation_m,height_agl_m,eirp_dbm_per_24mhz,pattern\n"
    "WQZZ900,Ridge Road,35.96,-83.92,270,60,10,isotropic\n",
}


def add_site(installation):
    """One license in Knox County, with one proposed site."""
    for kind, text in SITE_FILES.items():
        (installation.folder / f"{kind}.csv").write_text(text)
    installation.python(
        "from io import StringIO\nfrom django.core.management import call_command\n"
        f"for kind in {list(SITE_FILES)}: call_command('import_records', kind, kind + '.csv', stdout=StringIO())"
    )


def dishes(count):
    draw = random.Random(1)
    rows = (f"D{n},{draw.uniform(35.8, 36.1):.6f},{draw.uniform(-84.1, -83.7):.6f}\n" for n in range(count))
    return "id,latitude,longitude\n" + "".join(rows)
