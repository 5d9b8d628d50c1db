from django.urls import include, path

from infosite.data_room import editing_views as editing
from infosite.data_room import views

_KINDS = ("csv", "xlsx")
_SET, _REVISION = "<uuid:data_set_id>/", "files/<uuid:revision_id>/"

_for_readers = [
    path("", views.data_room, name="data-room"),
    path(_SET, views.data_set_page, name="data-set"),
    path(f"{_SET}chart-<int:number>.svg", views.chart, name="data-chart"),
    *(
        path(f"{_SET}{file}.{kind}", views.sheet, {"extension": kind}, name=f"{name}-{kind}")
        for file, name in (("data", "data"), ("revision-<int:number>", "data-revision"))
        for kind in _KINDS
    ),
]

_for_editors = [
    path("", editing.editor, name="data-editor"),
    path("upload/", editing.upload, name="data-upload"),
    *(path(f"example.{k}", editing.example, {"extension": k}, name=f"data-example-{k}") for k in _KINDS),
    path("settled-load/", editing.settled, name="data-settled"),
    path(_SET, editing.edit, name="data-edit"),
    path(f"{_SET}upload/", editing.upload, name="data-update"),
    path(_REVISION, editing.review, name="data-draft"),
    path(f"{_REVISION}series/", editing.series, name="data-series"),
    path(f"{_REVISION}answer/", editing.answer, name="data-answer"),
    path(f"{_REVISION}chart-<int:number>.svg", editing.draft_chart, name="data-draft-chart"),
    path(f"{_REVISION}again/", editing.upload, name="data-again"),
    path(f"{_REVISION}discard/", editing.discard, name="data-discard"),
    path(f"{_REVISION}withdraw/", editing.withdraw, name="data-withdraw"),
]

urlpatterns = [path("data/", include(_for_readers)), path("data-editor/", include(_for_editors))]
