"""A company's private limits and costs, for its own people's screens.

They are not part of `BidderView`, because the help desk's backup bid form is drawn from that view too.
"""

from dataclasses import dataclass, field
from decimal import Decimal

from django.db.models import UUIDField

from bidding.models import DeskSheet
from bidding.rounds.trading_limits import TradingLimits
from bidding.website.bidder_view import BidderView
from formats.values.text import rounded
from tenants.actors import Actor
from tenants.prepared import Prepared

_current_sheet = Prepared(
    lambda auction, company: DeskSheet.under(auction=auction, company=company).filter(is_current=True),
    UUIDField,
    UUIDField,
)


@dataclass(frozen=True, slots=True)
class OwnFigures:
    limits: TradingLimits = field(default_factory=TradingLimits)
    # By product code.
    costs: dict[str, Decimal] = field(default_factory=dict)

    def margin(self, product: str, prices: list[Decimal]) -> str:
        """The average price less the cost, with its sign."""
        if product not in self.costs or not prices:
            return ""
        margin = rounded(sum(prices, Decimal(0)) / len(prices) - self.costs[product])
        return f"{margin:+,}".replace("-", "−") if margin else "0.00"


def own_figures(actor: Actor | None, view: BidderView) -> OwnFigures:
    """Empty for anyone outside the company."""
    if actor is None or actor.company is None or actor.company.pk != view.bidder.company_id:
        return OwnFigures()
    sheet = _current_sheet.first(view.auction.pk, actor.company.pk)
    if sheet is None:
        return OwnFigures()
    sizes = [(product.pk, product.code, product.tranche_mw) for product in view.products]
    costs = {code: Decimal(sheet.costs[str(pk)]) for pk, code, _ in sizes if str(pk) in sheet.costs}
    return OwnFigures(TradingLimits.of(sheet.lowest_prices, sheet.most_mw, sizes), costs)
