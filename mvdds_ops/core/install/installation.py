"""Making a data folder ready for use, and filling it with the demo."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from django.apps import apps
from django.apps.registry import Apps
from django.conf import settings
from django.contrib.auth.models import Permission
from django.core.management import call_command
from django.core.management.sql import emit_post_migrate_signal
from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from mvdds_ops.core.discovery import app_modules
from mvdds_ops.core.install.upgrade import upgrade
from mvdds_ops.core.registry import add, added
from mvdds_ops.errors import InputError
from mvdds_ops.home import locked

# Any number will do, as long as every release uses the same one.
SETUP_LOCK = 1220012700

Step = TypeVar("Step", bound=Callable[[], object])


@contextmanager
def _naming_database_errors() -> Iterator[None]:
    try:
        yield
    except DatabaseError as error:
        raise InputError(f"Cannot use the database {connection.settings_dict['NAME']}: {error}") from None


@_naming_database_errors()
def open_database() -> MigrationExecutor:
    """An empty database gets its spatial functions here. On PostgreSQL, that takes a superuser."""
    executor = MigrationExecutor(connection)
    if not executor.loader.applied_migrations:
        connection.prepare_database()
    return executor


@contextmanager
def setting_up() -> Iterator[None]:
    """One process at a time, on all the machines that share the database."""
    with locked("setup"), ExitStack() as stack:
        if connection.vendor == "postgresql":
            with _naming_database_errors():
                cursor = stack.enter_context(connection.cursor())
            cursor.execute("SELECT pg_advisory_lock(%s)", [SETUP_LOCK])
            stack.callback(cursor.execute, "SELECT pg_advisory_unlock(%s)", [SETUP_LOCK])
        yield


def refuse_newer_release(executor: MigrationExecutor, applied: set[tuple[str, str]], source: str) -> None:
    if unknown := sorted(applied - set(executor.loader.disk_migrations)):
        raise InputError(f"{source} was written by a newer release ({'.'.join(unknown[0])}). Upgrade MVDDS Ops.")


def _copy_embedded_database() -> Path:
    path = settings.MVDDS_HOME / "backups" / f"before-upgrade-{timezone.now():%Y%m%dT%H%M%S%fZ}.sqlite3"
    path.parent.mkdir(exist_ok=True)
    draft = path.with_suffix(".partial")
    with connection.cursor() as cursor:
        cursor.execute("VACUUM INTO %s", [str(draft)])
    return draft.rename(path)


@_naming_database_errors()
def create_schema(executor: MigrationExecutor, registry: Apps = apps, migrations: Iterable[Any] | None = None) -> None:
    """Make the tables directly, all or none. Replaying the migrations gives the same, ten times slower.

    They are today's, or those of an earlier release's `registry` of models and its `migrations`.
    A migration may so carry old data forward, but must not add anything that a new database needs.
    """
    executor.recorder.ensure_schema()
    with connection.schema_editor() as editor:
        for model in registry.get_models():
            if model._meta.can_migrate(connection):
                editor.create_model(model)
        for app, name in executor.loader.disk_migrations if migrations is None else migrations:
            executor.recorder.record_applied(app, name)


@_naming_database_errors()
def _is_up_to_date() -> bool:
    """By the migrations' file names, since importing them all would slow every command."""
    on_disk = {
        (app.label, path.stem) for app in apps.get_app_configs() for path in Path(app.path).glob("migrations/[0-9]*.py")
    }
    return on_disk == set(MigrationRecorder(connection).applied_migrations())


def _make_up_to_date() -> None:
    executor = open_database()
    applied = set(executor.loader.applied_migrations)
    refuse_newer_release(executor, applied, "The database")
    if not applied:
        print("Setting up the database...", file=sys.stderr)
        create_schema(executor)
    elif executor.migration_plan(executor.loader.graph.leaf_nodes()):
        if connection.vendor == "sqlite":
            print(f"The database was copied to {_copy_embedded_database()} before its upgrade.", file=sys.stderr)
        print("Upgrading the database...", file=sys.stderr)
        upgrade(executor)
    # The pages say which lists need a search index.
    app_modules("admin")


def prepare_installation() -> None:
    """Migrate, then call each app's `first_start.prepare()`, which must be quick when it has nothing to do."""
    with setting_up():
        if not _is_up_to_date():
            _make_up_to_date()
        if not Permission.objects.exists():
            with transaction.atomic():
                emit_post_migrate_signal(verbosity=0, interactive=False, db=connection.alias)
        call_command("createcachetable", verbosity=0)
        for module in app_modules("first_start"):
            module.prepare()


@dataclass(frozen=True)
class DemoStep:
    order: int
    run: Callable[[], object]


def demo_step(order: int) -> Callable[[Step], Step]:
    """Declare a part of the demo. Low orders run first."""

    def register(step: Step) -> Step:
        add(DemoStep(order, step))
        return step

    return register


def load_demo() -> None:
    for step in added(DemoStep):
        step.run()


def load_demo_once() -> None:
    """Load all of the demo or none of it, and never beside records that are already there."""
    with setting_up(), transaction.atomic():
        if apps.get_model("licenses.Licensee").objects.exists():
            print("The demo was not loaded again, because the installation has records.", file=sys.stderr)
            return
        print("Loading the fictional demo and studying its sites. This happens once.", file=sys.stderr)
        load_demo()
