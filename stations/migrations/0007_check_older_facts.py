from django.db import migrations
from django.db.models import OuterRef, Subquery


def rebuild_spatial_indexes(apps, schema_editor):
    """On SQLite, Django adds a required column by copying the table, and the copy loses its spatial index."""
    if schema_editor.connection.vendor == "sqlite":
        for table in ("stations_survey", "stations_historicalsurvey"):
            schema_editor.execute(f"DROP TABLE IF EXISTS idx_{table}_area")
            schema_editor.execute(f"SELECT CreateSpatialIndex('{table}', 'area')")


def tie_waivers_to_their_houses(apps, schema_editor):
    """Where the dish stood when the waiver was first recorded, which its history has if it has moved since."""
    waivers, dishes = (apps.get_model("stations", name) for name in ("Waiver", "DbsReceiver"))
    dish = dishes.objects.filter(pk=OuterRef("receiver"))
    waivers.objects.update(
        dish_latitude=Subquery(dish.values("latitude")), dish_longitude=Subquery(dish.values("longitude"))
    )
    versions = apps.get_model("stations", "HistoricalDbsReceiver").objects.order_by("-history_date", "-history_id")
    entries = apps.get_model("stations", "HistoricalWaiver").objects.order_by("history_date")
    for pk, receiver in waivers.objects.values_list("pk", "receiver"):
        entry = entries.filter(id=pk, receiver=receiver).first()
        if then := entry and versions.filter(id=receiver, history_date__lte=entry.history_date).first():
            waivers.objects.filter(pk=pk).update(dish_latitude=then.latitude, dish_longitude=then.longitude)


def mark_lists_of_other_places(apps, schema_editor):
    """Only a list whose every row is still known can be judged: one that added each receiver that it has."""
    from stations.engine.misplaced import rows_are_elsewhere

    surveys = apps.get_model("stations", "Survey").objects
    for survey in surveys.filter(area__isnull=False, receiver_count__gt=0):
        rows = apps.get_model("stations", f"{survey.kind}receiver").objects.filter(survey=survey)
        places = list(rows.values_list("longitude", "latitude"))
        whole = len(places) == survey.receiver_count
        if whole and rows_are_elsewhere(survey.kind, bytes(survey.area.wkb), *zip(*places, strict=True)):
            surveys.filter(pk=survey.pk).update(rows_elsewhere=True)


def compare_every_study_again(apps, schema_editor):
    apps.get_model("stations", "LatestStudy").objects.update(checked_at=None)


class Migration(migrations.Migration):
    dependencies = [("stations", "0006_favorable_facts")]

    operations = [
        migrations.RunPython(step, migrations.RunPython.noop)
        for step in (
            rebuild_spatial_indexes,
            tie_waivers_to_their_houses,
            mark_lists_of_other_places,
            compare_every_study_again,
        )
    ]
