from django.db import migrations, models

import tenants.models


class Migration(migrations.Migration):
    dependencies = [
        ("tenants", "0010_find_invitation_senders"),
    ]

    operations = [
        migrations.AlterField(
            model_name="proposal",
            name="state",
            field=models.CharField(
                choices=[
                    ("waiting", "Awaiting approval"),
                    ("approved", "Approved"),
                    ("refused", "Rejected"),
                    ("withdrawn", "Withdrawn"),
                    ("stale", "Out of date"),
                ],
                db_index=True,
                default="waiting",
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="tenant",
            name="bidders_need_second_factor",
            field=models.BooleanField(
                default=False,
                help_text="Each supplier user must set up an authenticator app or a passkey at their next visit.",
                verbose_name="bidders must use a second factor",
            ),
        ),
        migrations.AlterField(
            model_name="tenant",
            name="extra_holidays",
            field=models.TextField(
                blank=True,
                help_text="Enter one date per line, such as 2027-11-26.",
                max_length=4000,
                validators=[tenants.models.validate_days],
                verbose_name="other days that are not business days",
            ),
        ),
        migrations.AlterField(
            model_name="tenant",
            name="holiday_calendar",
            field=models.CharField(
                default="US",
                help_text="A country code, with or without a state code, such as US, US-OH or US-PA.",
                max_length=10,
                validators=[tenants.models.validate_calendar],
            ),
        ),
        migrations.AlterField(
            model_name="tenant",
            name="second_approval",
            field=models.BooleanField(
                default=False,
                help_text="A second person must approve starting or canceling an auction, price overrides, volume reductions, commission orders, corrections, and invitations to managers or utility staff. Pausing never needs approval. Turning this setting off does.",
                verbose_name="require dual approval for actions that cannot be undone",
            ),
        ),
    ]
