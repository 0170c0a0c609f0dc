"""An upload's two steps: a preview that changes nothing, then the import."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import asdict
from datetime import datetime, timedelta
from typing import Any

from django.core.files.storage import default_storage
from django.db import transaction
from django.utils import timezone

from mvdds_ops.core.background.jobs import Run, start_job
from mvdds_ops.core.models.imports import RecordImport
from mvdds_ops.core.records.actions import new_import, read_batch, store_batch
from mvdds_ops.core.records.kinds import Kind, get_kind
from mvdds_ops.core.tables.limits import check_size
from mvdds_ops.core.tables.reader import open_source
from mvdds_ops.core.tables.table import Table
from mvdds_ops.core.tables.writers import cell_text
from mvdds_ops.errors import InputError, Refused

Status = RecordImport.Status

MAX_UPLOAD_MB = 250
# A file up to this size is handled while the user waits, and so needs no worker.
SMALL_BYTES = 30_000
SAMPLE_ROWS = 10
KEEP_UNCONFIRMED = timedelta(days=7)


def _sample(table: Any) -> dict[str, Any]:
    """The first rows as they were understood, for the user to compare with the file."""
    if not isinstance(table, Table):
        return {}
    return {
        "rows": len(table),
        "headings": list(table.headings.items()),
        "sample": [
            [str(number), *(_shown(table.as_understood(name, index)) for name in table.headings)]
            for index, number in enumerate(table.row_numbers[:SAMPLE_ROWS])
        ],
    }


def _shown(value: Any) -> str:
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M %Z}"
    text = cell_text(round(value, 7) if isinstance(value, float) else value)
    return text if len(text) <= 80 else f"{text[:77]}..."


def _work(upload: RecordImport, finishing: Callable[[], AbstractContextManager]) -> None:
    """Take the upload's next step. The rows and the new status commit together."""
    step = upload.status
    if step not in (Status.CHECKING, Status.IMPORTING):
        return
    waiting = RecordImport.objects.filter(pk=upload.pk, status=step)
    try:
        with default_storage.open(upload.file.name) as file, open_source(file.file, upload.file_name) as source:
            kind = get_kind(upload.kind)
            batch = read_batch(kind, source, upload.created_by, upload.options, dry_run=step == Status.CHECKING)
        with finishing():
            if waiting.select_for_update().first():
                summary = asdict(store_batch(batch)) | _sample(batch.content)
                if batch.dry_run:
                    waiting.update(status=Status.READY, summary=summary)
                else:
                    waiting.update(status=Status.IMPORTED, summary=summary, imported_at=timezone.now())
    except (InputError, Refused) as error:
        waiting.update(status=Status.REFUSED, summary={"faults": getattr(error, "reasons", str(error).splitlines())})


def run_import(run: Run, import_id: int) -> RecordImport:
    upload = RecordImport.objects.get(pk=import_id)
    run.progress(0.2, "Checking every row" if upload.status == Status.CHECKING else "Storing the rows")
    _work(upload, run.finishing)
    return upload


def _start(upload: RecordImport, verb: str) -> None:
    if upload.file.size <= SMALL_BYTES:
        _work(upload, transaction.atomic)
    else:
        title, user = f"{verb} {upload.file_name}", upload.created_by
        started = start_job(
            "record_import", title=title, user=user, licensee_id=upload.licensee_id, import_id=upload.pk
        )
        RecordImport.objects.filter(pk=upload.pk).update(job=started)
    upload.refresh_from_db()


@transaction.atomic
def preview_upload(kind: Kind, file: Any, *, user: Any, options: Mapping[str, Any]) -> RecordImport:
    with open_source(file) as source:
        check_size(source.name, source.size, MAX_UPLOAD_MB, "an upload")
        upload = new_import(kind, source, user, options)
    _start(upload, "Checking")
    return upload


@transaction.atomic
def confirm_import(upload: RecordImport, *, user: Any) -> RecordImport:
    """Every row is checked again, since the records may have changed after the preview."""
    upload.lock()
    if upload.created_by != user:
        raise Refused("Only the person who uploaded a file can import it.")
    if upload.status != Status.READY:
        raise Refused(f"This file is not waiting to be imported. Its status is: {upload.get_status_display()}.")
    upload.status = Status.IMPORTING
    upload.save()
    _start(upload, "Importing")
    return upload


def forget_unconfirmed_uploads() -> None:
    old = RecordImport.objects.filter(created_at__lt=timezone.now() - KEEP_UNCONFIRMED).exclude(status=Status.IMPORTED)
    for upload in old:
        path = upload.file.name
        upload.delete()
        if not RecordImport.objects.filter(file=path).exists():
            default_storage.delete(path)
