from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("settlement", "0008_caption_and_exhibits"),
    ]

    operations = [
        migrations.AlterField(
            model_name="import",
            name="state",
            field=models.CharField(
                choices=[
                    ("waiting", "Waiting"),
                    ("reading", "Reading"),
                    ("asking", "Needs an answer"),
                    ("refused", "Could not be read"),
                    ("ready", "Ready for review"),
                    ("accepted", "Accepted"),
                ],
                db_index=True,
                default="waiting",
                max_length=8,
            ),
        ),
    ]
