from django.urls import path

from settlement.costs import views
from settlement.forecast import views as forecast

_XLSX = {"extension": "xlsx"}

urlpatterns = [
    path("forecast/", forecast.forecast, name="forecast"),
    path("forecast/propose/", forecast.propose, name="propose-forecast"),
    path("forecast/import/", forecast.upload, name="import-forecast"),
    *(
        path(f"forecast/{name}.{kind}", view, {"extension": kind}, name=f"forecast-{name}-{kind}")
        for name, view in (("current", forecast.forecast_file), ("example", forecast.example))
        for kind in ("csv", "xlsx")
    ),
    path("costs/", views.costs, name="costs"),
    path("costs.xlsx", views.costs, _XLSX, name="costs-xlsx"),
    path("costs/<uuid:class_id>/", views.class_costs, name="class-costs"),
    path("costs/<uuid:class_id>/assumptions/", views.assume, name="cost-assumptions"),
    path("price-to-compare/", views.price_to_compare, name="price-to-compare"),
    path("price-to-compare.xlsx", views.price_to_compare, _XLSX, name="price-to-compare-xlsx"),
    path("accrual/", views.accrued, name="accrual"),
    path("accrual.xlsx", views.accrued, _XLSX, name="accrual-xlsx"),
    path("across-years/", views.results, name="across-years"),
    path("across-years.xlsx", views.results, _XLSX, name="across-years-xlsx"),
    path("across-years/<uuid:utility_id>.svg", views.results_chart, name="across-years-chart"),
]
