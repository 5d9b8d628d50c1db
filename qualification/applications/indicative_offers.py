"""The indicative offer: for each product, tranches at its minimum and at its maximum starting price."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from auctions.models import Auction, Product
from qualification.credit.caps import Caps


def field_names(product: Product) -> tuple[str, str]:
    return f"at_min_{product.code}", f"at_max_{product.code}"


def asked_names(product: Product) -> tuple[str, ...]:
    """With no starting-price range, the only figure is the most that the applicant may offer."""
    return field_names(product)[0 if product.auction.has_clock else 1 :]


def offer_in(answers: Mapping[str, Any], product: Product) -> tuple[int, int]:
    at_min, at_max = (str(answers.get(name) or "0").strip() for name in field_names(product))
    return _whole(at_min), _whole(at_max)


def _whole(text: str) -> int:
    return int(text) if text.isdecimal() and len(text) < 9 else 0


@dataclass(frozen=True, slots=True)
class OfferCheck:
    eligibility: int
    security: Decimal
    # By the field that is at fault.
    faults: dict[str, str]


def total_offered(auction: Auction, answers: Mapping[str, Any]) -> int:
    """The total tranches offered at the maximum starting prices."""
    return sum(offer_in(answers, product)[1] for product in auction.products.all())


def check_offer(
    auction: Auction, caps: Caps, answers: Mapping[str, Any], ceiling: int | None = None
) -> OfferCheck:
    """`ceiling` is the application's `offer_ceiling`."""
    faults, total, last = {}, 0, ""
    for product in auction.products.all():
        (low, high), (at_min, at_max) = field_names(product), offer_in(answers, product)
        total, last = total + at_max, high
        for name in (low, high):
            typed = str(answers.get(name) or "0").strip()
            if not (typed.isdecimal() and len(typed) < 9):
                faults[name] = f"{product.code}: enter a whole number of tranches, zero or more."
        if auction.rules.offer_within_targets and at_max > product.target:
            faults[high] = f"{product.code}: {at_max} is above the tranche target of {product.target}."
        elif at_min > at_max:
            faults[low] = (
                f"{product.code}: {at_min} at the minimum price is more than {at_max} at the maximum."
            )
    where = " at the maximum prices" * auction.has_clock
    if ceiling is not None and ceiling < total and ceiling < caps.most:
        faults.setdefault(
            last,
            f"The total of {total}{where} is above the {ceiling} that you offered before. An "
            "offer cannot be raised once you have been told the total initial eligibility.",
        )
    elif total > caps.most:
        which = "load cap" if total > caps.load_cap and caps.most == caps.load_cap else "credit cap"
        faults.setdefault(last, f"The total of {total}{where} is above your {which} of {caps.most}.")
    elif total == 0:
        faults.setdefault(
            last, f"Offer at least one tranche{' at a maximum starting price' * auction.has_clock}."
        )
    return OfferCheck(total, total * caps.security_per_tranche, faults)


@dataclass(frozen=True, slots=True)
class OfferTotal:
    product: str
    target: int
    at_min: int
    at_max: int


def offer_totals(auction: Auction, answers: list[dict[str, Any]]) -> list[OfferTotal]:
    totals = []
    for product in auction.products.all():
        offers = [offer_in(each, product) for each in answers]
        totals.append(
            OfferTotal(
                product.code, product.target, sum(low for low, _ in offers), sum(high for _, high in offers)
            )
        )
    return totals
