from django.urls import URLPattern, path

from bidding.api import bidding, managing, reading
from bidding.api.base import Endpoint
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
    "extension/": bidding.Extension,
    "thread/": bidding.Thread,
    "messages/": managing.Messages,
    "controls/preview/": managing.Preview,
    **{f"controls/{name}/": control for name, control in managing.CONTROLS.items()},
}

urlpatterns = [
    route("auctions/", reading.Auctions),
    *(route(f"auctions/<uuid:auction_id>/{address}", endpoint) for address, endpoint in _IN_AUCTION.items()),
]
