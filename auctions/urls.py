from django.urls import include, path

from auctions.announcements import figure_views as figures
from auctions.announcements import views
from auctions.calendar import event_views as events
from auctions.calendar import views as calendar_views
from auctions.product_sheets import views as product_sheets_views
from auctions.products import proxy_views
from auctions.products import views as products_views
from auctions.products.announced_figures import KINDS
from auctions.rulebooks import views as rulebooks
from auctions.setup import views as setup

in_auction = [
    path("edit/", setup.edit, name="edit-auction"),
    path("rules/", rulebooks.auction_rules, name="rules"),
    path("rules/edit/", rulebooks.edit_auction_rules, name="edit-rules"),
    path("rules/switch/", rulebooks.switch, name="switch-rulebook"),
    path("products/new/", products_views.product, name="add-product"),
    path("products/<uuid:product_id>/", products_views.product, name="edit-product"),
    path("products/<uuid:product_id>/remove/", products_views.remove_product, name="remove-product"),
    path("starting-prices/", products_views.starting_prices, name="starting-prices"),
    path("benchmark-prices/", products_views.benchmark_prices, name="benchmark-prices"),
    path("starting-prices.pdf", products_views.prices_notice, name="prices-notice"),
    path("calendar/", calendar_views.edit_calendar, name="edit-calendar"),
    path("calendar/events/new/", events.edit, name="add-event"),
    path("calendar/events/<uuid:event_id>/", events.edit, name="edit-event"),
    path("calendar/events/<uuid:event_id>/remove/", events.remove, name="remove-event"),
    path("announce/", views.announce, name="announce"),
    *(
        path(f"announce/{key}/", figures.announce, {"kind": key}, name=kind.page)
        for key, kind in KINDS.items()
    ),
    path("products/import/", product_sheets_views.import_products, name="import-products"),
    path(
        "products-example.csv",
        product_sheets_views.example_products,
        {"extension": "csv"},
        name="example-products-csv",
    ),
    path(
        "products-example.xlsx",
        product_sheets_views.example_products,
        {"extension": "xlsx"},
        name="example-products-xlsx",
    ),
    path("products.csv", product_sheets_views.product_sheet, {"extension": "csv"}, name="products-csv"),
    path("products.xlsx", product_sheets_views.product_sheet, {"extension": "xlsx"}, name="products-xlsx"),
    path("products/lower-targets/", views.lower_targets, name="lower-targets"),
    path("products/capacity-proxies/", proxy_views.edit, name="capacity-proxies"),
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
