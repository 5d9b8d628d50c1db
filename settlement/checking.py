"""What the checking page shows before the steps that follow the close."""

from typing import Any

from auctions.models import Auction
from formats.text import count, day, moment, money, percent
from settlement.doubts import offer_cautions
from settlement.models import Offer
from settlement.rates import seasonal_rates
from settlement.reports.full_edition import as_shown
from tenants.models import Role
from tenants.notices import people_with
from tenants.slips.checking import TYPED, Figures, Row, Step


def transmission(auction: Auction) -> Step:
    review, link = auction.review, auction.tenant.url("assess-auction", auction.pk)
    rows = [Row(label, [str(value or "Not stated")], link) for label, value in as_shown(review).items()]
    readers = sorted(
        person.name for person in people_with(auction.tenant, Role.REGULATOR) if person.is_active
    )
    return Step(
        [
            "At once, every edition of the report is frozen as it stands"
            + (", and the regulator can read your assessment." if readers else "."),
            "The commission's window is unchanged: its end is "
            f"{moment(review.window_ends_at, auction.tenant.zone)}.",
        ],
        [
            *([f"The regulator: {', '.join(readers)}."] if readers else []),
            "The winners, that it is final. They cannot read it.",
        ],
        [Figures("Your part of the report", rows)],
        cautions=[]
        if readers
        else ["Nobody has the regulator's role here, so you must file the report yourself."],
    )


def offer_answer(offer: Offer, typed: dict[str, Any]) -> Step:
    tranches, price = typed["tranches"], typed.get("price") or offer.price
    if not tranches or not price:
        return Step(
            [f"You decline the tranches of {offer.description}. You cannot change this answer."],
            ["The manager."],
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
    return Step(
        [
            f"You {'offer to serve' if is_named else 'take'} {count(tranches, 'tranche')} of "
            f"{offer.description}. This binds you."
        ],
        ["The manager, once all have answered or their time is up." if is_named else "The manager."],
        [Figures("Your answer", rows)],
        cautions=list(offer_cautions(product, price)) if is_named else [],
    )
