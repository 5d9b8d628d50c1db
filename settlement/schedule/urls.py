from django.urls import path

from settlement.schedule import views

urlpatterns = [
    path("", views.index, name="auction-schedule"),
    path("new/", views.add, name="add-schedule-entry"),
    path("import/", views.upload, name="import-schedule"),
    path("publish/", views.publish, {"published": True}, name="publish-schedule"),
    path("take-down/", views.publish, {"published": False}, name="take-down-schedule"),
    *(
        path(f"{name}.{kind}", view, {"extension": kind}, name=f"{name}-{kind}")
        for name, view in (("auction-schedule", views.download), ("example-schedule", views.example))
        for kind in ("csv", "xlsx")
    ),
    path("entries/<uuid:entry_id>/", views.edit, name="correct-schedule-entry"),
    path("entries/<uuid:entry_id>/remove/", views.remove, name="remove-schedule-entry"),
    path("auctions/<uuid:plan_id>/", views.move, name="move-planned-auction"),
    path("auctions/<uuid:plan_id>/new/", views.add, name="add-to-planned-auction"),
    path("auctions/<uuid:plan_id>/create/", views.create, name="create-planned-auction"),
]
