from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("infosite", "0002_withdrawals"),
    ]

    operations = [
        migrations.AlterField(
            model_name="question",
            name="stage",
            field=models.CharField(
                choices=[
                    ("new", "Awaiting an answer"),
                    ("with-utility", "Awaiting utility review"),
                    ("returned", "Returned by the utility"),
                    ("approved", "Approved by the utility"),
                    ("published", "Published"),
                ],
                default="new",
                max_length=12,
            ),
        ),
    ]
