"""Parts are killed without warning. Nothing acknowledged may be lost, and nothing may be half-written."""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import requests

from tests.factories.complaints import form_answers
from tests.factories.ground import write_geotiff
from tests.factories.mail import letter
from tests.installation import dishes, free_port, wait_for
from tests.mail_servers import has_dovecot, imap_server, mail_server

pytestmark = [
    pytest.mark.process,
    pytest.mark.skipif(sys.platform != "linux", reason="finds processes in /proc"),
]

# In place of waiting out the 90 seconds of silence, and the pause before mail is tried again.
LET_TIME_PASS = """
from datetime import timedelta
from django.utils import timezone
from mvdds_ops.core.models.jobs import Job
from mvdds_ops.core.models.mail import Mail
Job.objects.update(seen_at=timezone.now() - timedelta(minutes=2))
Mail.objects.update(next_attempt_at=timezone.now())
"""
# In place of waiting for the scheduler, which the test of the broker does.
SWEEP = "from mvdds_ops.core.background.jobs import sweep_jobs; sweep_jobs()"
DIE = "lambda *arguments, **options: __import__('os').kill(__import__('os').getpid(), 9)"


@pytest.mark.services
def test_a_study_and_a_plan_whose_worker_is_killed_are_finished_once_by_the_next(with_a_site):
    installation = with_a_site()
    installation.load("dbs_receivers", dishes(5_000))
    with installation.serving() as server:
        api = server.api()
        job = api("POST", "sites/1/actions/study/").json()["result"]
        wait_for(lambda: api("GET", job).json()["status"] == "running", "the study to start", pause_s=0.02)
        assert installation.kill("mvdds-long") == 1
        assert api("GET", "studies/").json()["results"] == []
        installation.python(LET_TIME_PASS + SWEEP)
        wait_for(lambda: api("GET", job).json()["status"] == "done", "the second attempt", pause_s=0.5)
        assert (api("GET", job).json()["attempts"], len(api("GET", "studies/").json()["results"])) == (2, 1)

        towers = "id,latitude,longitude,height_agl_m\nA,35.93,-84.1,45\nB,36.0,-83.8,45\n"
        plan = api("POST", "licenses/1/actions/plan/", data={"sites": 1}, files={"file": ("t.csv", towers)}).json()[
            "result"
        ]
        wait_for(lambda: api("GET", "jobs/?status=running").json()["results"], "the plan to start", pause_s=0.02)
        assert installation.kill("mvdds-long") == 1
        assert api("GET", plan).json()["status"] == "working"
        installation.python(LET_TIME_PASS + SWEEP)
        wait_for(lambda: api("GET", plan).json()["status"] == "ready", "the plan", pause_s=0.5)
        assert sorted(job["attempts"] for job in api("GET", "jobs/?kind=plan-piece").json()["results"]) == [2]


def is_writing(installation):
    if not installation.redis:
        return any(log.stat().st_size > 5e6 for log in installation.home.glob("database.sqlite3-wal"))
    import psycopg

    with psycopg.connect(installation.environment["DATABASE_URL"].replace("postgis:", "postgresql:")) as connection:
        return connection.execute("SELECT pg_relation_size('stations_dbsreceiver') > 1e6").fetchone()[0]


@pytest.mark.services
def test_an_import_whose_server_is_killed_leaves_no_rows_and_can_be_run_again(with_a_site):
    installation, files = with_a_site(), {"file": ("dishes.csv", dishes(120_000))}
    with installation.serving("--only", "web") as server, ThreadPoolExecutor() as pool:
        api = server.api()
        upload = pool.submit(api, "POST", "imports/dbs_receivers/", files=files)
        wait_for(lambda: is_writing(installation), "the first rows", pause_s=0.01)
        assert installation.kill("mvdds-web") >= 2
        assert isinstance(upload.exception(), requests.ConnectionError)
    with installation.serving("--only", "web") as server:
        api = server.api()
        assert [api("GET", path).json()["results"] for path in ("dbs-receivers/", "surveys/")] == [[], []]
        assert api("POST", "imports/dbs_receivers/", files=files).json()["created"] == 120_000


@pytest.mark.services
def test_complaints_made_while_the_broker_and_mail_are_down_are_kept_and_answered_later(with_a_site):
    port = free_port()
    installation = with_a_site(EMAIL_URL=f"smtp://127.0.0.1:{port}")
    addresses = [f"customer{n}@example.com" for n in range(4)]
    messages = installation.home / "broker" / "messages"
    with installation.serving() as server:
        api = server.api()

        def complain(address):
            answers = form_answers(email=address, submission=address.partition("@")[0], name=address[:9])
            assert server.post_form(requests.Session(), "/complaints/new/", answers).status_code == 302

        complain(addresses[0])
        wait_for(lambda: any(mail["error"] for mail in api("GET", "outbox/").json()["results"]), "mail to fail")
        installation.redis.kill() if installation.redis else messages.rename(messages.with_name("lost"))
        for address in addresses[1:]:
            complain(address)
        assert server.health()["broker"] == "down"
        installation.redis.start() if installation.redis else messages.mkdir(exist_ok=True)
        with mail_server(port) as recipients:
            installation.python(LET_TIME_PASS)
            wait_for(lambda: set(addresses) <= set(recipients), "the acknowledgments")
            wait_for(lambda: all(row["triaged_at"] for row in api("GET", "complaints/").json()["results"]), "triage")
        assert sorted(row["email"] for row in api("GET", "complaints/").json()["results"]) == addresses
        assert sorted(address for address in recipients if address in addresses) == addresses


@pytest.mark.skipif(not has_dovecot(), reason="needs Dovecot 2.3, which scripts/with-services installs")
def test_a_reader_that_is_killed_loses_no_incoming_mail_and_stores_none_twice(set_up):
    """It dies once inside a message's transaction, and once between that and the removal from the mailbox."""
    poll = "from mvdds_ops.core.background import inbox, mailbox\nimport imaplib\n{}\nmailbox.poll_mailbox()\n"
    at_removal = f"uid = imaplib.IMAP4.uid; imaplib.IMAP4.uid = lambda *a: (({DIE}) if 'STORE' in a else uid)(*a)"
    with imap_server() as mailbox:
        mailbox.add(letter("One"), letter("Two"))
        installation = set_up(MVDDS_IMAP_URL=mailbox.url)
        for fault in (f"inbox._file = {DIE}", at_removal):
            installation.run("shell", "-v0", "-c", poll.format(fault), status=-9)
            assert mailbox.count() == 2
        rows = "[[row.text, row.original.size > 0] for row in inbox.IncomingMail.objects.all()]"
        read = f"import json; print(json.dumps({rows}))"
        assert (installation.python(poll.format("") + read), mailbox.count()) == ([["Two", True], ["One", True]], 0)


def test_an_upload_or_a_backup_that_is_killed_leaves_nothing_half_done(with_a_site):
    """Each dies at its last moment, with all of its rows or files written."""
    installation = with_a_site()
    (installation.folder / "points.csv").write_text("lat,lon,address,town\n35.95,-83.92,12 Example Rd,Knoxville\n")
    write_geotiff(installation.folder / "ground.tif", np.full((20, 20), 270.0), 36.0, -84.0)
    commands = {
        "django.db.backends.base.base.BaseDatabaseWrapper.commit": [
            ("import_records", "address_points", "points.csv"),
            ("add_terrain", "ground.tif"),
        ],
        "zipfile.ZipFile.close": [("backup", "backup.zip")],
    }
    start = "from unittest.mock import patch\nfrom django.core.management import call_command\n"
    for last_step, runs in commands.items():
        for run in runs:
            installation.run("shell", "-c", f"{start}with patch({last_step!r}, {DIE}): call_command(*{run})", status=-9)
    assert not (installation.folder / "backup.zip").exists()
    again = "".join(f"call_command(*{run}, stdout=io.StringIO())\n" for runs in commands.values() for run in runs)
    count = "found.append([AddressPoint.objects.count(), TerrainTile.objects.count()])\n"
    assert installation.python(f"{start}import io\nfound = []\n{count}{again}{count}print(found)") == [[0, 0], [1, 1]]
