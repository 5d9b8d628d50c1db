"""What a supplier is shown before it answers an offer."""

from typing import Any

from formats.values.text import count, day, money, percent
from settlement.contingency.warnings import offer_cautions
from settlement.models import Offer
from settlement.rates import seasonal_rates
from tenants.safeguards.intents import TYPED, Figures, Intent, Row


def offer_answer(offer: Offer, typed: dict[str, Any]) -> Intent:
    tranches, price = typed["tranches"], typed.get("price") or offer.price
    if not tranches or not price:
        return Intent(
            follows=[f"You decline the tranches of {offer.description}. You cannot change this response."],
            told=["The manager."],
        )
    is_named = "price" in typed
    product = offer.opening.product
    rates = seasonal_rates(product, price) if product.is_seasonal else {}
    rows = [
        Row("Tranches", [tranches], TYPED),
        Row("Share of the class's load", [percent(tranches * product.tranche_share)]),
        Row("Price, $/MWh", [money(price)], TYPED if is_named else ""),
        *(Row(f"{season}, $/MWh", [money(rate)]) for season, rate in rates.items()),
        Row("Last day of delivery", [day(offer.opening.last_day)]),
    ]
    return Intent(
        follows=[
            f"You {'offer to serve' if is_named else 'take'} {count(tranches, 'tranche')} of "
            f"{offer.description}. This response is binding."
        ],
        told=[
            "The manager, once every bidder has responded or the deadline has passed."
            if is_named
            else "The manager."
        ],
        figures=[Figures("Your response", rows)],
        cautions=list(offer_cautions(product, price)) if is_named else [],
    )
