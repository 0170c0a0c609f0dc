import hashlib
import json
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from mvdds_ops import __version__
from mvdds_ops.core.backup.tables import dump_lines, tables_of
from mvdds_ops.core.documents import document_fields
from mvdds_ops.core.install.storage import naming_storage_errors
from mvdds_ops.errors import Refused
from mvdds_ops.files import draft_of

FORMAT = 1
MANIFEST = "manifest.json"


@contextmanager
def _snapshot() -> Iterator[None]:
    """See the database at one moment. Not `atomic`, which on SQLite would hold up every writer."""
    begin = "BEGIN DEFERRED" if connection.vendor == "sqlite" else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
    with connection.cursor() as cursor:
        cursor.execute(begin)
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def _stored_files(folder: str = "") -> Iterator[str]:
    with suppress(FileNotFoundError):
        folders, files = default_storage.listdir(folder)
        yield from (folder + name for name in files)
        for name in folders:
            yield from _stored_files(f"{folder}{name}/")


def _add(archive: zipfile.ZipFile, hashes: dict[str, str], name: str, chunks: Iterable[bytes]) -> None:
    digest = hashlib.sha256()
    with archive.open(name, "w", force_zip64=True) as member:
        for chunk in chunks:
            digest.update(chunk)
            member.write(chunk)
    hashes[name] = digest.hexdigest()


def _named_files() -> set[str]:
    return {
        name
        for model in apps.get_models()
        for field in document_fields(model)
        for name in model._base_manager.values_list(field.name, flat=True)
        if name
    }


def _fill(archive: zipfile.ZipFile) -> list[str]:
    hashes: dict[str, str] = {}
    with _snapshot():
        migrations = sorted(MigrationRecorder(connection).applied_migrations())
        for table, model in tables_of(apps).items():
            _add(archive, hashes, f"tables/{table}.jsonl", dump_lines(model))
        named = _named_files()
    # Files come second: each is stored before the row that names it, and is never changed afterward.
    with naming_storage_errors():
        stored = list(_stored_files())
    for name in stored:
        with suppress(FileNotFoundError), default_storage.open(name) as file:
            _add(archive, hashes, f"files/{name}", file.chunks())
    # The reply links in notices that were already sent are signed with it.
    _add(archive, hashes, "secret_key", [settings.SECRET_KEY.encode()])
    manifest = {"format": FORMAT, "version": __version__, "made_at": timezone.now().isoformat()}
    archive.writestr(MANIFEST, json.dumps({**manifest, "migrations": migrations, "sha256": hashes}, indent=1))
    return sorted(name for name in named if f"files/{name}" not in hashes)


def write_backup(path: Path) -> list[str]:
    """Returns the files that records name and the storage lacks."""
    if path.exists():
        raise Refused(f"{path} already exists. Choose a new name, so that no backup is lost.")
    with draft_of(path) as draft:
        draft.touch(mode=0o600)
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            return _fill(archive)
