from django.urls import path

from tenants.branding import views

urlpatterns = [
    path("colours/<slug:digits>.css", views.stylesheet, name="brand-stylesheet"),
    path("logos/<slug:slug>/<slug:sha256>", views.logo, name="logo"),
]
