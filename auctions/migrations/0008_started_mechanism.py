from typing import Any

from django.db import migrations, models


def store_mechanisms(apps: Any, schema_editor: Any) -> None:
    """As releases 0.1 and 0.2 derived it. Neither the rules nor the products change after the start."""
    auctions, products = (apps.get_model("auctions", name)._base_manager for name in ("Auction", "Product"))
    for pk, rules in list(auctions.filter(started_at__isnull=False).values_list("pk", "rule_values")):
        has_one = products.filter(auction=pk).count() == 1
        mechanism = rules.get("one_product_mechanism", "sealed-bid") if has_one else "rollback"
        auctions.filter(pk=pk).update(started_mechanism=mechanism)


class Migration(migrations.Migration):
    dependencies = [("auctions", "0007_calendar_hours_and_events")]

    operations = [
        migrations.AddField(
            model_name="auction",
            name="started_mechanism",
            field=models.CharField(blank=True, default="", max_length=40),
        ),
        migrations.RunPython(store_mechanisms, migrations.RunPython.noop),
    ]
