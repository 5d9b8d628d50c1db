from django.urls import include, path

from credit.calls import views as calls
from credit.counterparties import views as counterparties
from credit.curves import views as curves
from credit.statements import views as statements
from credit.terms import views as terms
from tenants.access import Routes

_one_counterparty = [
    path("", counterparties.counterparty, name="counterparty"),
    path("assess/", counterparties.assess, name="assess-credit"),
    path("exposure.svg", counterparties.chart, name="exposure-chart"),
    path("statements/", counterparties.statements, name="margin-statements"),
    path("statements/new/", statements.make, name="make-statement"),
    path("call/", calls.issue, name="issue-call"),
    path("surplus/", calls.request_surplus, name="request-surplus"),
]

_credit: Routes = [
    path("counterparties/", counterparties.index, name="counterparties"),
    path("counterparties/<uuid:company_id>/", include(_one_counterparty)),
    path("counterparties/<uuid:company_id>/<uuid:utility_id>/", include(_one_counterparty)),
    path("statements/<uuid:statement_id>/", statements.statement, name="margin-statement"),
    *(
        path(
            f"statements/<uuid:statement_id>/statement.{kind}",
            statements.file,
            {"extension": kind},
            name=f"margin-{kind}",
        )
        for kind in ("json", "xlsx")
    ),
    path("calls/<uuid:call_id>/", calls.call, name="margin-call"),
    path("calls/<uuid:call_id>/withdraw/", calls.withdraw, name="withdraw-call"),
    path("requests/<uuid:surplus_id>/end/", calls.end_request, name="end-surplus-request"),
    path("terms/", terms.terms, name="margin-terms"),
    path("terms/edit/", terms.edit, name="edit-margin-terms"),
    path("terms/products/<uuid:product_id>/", terms.product_terms, name="product-margin-terms"),
    path("curves/", curves.index, name="curves"),
    path("curves/upload/", curves.upload, name="upload-curve"),
    *(
        path(f"curves/example.{kind}", curves.example, {"extension": kind}, name=f"example-curve-{kind}")
        for kind in ("csv", "xlsx")
    ),
    path("curves/<uuid:curve_id>/", curves.curve, name="curve"),
    path("curves/<uuid:curve_id>/curve.xlsx", curves.curve_file, name="curve-file"),
    path("curves/<uuid:curve_id>/withdraw/", curves.withdraw, name="withdraw-curve"),
]
urlpatterns = [path("credit/", include(_credit))]
