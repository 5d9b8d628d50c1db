from collections.abc import Callable

from django.urls import URLPattern, path

from bidding.api import bidding, managing, reading, receipts
from bidding.api.base import Endpoint
from bidding.api.setup import auction, products, programme
from bidding.arrival.pools import live, timed
from tenants.access import Rule, View, ruled


def route(address: str, endpoint: type[Endpoint], served: Callable[[View], View] | None = None) -> URLPattern:
    rule = Rule(
        (*endpoint.readers, *endpoint.writers), otherwise="an API token", by_utility=endpoint.by_utility
    )
    view = ruled(endpoint.as_view(), rule)
    return path(address, served(view) if served else view)


_TIMED: dict[str, type[Endpoint]] = {
    # A program learns from the state that a round has opened.
    "": reading.AuctionState,
    "bids/": bidding.Bids,
    "bids/validate/": bidding.Validate,
    "extension/": bidding.Extension,
    "controls/pause/": managing.CONTROLS["pause"],
}
_LIVE: dict[str, type[Endpoint]] = {
    "rounds/": reading.OwnRounds,
    "awards/": reading.Awards,
    "totals/": reading.Totals,
    "results/": reading.Results,
    "bids/<str:code>/receipt/": receipts.Receipt,
    "trading-limits/": bidding.OwnLimits,
    "thread/": bidding.Thread,
    "messages/": managing.Messages,
    "controls/preview/": managing.Preview,
    **{f"controls/{name}/": control for name, control in managing.CONTROLS.items() if name != "pause"},
}
_GENERAL: dict[str, type[Endpoint]] = {
    "record/": reading.Record,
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
}

urlpatterns = [
    route("auctions/", programme.Auctions),
    route("rulebooks/", programme.Rulebooks),
    route("utilities/", programme.Utilities),
    route("companies/", programme.Companies),
    *(
        route(f"auctions/<uuid:auction_id>/{address}", endpoint, served)
        for served, endpoints in ((timed, _TIMED), (live, _LIVE), (None, _GENERAL))
        for address, endpoint in endpoints.items()
    ),
]
