from django.urls import include, path

from auctions.events import views as events
from auctions.figures import views as figures
from auctions.figures.kinds import KINDS
from auctions.views import planning, proxies, rulebooks, setup

in_auction = [
    path("edit/", setup.edit, name="edit-auction"),
    path("rules/", rulebooks.auction_rules, name="rules"),
    path("rules/edit/", rulebooks.edit_auction_rules, name="edit-rules"),
    path("rules/switch/", rulebooks.switch, name="switch-rulebook"),
    path("products/new/", setup.product, name="add-product"),
    path("products/<uuid:product_id>/", setup.product, name="edit-product"),
    path("products/<uuid:product_id>/remove/", setup.remove_product, name="remove-product"),
    path("starting-prices/", setup.starting_prices, name="starting-prices"),
    path("starting-prices.pdf", setup.prices_notice, name="prices-notice"),
    path("calendar/", planning.edit_calendar, name="edit-calendar"),
    path("calendar/events/new/", events.edit, name="add-event"),
    path("calendar/events/<uuid:event_id>/", events.edit, name="edit-event"),
    path("calendar/events/<uuid:event_id>/remove/", events.remove, name="remove-event"),
    path("announce/", planning.announce, name="announce"),
    *(
        path(f"announce/{key}/", figures.announce, {"kind": key}, name=kind.page)
        for key, kind in KINDS.items()
    ),
    path("products/import/", planning.import_products, name="import-products"),
    path(
        "products-example.csv", planning.example_products, {"extension": "csv"}, name="example-products-csv"
    ),
    path(
        "products-example.xlsx",
        planning.example_products,
        {"extension": "xlsx"},
        name="example-products-xlsx",
    ),
    path("products.csv", planning.product_sheet, {"extension": "csv"}, name="products-csv"),
    path("products.xlsx", planning.product_sheet, {"extension": "xlsx"}, name="products-xlsx"),
    path("products/lower-targets/", planning.lower_targets, name="lower-targets"),
    path("products/capacity-proxies/", proxies.edit, name="capacity-proxies"),
    path("phrase/", setup.phrase, name="phrase"),
    path("bidders/", setup.bidders, name="bidders"),
    path("bidders/<uuid:bidder_id>/remove/", setup.unregister, name="unregister"),
]

urlpatterns = [
    path("rulebooks/", rulebooks.index, name="rulebooks"),
    path("rulebooks/import/", rulebooks.import_file, name="import-rulebook"),
    path("rulebooks/<slug:key>/", rulebooks.show, name="rulebook"),
    path("rulebooks/<slug:key>/edit/", rulebooks.edit, {"copy": False}, name="edit-rulebook"),
    path("rulebooks/<slug:key>/copy/", rulebooks.edit, {"copy": True}, name="copy-rulebook"),
    path("rulebooks/<slug:key>/export/", rulebooks.export, name="export-rulebook"),
    path("utilities/", include("auctions.utilities.urls")),
    path("auctions/new/", setup.create, name="new-auction"),
    path("auctions/<uuid:auction_id>/", include(in_auction)),
]
