import gc
import time
from contextlib import nullcontext
from datetime import datetime
from pathlib import Path

import pytest
import time_machine
from django.db import connection
from django.db.models.expressions import Col
from hypothesis import HealthCheck, settings

from mvdds_ops.startup import with_deep_stack

pytest_plugins = [f"tests.fixtures.{path.stem}" for path in sorted(Path(__file__).parent.glob("fixtures/[a-z]*.py"))]

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# Django hashes each column of each ordered query by inspecting its constructor. Equal columns still hash alike.
Col.__hash__ = lambda column: hash((column.alias, column.target.name))


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    """With the indexes that an installation builds when it starts."""
    from mvdds_ops.core.first_start import build_text_indexes

    with django_db_blocker.unblock():
        build_text_indexes()
        if connection.vendor == "sqlite":
            # Django checks every foreign key after each test, and SpatiaLite's 6,000 rows here take most of that time.
            with connection.cursor() as cursor:
                cursor.execute("DELETE FROM spatial_ref_sys_aux WHERE srid NOT IN (4269, 4326)")


# Started first, so that no worker is left alone with one of them at the end.
LONGEST = ("demo_served", "access", "crashes", "backup", "stored_data", "first_steps", "state_machine")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        uses_database = item.get_closest_marker("django_db") or {"db", "transactional_db"} & set(item.fixturenames)
        if uses_database and not (item.get_closest_marker("browser") or item.get_closest_marker("one_database")):
            item.add_marker(pytest.mark.services)


def pytest_collection(session):
    with_deep_stack(session.perform_collect)
    return True


# The factories' licenses fall due and lapse on set days, so every run starts on the same day.
CLOCK_SHIFT_S = datetime.fromisoformat("2026-12-15 12:00-05:00").timestamp() - time.time()


def pytest_runtest_protocol(item, nextitem):
    """A test that starts real processes keeps the real clock, as they do."""
    with nullcontext() if item.get_closest_marker("process") else time_machine.travel(time.time() + CLOCK_SHIFT_S):
        return with_deep_stack(item.config.pluginmanager.get_plugin("runner").pytest_runtest_protocol, item, nextitem)


def pytest_collection_finish(session):
    gc.freeze()
    gc.set_threshold(50_000)


class LongestFirst:
    @pytest.hookimpl(wrapper=True)
    def pytest_collection_modifyitems(self, items):
        """After pytest-django's own sorting. Each file stays together and keeps its order."""
        yield
        places = {f"test_{name}.py": place - len(LONGEST) for place, name in enumerate(LONGEST)}
        items.sort(key=lambda item: places.get(item.path.name, 0))


def pytest_configure(config):
    if hasattr(config, "workerinput"):
        config.pluginmanager.register(LongestFirst())
