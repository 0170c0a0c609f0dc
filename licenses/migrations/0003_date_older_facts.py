from django.db import migrations
from django.db.models import F
from django.utils import timezone


def date_each_tracked_from(apps, schema_editor):
    """From the license's history: the day since which it has had its present value."""
    licenses, versions = (apps.get_model("licenses", name).objects for name in ("License", "HistoricalLicense"))
    for pk, tracked_from in licenses.values_list("pk", "tracked_from"):
        entered_at = timezone.now()
        for value, at in versions.filter(id=pk).order_by("-history_date").values_list("tracked_from", "history_date"):
            if value != tracked_from:
                break
            entered_at = at
        licenses.filter(pk=pk).update(tracked_from_entered_on=entered_at.date())


def mark_what_the_fcc_granted(apps, schema_editor):
    for name, day in (("LicenseFiling", "granted_on"), ("Partition", "approved_on")):
        granted = apps.get_model("licenses", name).objects.exclude(**{day: None})
        granted.update(fcc_status="accepted", fcc_status_on=F(day))


class Migration(migrations.Migration):
    dependencies = [("licenses", "0002_standing_and_answers")]

    operations = [
        migrations.RunPython(step, migrations.RunPython.noop)
        for step in (date_each_tracked_from, mark_what_the_fcc_granted)
    ]
