"""An upload's two steps: a preview that changes nothing, then the import."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import asdict
from datetime import timedelta
from typing import Any

from django.core.files.storage import default_storage
from django.db import transaction
from django.utils import timezone

from mvdds_ops.core.background.jobs import Run, start_job
from mvdds_ops.core.models.imports import RecordImport
from mvdds_ops.core.records.actions import new_import, read_batch, store_batch
from mvdds_ops.core.records.kinds import Kind, get_kind
from mvdds_ops.core.records.mappings import save_mapping
from mvdds_ops.core.records.preview import columns_json, preview
from mvdds_ops.core.tables.limits import check_size
from mvdds_ops.core.tables.reader import open_source
from mvdds_ops.errors import InputError, Refused

Status = RecordImport.Status

MAX_UPLOAD_MB = 250
# A file up to this size is handled while the user waits, and so needs no worker.
SMALL_BYTES = 30_000
KEEP_UNCONFIRMED = timedelta(days=7)


def _work(upload: RecordImport, finishing: Callable[[], AbstractContextManager]) -> None:
    """Take the upload's next step. The rows and the new status commit together."""
    step = upload.status
    if step not in (Status.CHECKING, Status.IMPORTING):
        return
    waiting = RecordImport.objects.filter(pk=upload.pk, status=step)
    batch = None
    try:
        with default_storage.open(upload.file.name) as file, open_source(file.file, upload.file_name) as source:
            kind = get_kind(upload.kind)
            batch = read_batch(kind, source, upload.created_by, upload.options, step == Status.CHECKING, upload.mapping)
        with finishing():
            if waiting.select_for_update().first():
                summary = asdict(store_batch(batch)) | preview(kind, batch.content)
                if batch.dry_run:
                    waiting.update(status=Status.READY, summary=summary)
                else:
                    waiting.update(status=Status.IMPORTED, summary=summary, imported_at=timezone.now())
    except (InputError, Refused) as error:
        faults = getattr(error, "reasons", str(error).splitlines())
        seen = getattr(batch.content if batch else error, "seen", [])
        waiting.update(status=Status.REFUSED, summary={"faults": faults, "columns": columns_json(seen)})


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
def preview_upload(
    kind: Kind, file: Any, *, user: Any, options: Mapping[str, Any], mapping: Mapping[str, str] | None = None
) -> RecordImport:
    with open_source(file) as source:
        check_size(source.name, source.size, MAX_UPLOAD_MB, "an upload")
        upload = new_import(kind, source, user, options, mapping=dict(mapping or {}))
    _start(upload, "Checking")
    return upload


@transaction.atomic
def change_mapping(upload: RecordImport, *, user: Any, mapping: Mapping[str, str], save_as: str = "") -> RecordImport:
    """Check the same file again."""
    if upload.lock().created_by != user or upload.status not in (Status.READY, Status.REFUSED):
        raise Refused("Only the person who uploaded a file can change its mapping, and only before it is imported.")
    if save_as:
        save_mapping(get_kind(upload.kind), save_as, mapping, user)
    upload.mapping, upload.status = dict(mapping), Status.CHECKING
    upload.save()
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
