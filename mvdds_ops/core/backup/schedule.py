"""A backup each day, proved by restoring it, once MVDDS_BACKUP_DIR is set."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from mvdds_ops.core.background.jobs import OPEN, Run, record_heartbeat, start_job
from mvdds_ops.core.backup.write import write_backup
from mvdds_ops.core.models.jobs import Job
from mvdds_ops.errors import Refused

JOB, GOOD = "backup", "good backup"
# With these, a restore would reach the real database, files or broker.
_OWN = ("MVDDS_", "CELERY_", "DATABASE_URL", "EMAIL_URL", "DJANGO_SETTINGS_MODULE")


def queue_backup() -> None:
    if settings.MVDDS_BACKUP_DIR and not Job.objects.filter(kind=JOB, status__in=OPEN).exists():
        start_job(JOB, title="Back up, and try restoring")


def _try_restoring(path: Path) -> None:
    with tempfile.TemporaryDirectory(prefix=".trial-", dir=path.parent) as home:
        environment = {name: value for name, value in os.environ.items() if not name.startswith(_OWN)}
        command = [sys.executable, "-c", "from mvdds_ops.cli import main; main()", "restore", str(path)]
        done = subprocess.run(
            command, env=environment | {"MVDDS_HOME": home}, capture_output=True, text=True, check=False
        )
    if done.returncode:
        raise Refused(f"The backup could not be restored: {done.stderr.strip()[-300:]}")


def run_backup(run: Run) -> None:
    """An old backup goes only once a new one has been proved."""
    folder, stamp = Path(settings.MVDDS_BACKUP_DIR).absolute(), f"{timezone.now():%Y%m%dT%H%M%S%fZ}"
    for earlier in folder.glob("unproved-*.zip"):
        earlier.unlink()
    if missing := write_backup(path := folder / f"unproved-{stamp}.zip"):
        raise Refused(f"The backup lacks {len(missing):,} of the records' files, such as {missing[0]}.")
    run.progress(0.5, "Restoring it into a scratch folder")
    _try_restoring(path)
    path.rename(folder / f"daily-{stamp}.zip")
    for old in sorted(folder.glob("daily-*Z.zip"))[: -settings.MVDDS_BACKUPS_KEPT]:
        old.unlink()
    record_heartbeat(GOOD)
