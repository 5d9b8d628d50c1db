from typing import Any

from django import template

from auctions.models import Auction
from qualification.models import Sanction
from qualification.registration import sanctions
from qualification.selectors import bar_on, voided_companies
from tenants.models import Company

register = template.Library()
register.filter("can_be_lifted", sanctions.can_be_lifted)


@register.simple_tag(takes_context=True)
def sanction_effect(context: dict[str, Any], sanction: Sanction) -> str:
    with_amount = sanctions.sees_amounts(context["actor"], sanction.auction)
    return sanctions.effect_in_words(sanction, with_amount=with_amount)


@register.simple_tag
def sanction_in_words(auction: Auction, company: Company) -> str:
    """What a sanction means for the company in this auction, if anything. The help desk reads this too."""
    if auction.is_cancelled or not bar_on(auction, company):
        return ""
    voided = company.pk in voided_companies(auction)
    if auction.is_closed:
        return f"A sanction voids any tranches that {company} won in this auction." if voided else ""
    return (
        f"A sanction bars {company} from further bids. "
        f"A bid already confirmed stands; after that, default bids are entered."
        f"{' Any tranches won are void.' if voided else ''}"
    )
