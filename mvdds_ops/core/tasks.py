"""The only Celery tasks. All other background work is a job or a periodic duty."""

from datetime import timedelta

from mvdds_ops.celery import app
from mvdds_ops.core import jobs, mail


@app.task
def run_job(job_id: int) -> None:
    jobs.run_job(job_id)


@app.task
def send_mail(mail_id: int) -> None:
    mail.send_mail(mail_id)


@app.task
def tick() -> None:
    jobs.record_heartbeat("scheduler")
    jobs.run_due_duties()


jobs.periodic("job sweep", every=timedelta(seconds=15))(jobs.sweep_jobs)
jobs.periodic("outbox sweep", every=timedelta(seconds=15))(mail.sweep_outbox)
