import uuid

import django.db.models.deletion
import django.db.models.manager
from django.db import migrations, models

import tenants.append_only


class Migration(migrations.Migration):
    dependencies = [
        ("auctions", "0010_american_labels"),
        ("qualification", "0006_withdrawals"),
        ("tenants", "0011_reword_program_settings"),
    ]

    operations = [
        migrations.AddField(
            model_name="instrument",
            name="document",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="tenants.upload"
            ),
        ),
        migrations.AddField(
            model_name="instrument",
            name="drawn_for",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="instrument",
            name="has_named_payer",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="instrument",
            name="number",
            field=models.CharField(blank=True, default="", max_length=60),
        ),
        migrations.AddField(
            model_name="instrument",
            name="payer",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="instruments",
                to="auctions.utility",
            ),
        ),
        migrations.AlterField(
            model_name="instrument",
            name="auction",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="instruments",
                to="auctions.auction",
            ),
        ),
        migrations.AlterField(
            model_name="instrument",
            name="kind",
            field=models.CharField(
                choices=[
                    ("cash", "Cash"),
                    ("letter-of-credit", "Letter of credit"),
                    ("surety-bond", "Surety bond"),
                    ("guaranty", "Guaranty"),
                    ("letter-of-intent", "Letter of intent to provide a guaranty"),
                    ("letter-of-reference", "Letter of reference"),
                ],
                max_length=20,
            ),
        ),
        migrations.CreateModel(
            name="Movement",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("ordinal", models.PositiveIntegerField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("posting", "Posted"),
                            ("amendment", "Amended"),
                            ("return", "Returned"),
                            ("draw", "Drawn"),
                            ("charge", "Drawn for costs or forfeiture"),
                            ("restoration", "Draw restored"),
                            ("correction", "Correction"),
                        ],
                        max_length=12,
                    ),
                ),
                ("at", models.DateTimeField()),
                ("by", models.CharField(blank=True, max_length=400)),
                ("effective_on", models.DateField(null=True)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=14)),
                ("drawn", models.DecimalField(decimal_places=2, max_digits=14)),
                ("returned", models.DecimalField(decimal_places=2, max_digits=14)),
                ("expires_on", models.DateField(null=True)),
                ("reason", models.TextField(blank=True)),
                (
                    "document",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tenants.upload",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="movements",
                        to="qualification.instrument",
                    ),
                ),
                (
                    "proceeds",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="source",
                        to="qualification.instrument",
                    ),
                ),
                (
                    "reverses",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reversal",
                        to="qualification.movement",
                    ),
                ),
            ],
            options={
                "ordering": ["ordinal"],
                "constraints": [
                    models.UniqueConstraint(fields=("instrument", "ordinal"), name="movements_have_an_order")
                ],
            },
            bases=(tenants.append_only.AppendOnly, models.Model),
            managers=[
                ("unscoped", django.db.models.manager.Manager()),
            ],
        ),
    ]
