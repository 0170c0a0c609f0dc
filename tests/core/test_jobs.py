from datetime import timedelta

import pytest
from django.utils import timezone

from mvdds_ops.core import tasks
from mvdds_ops.core.background import jobs
from mvdds_ops.core.models.jobs import Heartbeat, Job
from mvdds_ops.errors import InputError

pytestmark = pytest.mark.django_db


@jobs.job("test.mark")
def mark(run, *, name, then=""):
    run.progress(0.5, "Half way")
    if then == "lose the job":
        Job.objects.update(attempts=run.job.attempts + 1)
    with run.finishing():
        Heartbeat.objects.create(name=f"{name} {Heartbeat.objects.count()}", seen_at=timezone.now())
        if then == "refuse":
            raise InputError("Row 3 is wrong.")
        if then == "crash":
            raise KeyError("secret")


def start(**arguments):
    return jobs.start_job("test.mark", title="Mark", name="mark", **arguments)


def silent_for(seconds, **fields):
    Job.objects.update(seen_at=timezone.now() - timedelta(seconds=seconds), **fields)


def test_a_job_is_queued_on_commit_and_runs_once_however_often_it_is_delivered(django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        job = start()
        assert Heartbeat.objects.count() == 0
    jobs.run_job(job.pk)
    job.refresh_from_db()
    assert (job.status, job.attempts, Heartbeat.objects.count()) == ("done", 1, 1)


@pytest.mark.parametrize(("then", "message"), [("refuse", "Row 3 is wrong."), ("crash", "internal error (KeyError)")])
def test_a_failure_is_shown_and_stores_nothing(then, message):
    job = start(then=then)
    jobs.run_job(job.pk)
    job.refresh_from_db()
    assert (job.status, Heartbeat.objects.count()) == ("failed", 0)
    assert message in job.message
    assert "secret" not in job.message


def test_an_attempt_that_was_given_up_for_lost_stores_nothing():
    jobs.run_job(start(then="lose the job").pk)
    assert (Job.objects.get().status, Heartbeat.objects.count()) == ("running", 0)


@pytest.mark.parametrize("status", ["queued", "running"])
@pytest.mark.parametrize(("seconds", "ran"), [(80, False), (100, True)])
def test_the_sweep_runs_a_job_that_has_been_silent_for_90_seconds(status, seconds, ran):
    start()
    silent_for(seconds, status=status)
    jobs.sweep_jobs()
    assert Job.objects.get().status == ("done" if ran else status)


@pytest.mark.parametrize(("attempts", "status"), [(2, "done"), (3, "failed")])
def test_a_job_that_keeps_killing_its_worker_is_given_up(attempts, status):
    start()
    silent_for(100, status="running", attempts=attempts)
    jobs.sweep_jobs()
    assert Job.objects.get().status == status


def test_a_broker_that_is_down_loses_no_job(monkeypatch, django_capture_on_commit_callbacks):
    def refuse(*args, **kwargs):
        raise ConnectionError

    with monkeypatch.context() as patch, django_capture_on_commit_callbacks(execute=True):
        patch.setattr(tasks.run_job, "apply_async", refuse)
        start()
    assert Job.objects.get().status == "queued"
    jobs.recover_jobs()
    assert Job.objects.get().status == "done"


def test_a_duty_runs_when_due_and_one_that_fails_holds_up_no_other(own_registry):
    runs = []
    hour = timedelta(hours=1)
    jobs.run_due_duties()
    own_registry(jobs.Periodic)
    jobs.periodic("bad", every=hour)(lambda: 1 / 0)
    jobs.periodic("good", every=hour)(lambda: runs.append(1))
    jobs.run_due_duties()
    jobs.run_due_duties()
    assert (runs, Heartbeat.objects.filter(name="bad").exists()) == ([1], False)
    Heartbeat.objects.update(seen_at=timezone.now() - hour)
    jobs.run_due_duties()
    assert runs == [1, 1]


def test_staff_follow_their_own_jobs_only(client, django_user_model):
    owner, other = (django_user_model.objects.create(username=name, is_staff=True) for name in ("a", "b"))
    url = start(user=owner).get_absolute_url()
    client.force_login(owner)
    assert client.get(url + "?progress").json() == {"open": True, "progress": 0, "message": "Waiting"}
    client.force_login(other)
    assert client.get(url).status_code == 404
