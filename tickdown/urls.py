from django.conf import settings
from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView

from bidding.arrival.pools import anonymous
from tenants.access import Routes, all_guarded_by, guarded_by, refuse_unruled
from tenants.admin import site as operator_site
from tickdown.doctor import console, stream
from tickdown.home import views
from tickdown.operations import monitoring
from tickdown.web import assets

in_tenant: Routes = [
    path("", views.home, name="home"),
    path("auctions/<uuid:auction_id>/", views.auction, name="auction"),
    # First, since routes are tried in order and a bid is in a hurry.
    path("", include("bidding.urls")),
    path("auctions/<uuid:auction_id>/site-check/", console.check_site, name="check-site"),
    path("", include("infosite.urls")),
    path("", include("settlement.urls")),
    path("", include("credit.urls")),
    path("", include("qualification.urls")),
    path("", include("auctions.urls")),
    path("", include("tenants.urls")),
]

urlpatterns = [
    path("", views.front, name="front"),
    path("t/<slug:slug>/", include(in_tenant)),
    path("static/tickdown/site.css", assets.stylesheet, name="stylesheet"),
    path("static/tickdown/", include("tenants.branding.urls")),
    *(path(f"static/{old}", assets.moved, {"to": new}) for old, new in assets.MOVED.items()),
    path("verifier.html", assets.verifier, name="verifier"),
    path("healthz", anonymous(monitoring.health), name="health"),
    path("readyz", monitoring.readiness, name="readiness"),
    path("metrics", monitoring.metrics, name="metrics"),
    path("doctor/events/", stream.events, name="doctor-events"),
    path("api/v1/", include("bidding.api.urls")),
    path("api/v1/", include("settlement.api")),
    path("api/v1/", include("credit.api")),
    path("api/v1/", include("infosite.data_room.api")),
    path("api/v1/schema/", guarded_by("public")(SpectacularAPIView.as_view()), name="api-schema"),
    path("api/v1/docs/", views.api_docs, name="api-docs"),
    # An address is who a person was invited as, so it is not theirs to change.
    path("accounts/email/", views.missing),
    path("accounts/", include("tenants.accounts.urls")),
    *all_guarded_by("operators only", [path("operator/", operator_site.urls)]),
]
handler400, handler404, handler500 = views.refused, views.not_found, views.failed
if settings.DEMO:
    urlpatterns.insert(0, path("", include("tickdown.demo.urls")))

refuse_unruled(urlpatterns)
