from decimal import Decimal

from django import template

from auctions.models import Auction
from tickdown.demo import cast, scenarios

register = template.Library()
register.filter("scenario", scenarios.scenario_of)


@register.simple_tag
def demo_roles() -> list[tuple[str, str]]:
    return [(key, role.label) for key, (role, _) in cast.ROLES.items()]


@register.simple_tag
def demo_passphrase() -> str:
    return cast.PASSPHRASE


@register.simple_tag
def demo_costs(auction: Auction) -> list[tuple[str, Decimal]]:
    """Something for the visitor to bid against."""
    return [(p.code, (p.starting_price or Decimal(0)) * Decimal("0.82")) for p in auction.products.all()]
