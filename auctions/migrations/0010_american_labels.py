from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("auctions", "0009_imported_procurements"),
    ]

    operations = [
        migrations.AlterField(
            model_name="auction",
            name="status",
            field=models.CharField(
                choices=[
                    ("preparing", "Not started"),
                    ("live", "Live"),
                    ("closed", "Closed"),
                    ("cancelled", "Canceled"),
                ],
                default="preparing",
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="product",
            name="tranche_mw",
            field=models.DecimalField(
                blank=True, decimal_places=2, max_digits=8, null=True, verbose_name="MW per tranche"
            ),
        ),
    ]
