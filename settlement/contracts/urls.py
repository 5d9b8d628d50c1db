from django.urls import path

from settlement.contracts import views

urlpatterns = [
    path("", views.index, name="contracts"),
    path("import/", views.upload, name="import-contracts"),
    *(
        path(f"{stem}.{kind}", view, {"extension": kind}, name=f"{name}-{kind}")
        for stem, view, name in (
            ("all", views.download, "contracts"),
            ("example", views.example, "example-contracts"),
        )
        for kind in ("csv", "xlsx")
    ),
    path("imports/<uuid:batch_id>/withdraw/", views.withdraw_import, name="withdraw-contracts"),
    path("lines/<uuid:line_id>/correct/", views.correct_line, name="correct-contract"),
    path("lines/<uuid:line_id>/withdraw/", views.withdraw_line, name="withdraw-contract"),
    path("<uuid:procurement_id>/", views.procurement, name="procurement"),
    path("<uuid:procurement_id>/correct/", views.correct_procurement, name="correct-procurement"),
    path("<uuid:procurement_id>/publish/", views.publish, name="publish-procurement"),
]
