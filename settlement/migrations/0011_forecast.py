import uuid

import django.db.models.deletion
import django.db.models.manager
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("settlement", "0010_imported_contracts"),
        ("tenants", "0011_reword_program_settings"),
    ]

    operations = [
        migrations.CreateModel(
            name="CostAssumptions",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("utility", models.CharField(max_length=80)),
                ("customer_class", models.CharField(max_length=60)),
                ("spot_price", models.DecimalField(decimal_places=2, max_digits=7, null=True)),
                ("losses_percent", models.DecimalField(decimal_places=4, max_digits=6, null=True)),
                ("tax_percent", models.DecimalField(decimal_places=4, max_digits=6, null=True)),
                ("adder_values", models.JSONField(default=list)),
                ("monthly_kwh", models.PositiveIntegerField(default=750)),
                ("revision", models.PositiveIntegerField()),
                ("entered_at", models.DateTimeField()),
                (
                    "tenant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cost_assumptions",
                        to="tenants.tenant",
                    ),
                ),
            ],
            options={
                "ordering": ["revision"],
            },
            managers=[
                ("unscoped", django.db.models.manager.Manager()),
            ],
        ),
        migrations.CreateModel(
            name="ForecastMonth",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("utility", models.CharField(max_length=80)),
                ("customer_class", models.CharField(max_length=60)),
                ("month", models.DateField()),
                ("on_peak_mwh", models.DecimalField(decimal_places=3, max_digits=12, null=True)),
                ("off_peak_mwh", models.DecimalField(decimal_places=3, max_digits=12, null=True)),
                ("spot_price", models.DecimalField(decimal_places=2, max_digits=7, null=True)),
                ("is_from_history", models.BooleanField(default=False)),
                ("revision", models.PositiveIntegerField()),
                ("entered_at", models.DateTimeField()),
                (
                    "tenant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="forecast_months",
                        to="tenants.tenant",
                    ),
                ),
            ],
            options={
                "ordering": ["revision"],
                "indexes": [models.Index(fields=["tenant", "month"], name="forecast_by_month")],
            },
            managers=[
                ("unscoped", django.db.models.manager.Manager()),
            ],
        ),
    ]
