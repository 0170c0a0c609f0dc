"""Making a data folder ready for use, and filling it with the demo."""

import sys
from collections.abc import Callable
from typing import TypeVar

from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from mvdds_ops.core.discovery import app_modules
from mvdds_ops.home import locked

Step = TypeVar("Step", bound=Callable[[], object])

_demo_steps: list[tuple[int, Callable[[], object]]] = []


def prepare_installation() -> None:
    """Migrate, then call each app's `first_start.prepare()`, which must be quick when it has nothing to do."""
    with locked("setup"):
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            print("Setting up the database...", file=sys.stderr)
            call_command("migrate", interactive=False, verbosity=0)
        for module in app_modules("first_start"):
            module.prepare()


def demo_step(order: int) -> Callable[[Step], Step]:
    """Declare a part of the demo, in an app's module or package `demo`. Low orders run first."""

    def register(step: Step) -> Step:
        _demo_steps.append((order, step))
        return step

    return register


def load_demo() -> None:
    app_modules("demo")
    for _, step in sorted(_demo_steps, key=lambda entry: entry[0]):
        step()
