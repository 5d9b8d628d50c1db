from django.urls import include, path

from infosite.views import editing, ladder, public, results

for_anyone = [
    path("", public.home, name="site"),
    path("calendar/", public.calendar, name="site-calendar"),
    path("calendar.ics", public.feed, name="site-feed"),
    path("schedule/", ladder.show, name="site-schedule"),
    path("documents/", public.documents, name="site-documents"),
    path("documents/<uuid:document_id>/<int:number>/", public.document, name="site-document"),
    path("questions/", public.answers, name="site-questions"),
    path("results/", public.results, name="site-results"),
    path("results/prices.svg", results.chart, name="site-results-chart"),
    *(
        path(f"results.{kind}", results.sheet, {"extension": kind}, name=f"site-results-{kind}")
        for kind in ("csv", "xlsx")
    ),
    path("results/<uuid:auction_id>.pdf", public.report, name="site-report"),
    path("results/<uuid:auction_id>/exhibits/<uuid:exhibit_id>/", public.exhibit, name="site-exhibit"),
    path("key/", public.signing_key, name="site-key"),
    path("contact/", public.contact, name="site-contact"),
    path("account/", public.account_request, name="request-account"),
    path("updates/", public.subscribe, name="subscribe"),
    path(
        "updates/<uuid:subscriber_id>/confirm/",
        public.subscription,
        {"stay": True},
        name="confirm-subscription",
    ),
    path("updates/<uuid:subscriber_id>/stop/", public.subscription, {"stay": False}, name="unsubscribe"),
]

editor = [
    path("", editing.editor, name="site-editor"),
    path("schedule/", ladder.preview, name="preview-schedule"),
    path("text/", editing.text, name="site-text"),
    path("news/new/", editing.post, name="new-post"),
    path("news/<uuid:post_id>/", editing.post, name="edit-post"),
    path("news/<uuid:post_id>/take-down/", editing.take_down, name="take-down-post"),
    path("documents/new/", editing.document, name="new-document"),
    path("documents/<uuid:document_id>/", editing.document, name="new-version"),
    path("documents/<uuid:document_id>/take-down/", editing.take_down, name="take-down-document"),
    path("questions/<uuid:question_id>/", editing.draft_answer, name="draft-answer"),
    path("questions/<uuid:question_id>/review/", editing.review_answer, name="review-answer"),
    path("questions/<uuid:question_id>/publish/", editing.publish_answer, name="publish-answer"),
    path("questions/<uuid:question_id>/discard/", editing.discard_question, name="discard-question"),
]

urlpatterns = [
    path("", include("infosite.data_room.urls")),
    path("info/", include(for_anyone)),
    path("site-editor/", include(editor)),
]
