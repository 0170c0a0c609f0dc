"""Importing receivers, beside Django's bulk_create of the same points.

    python -m benchmarks.receiver_import [ROWS [ROUNDS]]

It uses a throwaway database: SpatiaLite, or a test database on the server in DATABASE_URL.
"""

import os
import random
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import date, timedelta


def timed(work: Callable[[], object]) -> tuple[float, float]:
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    return time.perf_counter() - wall, time.process_time() - cpu


def compare(count: int = 100_000, rounds: int = 3) -> None:
    from django.contrib.gis.db import models
    from django.contrib.gis.geos import Point
    from django.db import connection

    from mvdds_ops.core.first_start import build_text_indexes
    from mvdds_ops.core.records.actions import import_file
    from mvdds_ops.core.tables.writers import csv_bytes
    from stations.models.receivers import DbsReceiver

    class Dish(models.Model):
        """The usual GeoDjango way to store the same rows."""

        identifier = models.CharField(max_length=200)
        address = models.CharField(max_length=300)
        installed_on = models.DateField()
        location = models.PointField(srid=4269)

        class Meta:
            app_label = "benchmark"

    with connection.schema_editor() as editor:
        editor.create_model(Dish)
    build_text_indexes()
    draw = random.Random(1)
    rows = [
        (
            f"D{number}",
            f"{number} Example Road",
            date(2015, 1, 1) + timedelta(draw.randrange(3000)),
            round(draw.uniform(35.5, 36.5), 6),
            round(draw.uniform(-84.5, -83.5), 6),
        )
        for number in range(count)
    ]
    content = csv_bytes(["id", "address", "installed_on", "latitude", "longitude"], rows)
    contenders = {
        "import, from the CSV": (DbsReceiver, lambda: import_file("dbs_receivers", content, name="dishes.csv")),
        "bulk_create, as points": (
            Dish,
            lambda: Dish.objects.bulk_create(
                Dish(identifier=name, address=address, installed_on=day, location=Point(x, y, srid=4269))
                for name, address, day, y, x in rows
            ),
        ),
        "bulk_create, as two numbers": (
            DbsReceiver,
            lambda: DbsReceiver.objects.bulk_create(
                DbsReceiver(identifier=name, address=address, installed_on=day, latitude=y, longitude=x, stamp=1)
                for name, address, day, y, x in rows
            ),
        ),
    }
    import_file("dbs_receivers", b"latitude,longitude\n36,-84\n", name="warm-up.csv", dry_run=True)
    best: dict[str, tuple[float, float]] = {}
    for _ in range(rounds):
        for name, (model, work) in contenders.items():
            took = timed(work)
            best[name] = min(best.get(name, took), took)
            assert model.objects.count() == count
            with connection.cursor() as cursor:
                cursor.execute(f"DELETE FROM {model._meta.db_table}")
    ours_s = next(iter(best.values()))[0]
    print(f"{count:,} receivers on {connection.vendor}, best of {rounds}")
    for name, (wall_s, cpu_s) in best.items():
        print(f"{name:30}{wall_s:7.2f} s  {cpu_s:7.2f} s CPU  {wall_s / ours_s:5.1f} times the import")


def main(run: Callable[..., None] = compare) -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(MVDDS_HOME=home, DJANGO_SETTINGS_MODULE="mvdds_ops.settings")
        import django
        from django.db import connection

        django.setup()
        # On disk, as in use: SQLite's test database would otherwise be in memory.
        name = f"{home}/benchmark.sqlite3" if connection.vendor == "sqlite" else "mvdds_benchmark"
        connection.settings_dict["TEST"]["NAME"] = name
        original = connection.settings_dict["NAME"]
        connection.creation.create_test_db(verbosity=0, autoclobber=True, serialize=False)
        try:
            run(*map(int, sys.argv[1:3]))
        finally:
            connection.creation.destroy_test_db(original, verbosity=0)


if __name__ == "__main__":
    main()
