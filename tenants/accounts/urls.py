"""allauth's pages for accounts and second factors. Its others would link any provider to any account."""

from allauth.account import urls as account_urls
from allauth.mfa import urls as factor_urls
from django.urls import include, path
from django.views.generic import RedirectView

from tenants.access import all_guarded_by
from tenants.accounts import views

urlpatterns = [
    path("sessions/", views.own_sessions, name="sessions"),
    *all_guarded_by(
        "django-allauth",
        [
            # Passkeys are listed with the other factors.
            path("2fa/webauthn/", RedirectView.as_view(pattern_name="mfa_index")),
            path("2fa/", include(factor_urls.urlpatterns)),
            *account_urls.urlpatterns,
        ],
    ),
]
