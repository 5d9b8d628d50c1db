from django.urls import include, path

from tickdown.demo import views

in_auction = [
    path("start/", views.take_seat, name="demo-start"),
    path("skip/<int:number>/", views.skip, name="demo-skip"),
    path("again/", views.again, name="demo-again"),
]

urlpatterns = [
    path("", views.welcome, name="demo"),
    path("demo/enter/<slug:key>/", views.enter, name="demo-enter"),
    path("demo/mail/", views.mail, name="demo-mail"),
    path("t/<slug:slug>/auctions/<uuid:auction_id>/demo/", include(in_auction)),
    # It answers with the bidder's page, and the menu marks a page by its address.
    path("t/<slug:slug>/auctions/<uuid:auction_id>/bidding/suggest/", views.suggest, name="demo-suggest"),
]
