"""An auction's products and starting prices."""

from typing import Any
from uuid import UUID

from django.shortcuts import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.announcements.figures import announce_figures
from auctions.models import Auction
from auctions.product_sheets.sheets import COLUMNS
from auctions.products.batches import RefusedProducts, save_products
from auctions.products.editing import announce_prices, remove_product
from auctions.selectors import auction_for, sees_starting_prices
from auctions.utilities.matching import meant_by, utilities_of
from bidding.api.base import documented
from bidding.api.managing import ForTheManager
from bidding.api.setup import shapes
from bidding.api.setup.programme import TAGS, SetUp
from formats.values.text import listed
from tenants.errors import Refused
from tenants.models import SUPPLIERS, Role

# What the auction's overview shows every supplier. A new field stays confidential until it is listed here.
_DISCLOSED = {
    *("id", "code", "utility", "customer_class", "first_day", "last_day", "target", "class_tranches"),
    *("tranche_mw", "min_price", "max_price", "summer_factor", "other_factor", "capacity_proxies"),
}


def _listing(auction: Auction) -> Response:
    return Response(shapes.ProductsSerializer({"products": auction.products.all()}).data)


def _check(auction: Auction, products: list[dict[str, Any]]) -> None:
    """A program cannot be asked what it meant, so a utility that is not listed is refused."""
    known = {code.casefold() for code in auction.products.values_list("code", flat=True)}
    utilities, seen = utilities_of(auction.tenant), set()
    for place, values in enumerate(products):
        code, where = values["code"], f"products.{place}"
        if code.casefold() in seen:
            raise Refused(f"{code} appears more than once.", code="malformed", field=f"{where}.code")
        seen.add(code.casefold())
        for key in (column.key for column in COLUMNS if column.required and column.key not in values):
            if code.casefold() not in known:
                raise Refused(
                    f"{code} is a new product, so {key} is required.",
                    code="malformed",
                    field=f"{where}.{key}",
                )
        if auction.is_real and "utility" in values and not meant_by(values["utility"], utilities):
            raise Refused(
                f"{code}: no utility is named {values['utility']}. Add it at `utilities/`, or use one "
                f"that is listed: {listed(map(str, utilities)) or 'there are none'}.",
                field=f"{where}.utility",
            )


class Products(SetUp):
    readers = (Role.MANAGER, *SUPPLIERS)

    @documented(
        "products",
        "List the products (a supplier gets no confidential price)",
        shapes.ProductsSerializer,
        **TAGS,
    )
    def get(self, request: Request, auction_id: UUID) -> Response:
        auction = auction_for(self.actor, auction_id)
        listing = _listing(auction)
        if self.actor.company:
            # Without a clock, it is the published price ceiling.
            has_price = sees_starting_prices(self.actor, auction) or not auction.has_clock
            told = _DISCLOSED | ({"starting_price"} if has_price else set())
            listing.data["products"] = [
                {name: value for name, value in product.items() if name in told}
                for product in listing.data["products"]
            ]
        return listing

    @documented(
        "save_products",
        "Add or change products by code (all are saved, or none)",
        shapes.warned(shapes.ProductsSerializer),
        takes=shapes.ProductsSerializer,
        **TAGS,
    )
    def post(self, request: Request, auction_id: UUID) -> Response:
        auction, given = auction_for(self.actor, auction_id), self.given(shapes.ProductsSerializer)
        _check(auction, given["products"])
        try:
            save_products(self.actor, auction, **given)
        except RefusedProducts as refused:
            place, first = next(iter(refused.refusals.items()))
            field = ".".join(filter(None, ("products", str(place), first.field)))
            raise Refused(f"{given['products'][place]['code']}: {first}", field=field) from None
        return _listing(auction)


class RemoveProduct(ForTheManager):
    @documented("remove_product", "Remove a product", None, takes=shapes.Amending, **TAGS)
    def post(self, request: Request, auction_id: UUID, product_id: UUID) -> Response:
        product = get_object_or_404(auction_for(self.actor, auction_id).products, pk=product_id)
        remove_product(self.actor, product, **self.given(shapes.Amending))
        return Response(status=204)


class AnnounceFigures(ForTheManager):
    @documented(
        "announce_figures",
        "Announce price ranges, the MW update or seasonal factors",
        shapes.Warned,
        takes=shapes.AnnouncedFiguresSerializer,
        **TAGS,
    )
    def post(self, request: Request, auction_id: UUID) -> Response:
        auction, given = auction_for(self.actor, auction_id), self.given(shapes.AnnouncedFiguresSerializer)
        announce_figures(self.actor, auction, given.pop("of"), **given)
        return Response({})


class AnnouncePrices(ForTheManager):
    @documented(
        "announce_prices",
        "Announce the starting prices",
        shapes.Warned,
        takes=shapes.PricesSerializer,
        **TAGS,
    )
    def post(self, request: Request, auction_id: UUID) -> Response:
        auction, given = auction_for(self.actor, auction_id), self.given(shapes.PricesSerializer)
        stored = dict(auction.products.values_list("code", "starting_price"))
        prices = stored | given.get("prices", {})
        if unknown := sorted(prices.keys() - stored.keys()):
            raise Refused(f"This auction has no product {unknown[0][:40]}.", field="prices")
        if not prices:
            raise Refused("Add the products first.")
        if unpriced := [code for code, price in prices.items() if price is None]:
            raise Refused(f"Give a starting price for {listed(unpriced)}.", field="prices")
        announce_prices(self.actor, auction, prices)
        return Response({})
