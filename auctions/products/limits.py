"""The limits of a product's fields. The form and the API both take them as their fields' options."""

from decimal import Decimal
from typing import Any

from auctions.products.editing import MAX_TRANCHES
from tenants.pages.fields import PRICE_LIMITS

LIMITS: dict[str, dict[str, Any]] = {
    "utility": {"max_length": 80},
    "customer_class": {"max_length": 60},
    "tranches": {"min_value": 1, "max_value": MAX_TRANCHES},
    "tranche_mw": {"min_value": Decimal(0), "max_digits": 8, "decimal_places": 2},
    "price": PRICE_LIMITS,
    "factor": {"min_value": Decimal("0.1"), "max_value": Decimal(5), "max_digits": 5, "decimal_places": 4},
}
