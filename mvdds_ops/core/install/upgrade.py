"""Applying the migrations that a database lacks."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.management.sql import emit_post_migrate_signal, emit_pre_migrate_signal
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.state import ModelState, ProjectState


class SparingState(ProjectState):
    """Django builds dozens of related models again for each new column or table, which is most of an upgrade's time.

    An addition changes no other table, so this builds only the model that gains it. Every other kind of step is left
    to Django, and a step that moves data is given all the models afresh.
    """

    @contextmanager
    def _building_only(self, app_label: str, model_name: str) -> Iterator[None]:
        registry: Any = self.apps
        # Without its registry, the state notes a change and builds nothing.
        del self.apps
        yield
        if before := registry.all_models[app_label].get(model_name):
            links = [field.remote_field.through for field in before._meta.local_many_to_many]
            for model in (before, *(link for link in links if link._meta.auto_created)):
                registry.unregister_model(app_label, model._meta.model_name)
        registry.render_multiple([self.models[app_label, model_name]])
        self.apps, self.is_delayed = registry, True

    def add_model(self, model_state: ModelState) -> None:
        with self._building_only(model_state.app_label, model_state.name_lower):
            super().add_model(model_state)

    def add_field(self, app_label: str, model_name: str, *details: Any, **more: Any) -> None:
        with self._building_only(app_label, model_name):
            super().add_field(app_label, model_name, *details, **more)


def upgrade(executor: MigrationExecutor) -> None:
    """As Django's `migrate` command does, with the same SQL."""
    loader, targets = executor.loader, executor.loader.graph.leaf_nodes()
    loader.check_consistent_history(connection)
    plan, stored = executor.migration_plan(targets), loader.project_state(list(loader.applied_migrations))
    state = SparingState(stored.models, stored.real_apps)
    emit_pre_migrate_signal(0, False, connection.alias, apps=state.apps, plan=plan)
    executor.migrate(targets, plan, state)
    emit_post_migrate_signal(0, False, connection.alias)
