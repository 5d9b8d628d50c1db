"""Warnings about a ruling on associated bidders."""

from collections.abc import Iterator
from decimal import Decimal

from auctions.models import Auction
from formats.values.text import money
from tenants.safeguards.magnitudes import stands_apart
from tenants.safeguards.warnings import InputWarning


def altered_security(auction: Auction, rate: Decimal | None) -> Iterator[InputWarning]:
    usual = auction.rules.security_per_tranche
    if rate is not None and usual and stands_apart(rate, [usual], 4):
        message = (
            f"The group's pre-bid security is {money(rate, 0)} per tranche, but the rules call for "
            f"{money(usual, 0)}."
        )
        yield InputWarning("security-apart", message, "security_per_tranche")


def utility_not_asked(step: str) -> InputWarning:
    return InputWarning(
        "utility-not-asked",
        f"The rules require the utility's agreement to {step}, but the utility was not asked.",
    )
