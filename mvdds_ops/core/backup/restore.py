import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

from django.apps import apps
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

from mvdds_ops.core.backup.tables import load_lines, tables_of
from mvdds_ops.core.backup.write import FORMAT, MANIFEST
from mvdds_ops.core.install.installation import (
    create_schema,
    open_database,
    prepare_installation,
    refuse_newer_release,
    setting_up,
)
from mvdds_ops.core.install.storage import naming_storage_errors
from mvdds_ops.core.models.base import unsealed_evidence
from mvdds_ops.core.tables.reader import sha256_of
from mvdds_ops.errors import InputError, Refused
from mvdds_ops.home import store_secret_key

# What setting up an empty folder writes by itself. Rows in any other table are somebody's work.
SET_UP_TABLES = {
    "auth_group",
    "auth_group_permissions",
    "auth_permission",
    "core_heartbeat",
    "django_content_type",
    "licenses_county",
}


def _verified_manifest(archive: zipfile.ZipFile, path: Path) -> dict[str, Any]:
    name = MANIFEST
    try:
        manifest = json.loads(archive.read(MANIFEST))
        if manifest["format"] > FORMAT:
            raise InputError(f"{path} was written by a newer release ({manifest['version']}). Upgrade MVDDS Ops.")
        for name, expected in manifest["sha256"].items():
            with archive.open(name) as member:
                if sha256_of(member) != expected or ".." in name.split("/"):
                    raise InputError(f"{path} is damaged: {name} does not match its SHA-256. Nothing was restored.")
        manifest["migrations"] = {(app, migration) for app, migration in manifest["migrations"]}
    except (KeyError, TypeError, EOFError, json.JSONDecodeError, zipfile.BadZipFile, zlib.error):
        raise InputError(f"{path} is damaged or is not a backup: cannot read {name}. Nothing was restored.") from None
    return manifest


def _refuse_if_in_use() -> None:
    present = set(connection.introspection.table_names())
    for table, model in tables_of(apps).items():
        if table in present - SET_UP_TABLES and model._base_manager.exists():
            raise Refused(
                f"This installation already has data ({model._meta.verbose_name_plural}), and restore never "
                "overwrites any. Point MVDDS_HOME, and DATABASE_URL if you use it, at an empty one."
            )


@naming_storage_errors()
def _restore_files(archive: zipfile.ZipFile, hashes: dict[str, str]) -> None:
    for name, expected in hashes.items():
        if (stored := name.removeprefix("files/")) == name:
            continue
        if default_storage.exists(stored):
            with default_storage.open(stored) as file:
                if sha256_of(file) == expected:
                    continue
            # No row names it, so it is what an interrupted restore left.
            default_storage.delete(stored)
        with archive.open(name) as member:
            content = File(member, stored)
            content.size = archive.getinfo(name).file_size
            default_storage.save(stored, content)


def _last_of(executor: MigrationExecutor, migrations: set[tuple[str, str]]) -> list[tuple[str, str]]:
    """Each app's latest."""
    nodes = executor.loader.graph.node_map
    return sorted(
        key for key in migrations if not any(c[0] == key[0] and c.key in migrations for c in nodes[key].children)
    )


def _refuse_other_tables(hashes: dict[str, str], registry: Any, path: Path) -> None:
    """A table that the backup's release does not have would be left out in silence."""
    expected = {f"tables/{table}.jsonl" for table in tables_of(registry)}
    held = {name for name in hashes if name.startswith("tables/")}
    if lacking := sorted(expected - held):
        raise InputError(f"{path} is damaged: it has no {lacking[0]}. Nothing was restored.")
    if extra := sorted(held - expected):
        raise InputError(
            f"{path} is damaged: its list of migrations does not account for {extra[0]}. Nothing was restored."
        )


@transaction.atomic
@unsealed_evidence()
def _restore_tables(archive: zipfile.ZipFile, registry: Any) -> None:
    tables = tables_of(registry)
    # Every table is named, and SQLite would take seconds to look for others.
    flush = connection.ops.sql_flush(no_style(), list(tables), allow_cascade=connection.vendor != "sqlite")
    connection.ops.execute_sql_flush(flush)
    for table, model in tables.items():
        with archive.open(f"tables/{table}.jsonl") as lines:
            load_lines(model, lines)
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
            cursor.execute(statement)


def restore_backup(path: Path) -> None:
    try:
        archive = zipfile.ZipFile(path)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except zipfile.BadZipFile:
        raise InputError(f"{path} is damaged or is not a backup. Nothing was restored.") from None
    with archive, setting_up():
        manifest = _verified_manifest(archive, path)
        executor, migrations = open_database(), manifest["migrations"]
        refuse_newer_release(executor, migrations, str(path))
        _refuse_if_in_use()
        last = _last_of(executor, migrations)
        registry = executor.loader.project_state(last).apps
        _refuse_other_tables(manifest["sha256"], registry, path)
        _restore_files(archive, manifest["sha256"])
        # The empty database is brought to the backup's release.
        if executor.loader.applied_migrations:
            executor.migrate(last)
        else:
            create_schema(executor, registry, migrations)
        _restore_tables(archive, registry)
        if "secret_key" in manifest["sha256"]:
            store_secret_key(archive.read("secret_key").decode())
    prepare_installation()
