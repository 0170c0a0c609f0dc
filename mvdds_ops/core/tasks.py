"""The only Celery tasks. All other background work is a job or a periodic duty."""

from contextlib import suppress
from typing import Any

from celery import signals
from django.db import Error

from mvdds_ops.celery import app
from mvdds_ops.core.background import jobs, mail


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


@signals.beat_init.connect
def tick_at_start(**kwargs: Any) -> None:
    jobs.send_task("tick")


@signals.worker_ready.connect
def report_worker_alive(**kwargs: Any) -> None:
    def report() -> None:
        for queue in app.amqp.queues.consume_from:
            jobs.record_heartbeat(f"worker:{queue}")

    with suppress(Error):
        report()
    jobs.keep_pulsing(report)
