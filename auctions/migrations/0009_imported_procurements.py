from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("auctions", "0008_started_mechanism"),
    ]

    operations = [
        migrations.AddField(
            model_name="auction",
            name="is_imported",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="product",
            name="withdrawn_at",
            field=models.DateTimeField(null=True),
        ),
    ]
