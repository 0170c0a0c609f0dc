"""Parts are killed without warning. Nothing acknowledged may be lost, and nothing may be half-written."""

import socketserver
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
import requests

from tests.factories.complaints import form_answers
from tests.installation import dishes, free_port, wait_for

pytestmark = [
    pytest.mark.process,
    pytest.mark.services,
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


def test_a_study_whose_worker_is_killed_is_finished_once_by_the_next(with_a_site):
    installation = with_a_site()
    installation.load("dbs_receivers", dishes(20_000))
    with installation.serving() as server:
        api = server.api()
        job = api("POST", "sites/1/actions/study/").json()["result"]
        wait_for(lambda: api("GET", job).json()["status"] == "running", "the study to start", pause_s=0.02)
        assert installation.kill("--queues=long") == 1
        assert api("GET", "studies/").json()["results"] == []
        installation.python(LET_TIME_PASS)
        wait_for(lambda: api("GET", job).json()["status"] == "done", "the second attempt", pause_s=0.5)
        assert (api("GET", job).json()["attempts"], len(api("GET", "studies/").json()["results"])) == (2, 1)


def is_writing(installation):
    if not installation.redis:
        return any(log.stat().st_size > 8e6 for log in installation.home.glob("database.sqlite3-wal"))
    import psycopg

    with psycopg.connect(installation.environment["DATABASE_URL"].replace("postgis:", "postgresql:")) as connection:
        return connection.execute("SELECT pg_relation_size('stations_dbsreceiver') > 1e6").fetchone()[0]


def test_an_import_whose_server_is_killed_leaves_no_rows_and_can_be_run_again(with_a_site):
    installation, files = with_a_site(), {"file": ("dishes.csv", dishes(300_000))}
    with installation.serving("--only", "web") as server, ThreadPoolExecutor() as pool:
        api = server.api()
        upload = pool.submit(api, "POST", "imports/dbs_receivers/", files=files)
        wait_for(lambda: is_writing(installation), "the first rows", pause_s=0.01)
        assert installation.kill("gunicorn") >= 2
        assert isinstance(upload.exception(), requests.ConnectionError)
    with installation.serving("--only", "web") as server:
        api = server.api()
        assert [api("GET", path).json()["results"] for path in ("dbs-receivers/", "surveys/")] == [[], []]
        assert api("POST", "imports/dbs_receivers/", files=files).json()["created"] == 300_000


@contextmanager
def mail_server(port):
    """Just enough SMTP to take messages. Yields the list of their recipients."""
    recipients = []

    class Handler(socketserver.StreamRequestHandler):
        def handle(self):
            self.wfile.write(b"220 test\r\n")
            for line in self.rfile:
                if line.upper().startswith(b"RCPT"):
                    recipients.append(line.decode().partition("<")[2].partition(">")[0])
                if line.upper().startswith(b"DATA"):
                    self.wfile.write(b"354 go on\r\n")
                    list(iter(self.rfile.readline, b".\r\n"))
                self.wfile.write(b"221 bye\r\n" if line.upper().startswith(b"QUIT") else b"250 ok\r\n")

    with socketserver.ThreadingTCPServer(("127.0.0.1", port), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield recipients
        server.shutdown()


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
