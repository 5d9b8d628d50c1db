from django.urls import URLPattern, path

from bidding.api import bidding, managing, reading, receipts
from bidding.api.base import Endpoint
from bidding.api.setup import auction, products, programme
from tenants.access import Rule, ruled


def route(address: str, endpoint: type[Endpoint]) -> URLPattern:
    rule = Rule((*endpoint.readers, *endpoint.writers), otherwise="an API token")
    return path(address, ruled(endpoint.as_view(), rule))


_IN_AUCTION: dict[str, type[Endpoint]] = {
    "": reading.AuctionState,
    "rounds/": reading.OwnRounds,
    "awards/": reading.Awards,
    "totals/": reading.Totals,
    "results/": reading.Results,
    "record/": reading.Record,
    "bids/": bidding.Bids,
    "bids/validate/": bidding.Validate,
    "bids/<str:code>/receipt/": receipts.Receipt,
    "extension/": bidding.Extension,
    "thread/": bidding.Thread,
    "messages/": managing.Messages,
    "rules/": auction.Rules,
    "schedule/": auction.Schedule,
    "calendar/": auction.Dates,
    "products/": products.Products,
    "products/<uuid:product_id>/remove/": products.RemoveProduct,
    "bidders/": auction.Bidders,
    "bidders/<uuid:bidder_id>/remove/": auction.RemoveBidder,
    "checks/": auction.Checks,
    "controls/announce/": auction.Announce,
    "controls/announce-figures/": products.AnnounceFigures,
    "controls/announce-prices/": products.AnnouncePrices,
    "controls/preview/": managing.Preview,
    **{f"controls/{name}/": control for name, control in managing.CONTROLS.items()},
}

urlpatterns = [
    route("auctions/", programme.Auctions),
    route("rulebooks/", programme.Rulebooks),
    route("utilities/", programme.Utilities),
    route("companies/", programme.Companies),
    *(route(f"auctions/<uuid:auction_id>/{address}", endpoint) for address, endpoint in _IN_AUCTION.items()),
]
