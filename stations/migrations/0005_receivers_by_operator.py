from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("stations", "0004_incumbent_list"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="dbsreceiver",
            index=models.Index(
                condition=models.Q(("operator__isnull", False)), fields=["operator", "id"], name="dbsreceiver_operator"
            ),
        ),
        migrations.AddIndex(
            model_name="ngsoreceiver",
            index=models.Index(
                condition=models.Q(("operator__isnull", False)), fields=["operator", "id"], name="ngsoreceiver_operator"
            ),
        ),
    ]
