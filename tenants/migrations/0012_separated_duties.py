import uuid

import django.db.models.deletion
import django.db.models.manager
from django.db import migrations, models

import tenants.append_only


class Migration(migrations.Migration):
    dependencies = [
        ("tenants", "0011_reword_program_settings"),
    ]

    operations = [
        migrations.CreateModel(
            name="TrailEntry",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("at", models.DateTimeField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("sign-in", "Sign-in"),
                            ("failed-sign-in", "Failed sign-in"),
                            ("rights", "Change of rights"),
                            ("download", "Download"),
                        ],
                        max_length=16,
                    ),
                ),
                ("who", models.CharField(max_length=254)),
                ("roles", models.CharField(blank=True, max_length=250)),
                ("detail", models.TextField()),
                ("ip_address", models.CharField(blank=True, max_length=45)),
                ("auction_id", models.UUIDField(null=True)),
            ],
            options={
                "ordering": ["-at", "who", "kind"],
            },
            bases=(tenants.append_only.AppendOnly, models.Model),
            managers=[
                ("unscoped", django.db.models.manager.Manager()),
            ],
        ),
        migrations.RemoveConstraint(
            model_name="membership",
            name="only_suppliers_have_a_company",
        ),
        migrations.AddField(
            model_name="invitation",
            name="utilities",
            field=models.JSONField(blank=True, default=list, editable=False),
        ),
        migrations.AddField(
            model_name="membership",
            name="utilities",
            field=models.JSONField(blank=True, default=list, editable=False),
        ),
        migrations.AddField(
            model_name="proposal",
            name="utilities",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="tenant",
            name="approves_draws",
            field=models.BooleanField(
                default=False, verbose_name="dual approval also covers drawing on collateral"
            ),
        ),
        migrations.AddField(
            model_name="tenant",
            name="approves_invoices",
            field=models.BooleanField(
                default=False, verbose_name="dual approval also covers issuing invoices"
            ),
        ),
        migrations.AddField(
            model_name="tenant",
            name="approves_returns",
            field=models.BooleanField(
                default=False, verbose_name="dual approval also covers returning collateral"
            ),
        ),
        migrations.AddField(
            model_name="tenant",
            name="requires_sign_on",
            field=models.BooleanField(default=False, editable=False),
        ),
        migrations.AlterField(
            model_name="invitation",
            name="role",
            field=models.CharField(
                choices=[
                    ("bidder", "Bidder"),
                    ("viewer", "Bidder, view only"),
                    ("help-desk", "Help desk"),
                    ("manager", "Manager"),
                    ("utility", "Utility"),
                    ("credit", "Utility, credit only"),
                    ("settlement", "Utility, settlement only"),
                    ("auditor", "Auditor"),
                    ("regulator", "Regulator"),
                    ("advocate", "Regulator, reports only"),
                ],
                max_length=12,
            ),
        ),
        migrations.AlterField(
            model_name="membership",
            name="role",
            field=models.CharField(
                choices=[
                    ("bidder", "Bidder"),
                    ("viewer", "Bidder, view only"),
                    ("help-desk", "Help desk"),
                    ("manager", "Manager"),
                    ("utility", "Utility"),
                    ("credit", "Utility, credit only"),
                    ("settlement", "Utility, settlement only"),
                    ("auditor", "Auditor"),
                    ("regulator", "Regulator"),
                    ("advocate", "Regulator, reports only"),
                ],
                max_length=12,
            ),
        ),
        migrations.AddConstraint(
            model_name="membership",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("company__isnull", False), ("role__in", ("bidder", "viewer"))),
                    models.Q(
                        ("company__isnull", True),
                        (
                            "role__in",
                            (
                                "manager",
                                "utility",
                                "regulator",
                                "help-desk",
                                "credit",
                                "settlement",
                                "auditor",
                                "advocate",
                            ),
                        ),
                    ),
                    _connector="OR",
                ),
                name="only_suppliers_have_a_company",
            ),
        ),
        migrations.AddField(
            model_name="trailentry",
            name="tenant",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="tenants.tenant",
            ),
        ),
        migrations.AddIndex(
            model_name="trailentry",
            index=models.Index(fields=["tenant", "at"], name="trail_by_time"),
        ),
    ]
