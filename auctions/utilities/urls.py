from django.urls import path

from auctions.utilities import views

urlpatterns = [
    path("", views.index, name="utilities"),
    path("new/", views.add, name="add-utility"),
    path("<uuid:utility_id>/", views.show, name="utility"),
    path("<uuid:utility_id>/edit/", views.edit, name="edit-utility"),
    path("<uuid:utility_id>/rename/", views.rename, name="rename-utility"),
    path("<uuid:utility_id>/merge/", views.merge, name="merge-utility"),
    path("<uuid:utility_id>/remove/", views.remove, name="remove-utility"),
    path("<uuid:utility_id>/classes/new/", views.add_class, name="add-class"),
    path("classes/<uuid:class_id>/rename/", views.rename_class, name="rename-class"),
    path("classes/<uuid:class_id>/merge/", views.merge_class, name="merge-class"),
    path("classes/<uuid:class_id>/remove/", views.remove_class, name="remove-class"),
]
