from collections import Counter, defaultdict
from typing import Any

from django.db import migrations


def list_utilities(apps: Any, _: object) -> None:
    """Names that differ only in case were always one load. Other twins are for a person to merge."""
    Utility, Product = apps.get_model("auctions", "Utility"), apps.get_model("auctions", "Product")
    products = defaultdict(list)
    for product in Product._default_manager.select_related("auction").order_by("auction__created_at", "code"):
        products[product.auction.tenant_id, product.utility.casefold()].append(product)
    for (tenant_id, _), own in products.items():
        if not (real := [product for product in own if product.auction.kind == "real"]):
            continue
        name = Counter(product.utility for product in real).most_common(1)[0][0]
        utility = Utility._default_manager.create(tenant_id=tenant_id, name=name)
        classes: dict[str, str] = {}
        for spelling, _ in Counter(product.customer_class for product in real).most_common():
            classes.setdefault(spelling.casefold(), spelling)
        for spelling in classes.values():
            apps.get_model("auctions", "CustomerClass")._default_manager.create(
                utility=utility, name=spelling
            )
        for product in own:
            product.buyer, product.utility = utility, name
            product.customer_class = classes.get(product.customer_class.casefold(), product.customer_class)
            product.save(update_fields=["buyer", "utility", "customer_class"])


class Migration(migrations.Migration):
    dependencies = [("auctions", "0003_utilities")]

    operations = [migrations.RunPython(list_utilities, migrations.RunPython.noop)]
