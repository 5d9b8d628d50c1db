import uuid

import django.db.models.deletion
import django.db.models.manager
from django.db import migrations, models

import auctions.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("tenants", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Auction",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("real", "Real"), ("mock", "Mock"), ("practice", "Practice")],
                        default="real",
                        max_length=8,
                    ),
                ),
                ("lesson", models.CharField(blank=True, max_length=20)),
                ("name", models.CharField(max_length=120)),
                ("date", models.DateField(verbose_name="auction date")),
                ("rulebook_name", models.CharField(max_length=120)),
                ("rule_values", models.JSONField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("preparing", "Not started"),
                            ("live", "Live"),
                            ("closed", "Closed"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="preparing",
                        max_length=10,
                    ),
                ),
                ("secret", models.CharField(default=auctions.models.new_secret, max_length=64)),
                (
                    "phrase",
                    models.CharField(blank=True, max_length=200, verbose_name="the observer's phrase"),
                ),
                ("created_at", models.DateTimeField()),
                ("announced_at", models.DateTimeField(null=True)),
                ("list_sent_at", models.DateTimeField(null=True)),
                ("prices_announced_at", models.DateTimeField(null=True)),
                ("started_at", models.DateTimeField(null=True)),
                ("ended_at", models.DateTimeField(null=True)),
                ("accepted_at", models.DateTimeField(null=True)),
                ("rejected", models.JSONField(default=list)),
                (
                    "rehearses",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rehearsals",
                        to="auctions.auction",
                    ),
                ),
                (
                    "tenant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="auctions",
                        to="tenants.tenant",
                    ),
                ),
            ],
            options={
                "ordering": ["-date", "-created_at"],
            },
            managers=[
                ("unscoped", django.db.models.manager.Manager()),
            ],
        ),
        migrations.CreateModel(
            name="Calendar",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("targets", models.DateField(verbose_name="Targets and tranche sizes announced")),
                ("part1_opens", models.DateField(verbose_name="Part 1 opens")),
                ("part1_due", models.DateField(verbose_name="Part 1 due")),
                ("part1_decisions", models.DateField(verbose_name="Part 1 decisions")),
                ("part2_opens", models.DateField(verbose_name="Part 2 opens")),
                ("mw_update", models.DateField(verbose_name="MW update")),
                ("part2_due", models.DateField(verbose_name="Part 2 due")),
                ("part2_decisions", models.DateField(verbose_name="Part 2 decisions")),
                ("prices", models.DateField(verbose_name="Starting prices announced")),
                ("accepted_warnings", models.JSONField(default=list)),
                ("reason", models.TextField(blank=True)),
                (
                    "auction",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="calendar",
                        to="auctions.auction",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
            managers=[
                ("unscoped", django.db.models.manager.Manager()),
            ],
        ),
        migrations.CreateModel(
            name="Rulebook",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("name", models.CharField(max_length=120)),
                ("values", models.JSONField()),
                (
                    "tenant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rulebooks",
                        to="tenants.tenant",
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
            },
            managers=[
                ("unscoped", django.db.models.manager.Manager()),
            ],
        ),
        migrations.CreateModel(
            name="Bidder",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("code", models.CharField(default=auctions.models.new_bidder_code, max_length=20)),
                ("eligibility", models.PositiveIntegerField(verbose_name="initial eligibility")),
                ("tranches_won", models.PositiveIntegerField(default=0)),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bidders",
                        to="auctions.auction",
                    ),
                ),
                (
                    "company",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="registrations",
                        to="tenants.company",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("auction", "company"), name="a_company_registers_once"),
                    models.UniqueConstraint(fields=("auction", "code"), name="one_bidder_of_a_code"),
                ],
            },
            managers=[
                ("unscoped", django.db.models.manager.Manager()),
            ],
        ),
        migrations.CreateModel(
            name="Product",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("code", models.CharField(max_length=20)),
                ("utility", models.CharField(max_length=80)),
                ("customer_class", models.CharField(max_length=60)),
                ("first_day", models.DateField(verbose_name="first day of delivery")),
                ("last_day", models.DateField(verbose_name="last day of delivery")),
                ("target", models.PositiveIntegerField()),
                ("class_tranches", models.PositiveIntegerField(verbose_name="tranches in the whole class")),
                (
                    "tranche_mw",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=8, null=True, verbose_name="MW a tranche"
                    ),
                ),
                (
                    "min_price",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=7,
                        null=True,
                        verbose_name="minimum starting price",
                    ),
                ),
                (
                    "max_price",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=7,
                        null=True,
                        verbose_name="maximum starting price",
                    ),
                ),
                (
                    "starting_price",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=7, null=True),
                ),
                (
                    "reservation_price",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=7, null=True),
                ),
                ("summer_factor", models.DecimalField(blank=True, decimal_places=4, max_digits=5, null=True)),
                (
                    "other_factor",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=5,
                        null=True,
                        verbose_name="non-summer factor",
                    ),
                ),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="products",
                        to="auctions.auction",
                    ),
                ),
            ],
            options={
                "ordering": ["code"],
                "constraints": [
                    models.UniqueConstraint(fields=("auction", "code"), name="one_product_of_a_code"),
                    models.CheckConstraint(
                        condition=models.Q(("last_day__gte", models.F("first_day"))),
                        name="delivery_runs_forward",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("target__gte", 1), ("target__lte", models.F("class_tranches"))),
                        name="target_within_the_class",
                    ),
                ],
            },
            managers=[
                ("unscoped", django.db.models.manager.Manager()),
            ],
        ),
    ]
