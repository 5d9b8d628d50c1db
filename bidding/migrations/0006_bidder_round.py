from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("bidding", "0005_calculating_phase")]

    # Only the model is renamed. Its table stays as it is.
    operations = [
        migrations.AlterModelTable("Standing", "bidding_standing"),
        migrations.RenameModel("Standing", "BidderRound"),
    ]
