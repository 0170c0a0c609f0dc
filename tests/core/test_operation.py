import hmac
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import settings as searching
from hypothesis import strategies as st
from icalendar import Calendar

from mvdds_ops.core.background import health
from mvdds_ops.core.background.jobs import run_job, start_job
from mvdds_ops.core.backup import schedule
from mvdds_ops.core.calendar import audit, monitoring
from mvdds_ops.core.calendar.agenda import Alert, Scope, open_alerts
from mvdds_ops.core.calendar.feed import issue_calendar_link
from mvdds_ops.core.models.jobs import Job
from mvdds_ops.core.pdf import Pdf
from tests.factories.licenses import LicenseFactory

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]


def titles():
    return " ".join(alert.title for alert in open_alerts(Scope()))


@pytest.mark.parametrize(
    ("free_mb", "word", "warned"), [(1024, "ok", False), (1023, "ok", True), (50, "ok", True), (49, "down", True)]
)
def test_a_filling_disk_is_warned_of_and_then_named(client, monkeypatch, free_mb, word, warned):
    monkeypatch.setattr(health.shutil, "disk_usage", lambda path: SimpleNamespace(free=free_mb * 2**20))
    assert (client.get("/healthz").json()["disk"], "disk" in titles()) == (word, warned)


def test_a_new_password_ends_tokens_and_the_calendar_link(api, client, admin_user):
    link = issue_calendar_link(admin_user)
    assert Calendar.from_ical(client.get(link).content).subcomponents
    admin_user.save()
    assert api.get("/api/v1/licenses/").status_code == 200
    admin_user.set_password("another long password")
    admin_user.save()
    assert (api.get("/api/v1/licenses/").status_code, client.get(link).status_code) == (401, 404)


def test_metrics_need_their_token(client, settings):
    assert client.get("/metrics").status_code == 404
    settings.MVDDS_METRICS_TOKEN = "secret"
    assert client.get("/metrics", headers={"Authorization": "Bearer é"}).status_code == 401
    Job.objects.create(kind="x", title="x", status="failed")
    assert "\nmvdds_failed_jobs 1\n" in client.get("/metrics", headers={"Authorization": "Bearer secret"}).text


def test_an_urgent_finding_is_posted_signed_until_it_is_taken(settings, monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            posts.append((self.headers, self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(500 if len(posts) == 1 else 200)
            self.end_headers()

    alert = Alert("<!channel> Cease", "/admin/", "Ridge", urgent=True, kind="x", license=LicenseFactory())
    monkeypatch.setattr(audit, "open_alerts", lambda scope: [alert, Alert("Later", "/", kind="y")])
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        posts, settings.MVDDS_WEBHOOK_URL, settings.MVDDS_WEBHOOK_SECRET = (
            [],
            f"http://127.0.0.1:{server.server_port}/",
            "key",
        )
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        with pytest.raises(OSError, match="500"):
            monitoring.post_urgent_findings()
        monitoring.post_urgent_findings()
        monitoring.post_urgent_findings()
        server.shutdown()
    _, (headers, body) = posts
    assert json.loads(body)["text"].startswith("Urgent: Ridge: &lt;!channel&gt; Cease") and b"Later" not in body
    assert (
        headers["X-MVDDS-Signature"][7:]
        == hmac.new(b"key", f"{headers['X-MVDDS-Timestamp']}.".encode() + body, "sha256").hexdigest()
    )


@pytest.mark.django_db(transaction=True)
def test_only_a_backup_that_restores_replaces_an_old_one(settings, tmp_path, monkeypatch, migrations_on_record):
    settings.MVDDS_BACKUP_DIR, settings.MVDDS_BACKUPS_KEPT = str(folder := tmp_path / "backups"), 1
    folder.mkdir()
    (old := folder / "daily-20200101T000000Z.zip").touch()
    with monkeypatch.context() as broken:
        broken.setattr(schedule, "write_backup", lambda path: path.touch())
        run_job(start_job(schedule.JOB, title="Backup").pk)
    assert old.exists() and "no good backup" in titles() and "could not be restored" in Job.objects.get().message
    run_job(start_job(schedule.JOB, title="Backup").pk)
    assert len(list(folder.iterdir())) == 1 and not old.exists() and "no good backup" not in titles()


@searching(max_examples=12)
@given(st.sampled_from(["a\n", "\n", "W", "word ", "王", "\x00", "a" * 90 + "\n"]), st.sampled_from([100, 1500, 5000]))
def test_no_text_breaks_any_part_of_a_pdf(piece, length):
    text = (piece * length)[:length] + "."
    pdf = Pdf(text[:300], text[:300])
    for add in (
        pdf.text,
        pdf.note,
        lambda text: pdf.heading(text[:300]),
        lambda text: pdf.callout("fail", text[:300], text),
    ):
        add(text)
    pdf.facts([("Description", text)])
    pdf.table(["A", "B"], [[text, text]], widths=[1, 9])
    pdf.bullets([text])
    assert pdf.render().startswith(b"%PDF")


def test_chinese_and_korean_names_print(pdf_text):
    (pdf := Pdf("Case")).table(["Name"], [["王小明"], ["김민준"]])
    assert all(name in pdf_text(pdf.render()) for name in ("王小明", "김민준"))
