import uuid

import django.db.models.deletion
import django.db.models.manager
from django.conf import settings
from django.db import migrations, models

import tenants.append_only


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auctions", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Heartbeat",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Outage",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("began_at", models.DateTimeField()),
                ("ended_at", models.DateTimeField(db_index=True)),
            ],
        ),
        migrations.CreateModel(
            name="Announcement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("round_number", models.PositiveIntegerField()),
                ("at", models.DateTimeField()),
                ("text", models.TextField()),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="announcements",
                        to="auctions.auction",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
            managers=[
                ("unscoped", django.db.models.manager.Manager()),
            ],
        ),
        migrations.CreateModel(
            name="Award",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("price", models.DecimalField(decimal_places=2, max_digits=7)),
                ("tranches", models.PositiveIntegerField()),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="awards",
                        to="auctions.auction",
                    ),
                ),
                (
                    "bidder",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="awards",
                        to="auctions.bidder",
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="awards",
                        to="auctions.product",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
            bases=(tenants.append_only.AppendOnly, models.Model),
            managers=[
                ("unscoped", django.db.models.manager.Manager()),
            ],
        ),
        migrations.CreateModel(
            name="DeskMessage",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("from_desk", models.BooleanField()),
                ("at", models.DateTimeField()),
                ("text", models.TextField()),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "bidder",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="messages",
                        to="auctions.bidder",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
            managers=[
                ("unscoped", django.db.models.manager.Manager()),
            ],
        ),
        migrations.CreateModel(
            name="Plan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("early_rounds", models.PositiveIntegerField(default=2)),
                ("early_round_seconds", models.PositiveIntegerField()),
                ("early_gap_seconds", models.PositiveIntegerField()),
                ("round_seconds", models.PositiveIntegerField()),
                ("gap_seconds", models.PositiveIntegerField()),
                ("recess_from", models.TimeField(null=True)),
                ("recess_until", models.TimeField(null=True)),
                (
                    "review",
                    models.CharField(
                        choices=[
                            ("before-close", "Only before the auction would close"),
                            ("every-round", "Every round"),
                            ("never", "Never"),
                        ],
                        default="before-close",
                        max_length=12,
                    ),
                ),
                ("cut_ratio", models.DecimalField(decimal_places=2, max_digits=5, null=True)),
                ("cut_needs_reservation", models.BooleanField(default=True)),
                ("uncuttable", models.JSONField(default=list)),
                (
                    "auction",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="auctions.auction"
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
            name="Robot",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("strategy", models.JSONField()),
                (
                    "bidder",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="robot",
                        to="auctions.bidder",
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
            name="Round",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField()),
                ("board_data", models.JSONField()),
                (
                    "stage",
                    models.CharField(
                        choices=[
                            ("scheduled", "Scheduled"),
                            ("open", "Open"),
                            ("held", "Held"),
                            ("review", "Review"),
                            ("published", "Published"),
                        ],
                        default="scheduled",
                        max_length=10,
                    ),
                ),
                ("opens_at", models.DateTimeField()),
                ("closes_at", models.DateTimeField()),
                ("promised_until", models.DateTimeField(null=True)),
                ("due_at", models.DateTimeField(db_index=True, null=True)),
                ("paused_at", models.DateTimeField(null=True)),
                ("resumes_at", models.DateTimeField(null=True, verbose_name="expected end of the pause")),
                ("watched_from", models.DateTimeField(null=True)),
                ("outage_seen", models.BooleanField(default=False)),
                ("extended", models.BooleanField(default=False)),
                (
                    "hold",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("outage", "The site was not serving for part of the round."),
                            ("silence", "Most active bidders have confirmed no bid."),
                            ("fault", "The end-of-round procedure failed. The server's log has the cause."),
                        ],
                        max_length=8,
                    ),
                ),
                ("published_at", models.DateTimeField(null=True)),
                ("decisions", models.JSONField(default=dict)),
                ("totals_data", models.JSONField(null=True)),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rounds",
                        to="auctions.auction",
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
            },
            managers=[
                ("unscoped", django.db.models.manager.Manager()),
            ],
        ),
        migrations.CreateModel(
            name="Extension",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "bidder",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="extensions",
                        to="auctions.bidder",
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="extensions",
                        to="bidding.round",
                    ),
                ),
            ],
            managers=[
                ("unscoped", django.db.models.manager.Manager()),
            ],
        ),
        migrations.CreateModel(
            name="ConfirmedBid",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("ordinal", models.PositiveIntegerField()),
                ("confirmation", models.CharField(max_length=20, unique=True)),
                ("confirmed_at", models.DateTimeField()),
                ("content", models.JSONField()),
                (
                    "channel",
                    models.CharField(
                        choices=[
                            ("website", "Bidding website"),
                            ("api", "API"),
                            ("phone", "Phone"),
                            ("fax", "Fax"),
                            ("email", "Email"),
                            ("standing", "Standing bid"),
                            ("robot", "Robot"),
                        ],
                        max_length=10,
                    ),
                ),
                ("by", models.CharField(max_length=400)),
                ("operator", models.CharField(blank=True, max_length=254)),
                ("request_key", models.CharField(max_length=200)),
                ("request_hash", models.CharField(max_length=64)),
                (
                    "bidder",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bids",
                        to="auctions.bidder",
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bids",
                        to="bidding.round",
                    ),
                ),
            ],
            options={
                "ordering": ["round_id", "ordinal"],
            },
            bases=(tenants.append_only.AppendOnly, models.Model),
            managers=[
                ("unscoped", django.db.models.manager.Manager()),
            ],
        ),
        migrations.CreateModel(
            name="BidderResult",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("content", models.JSONField(null=True)),
                ("confirmation", models.CharField(blank=True, max_length=20)),
                ("moves_data", models.JSONField()),
                ("position_data", models.JSONField()),
                (
                    "bidder",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="results",
                        to="auctions.bidder",
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="results",
                        to="bidding.round",
                    ),
                ),
            ],
            bases=(tenants.append_only.AppendOnly, models.Model),
            managers=[
                ("unscoped", django.db.models.manager.Manager()),
            ],
        ),
        migrations.CreateModel(
            name="Simulation",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("name", models.CharField(max_length=30)),
                ("inputs", models.JSONField()),
                ("scenario", models.JSONField()),
                ("runs", models.PositiveIntegerField()),
                ("created_at", models.DateTimeField()),
                ("touched_at", models.DateTimeField(null=True)),
                ("done", models.PositiveIntegerField(default=0)),
                ("summary", models.JSONField(null=True)),
                ("failure", models.TextField(blank=True)),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="simulations",
                        to="auctions.auction",
                    ),
                ),
            ],
            options={
                "ordering": ["created_at"],
            },
            managers=[
                ("unscoped", django.db.models.manager.Manager()),
            ],
        ),
        migrations.CreateModel(
            name="Standing",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position_data", models.JSONField()),
                ("due_to_bid", models.BooleanField()),
                ("out_since", models.PositiveIntegerField(null=True)),
                (
                    "bidder",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="standings",
                        to="auctions.bidder",
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="standings",
                        to="bidding.round",
                    ),
                ),
            ],
            managers=[
                ("unscoped", django.db.models.manager.Manager()),
            ],
        ),
        migrations.CreateModel(
            name="StandingBid",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("steps", models.JSONField()),
                ("by", models.CharField(max_length=120)),
                ("confirmed_at", models.DateTimeField()),
                ("confirmation", models.CharField(max_length=20)),
                (
                    "bidder",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="standing_bid",
                        to="auctions.bidder",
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
        migrations.AddConstraint(
            model_name="round",
            constraint=models.UniqueConstraint(fields=("auction", "number"), name="each_round_once"),
        ),
        migrations.AddConstraint(
            model_name="extension",
            constraint=models.UniqueConstraint(fields=("round", "bidder"), name="one_extension_a_round"),
        ),
        migrations.AddConstraint(
            model_name="confirmedbid",
            constraint=models.UniqueConstraint(
                fields=("bidder", "request_key"), name="a_request_makes_one_bid"
            ),
        ),
        migrations.AddConstraint(
            model_name="confirmedbid",
            constraint=models.UniqueConstraint(
                fields=("round", "bidder", "ordinal"), name="bids_have_an_order"
            ),
        ),
        migrations.AddConstraint(
            model_name="bidderresult",
            constraint=models.UniqueConstraint(fields=("bidder", "round"), name="one_result_a_round"),
        ),
        migrations.AddConstraint(
            model_name="standing",
            constraint=models.UniqueConstraint(fields=("bidder", "round"), name="one_standing_a_round"),
        ),
    ]
