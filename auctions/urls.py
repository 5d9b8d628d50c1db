from django.urls import include, path

from auctions.views import rulebooks, setup

in_auction = [
    path("edit/", setup.edit, name="edit-auction"),
    path("rules/", rulebooks.auction_rules, name="rules"),
    path("rules/edit/", rulebooks.edit_auction_rules, name="edit-rules"),
    path("products/new/", setup.product, name="add-product"),
    path("products/<uuid:product_id>/", setup.product, name="edit-product"),
    path("products/<uuid:product_id>/remove/", setup.remove_product, name="remove-product"),
    path("starting-prices/", setup.starting_prices, name="starting-prices"),
    path("phrase/", setup.phrase, name="phrase"),
    path("bidders/", setup.bidders, name="bidders"),
    path("bidders/register/", setup.register, name="register"),
    path("bidders/<uuid:bidder_id>/remove/", setup.unregister, name="unregister"),
]

urlpatterns = [
    path("rulebooks/", rulebooks.index, name="rulebooks"),
    path("rulebooks/import/", rulebooks.import_file, name="import-rulebook"),
    path("rulebooks/<slug:key>/", rulebooks.show, name="rulebook"),
    path("rulebooks/<slug:key>/edit/", rulebooks.edit, {"copy": False}, name="edit-rulebook"),
    path("rulebooks/<slug:key>/copy/", rulebooks.edit, {"copy": True}, name="copy-rulebook"),
    path("rulebooks/<slug:key>/export/", rulebooks.export, name="export-rulebook"),
    path("auctions/new/", setup.create, name="new-auction"),
    path("auctions/<uuid:auction_id>/", include(in_auction)),
]
