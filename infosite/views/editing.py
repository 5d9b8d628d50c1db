"""The pages on which staff edit the Information Website."""

from typing import Any
from uuid import UUID

from django import forms as django_forms
from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from infosite import forms, publishing, questions
from infosite.models import Document, Post
from tenants.access import allow
from tenants.actors import Actor
from tenants.files.uploads import store_document
from tenants.models import BUYERS, Role
from tenants.notices.sending import has_utility
from tenants.pages.actions import bound, button_action, form_page


@allow(*BUYERS)
def editor(request: HttpRequest, actor: Actor) -> HttpResponse:
    context = {
        "questions": questions.questions_for(actor).reverse(),
        "has_utility": has_utility(actor.tenant),
        "posts": actor.tenant.posts.all(),
        "documents": actor.tenant.documents.prefetch_related("versions__upload"),
        "subscribers": actor.tenant.subscribers.filter(confirmed=True).count(),
    }
    return render(request, "infosite/editor.html", context)


@allow(Role.MANAGER)
def text(request: HttpRequest, actor: Actor) -> HttpResponse:
    return form_page(
        request,
        bound(request, forms.TextForm, initial=model_to_dict(publishing.text_of(actor.tenant))),
        lambda data: publishing.save_text(actor, **data),
        title="Edit the introduction and contact details",
        submit="Save text",
        back=actor.url("site-editor"),
        done="The Information Website's text has been saved.",
    )


@allow(Role.MANAGER)
def post(request: HttpRequest, actor: Actor, post_id: UUID | None = None) -> HttpResponse:
    found = get_object_or_404(actor.tenant.posts, pk=post_id) if post_id else None
    return form_page(
        request,
        bound(request, forms.PostForm, initial=model_to_dict(found) if found else {}),
        lambda data: publishing.save_post(actor, found, **data),
        title="Edit a news item" if found else "Post news",
        intro="" if found else "The news item is published immediately and emailed to subscribers.",
        submit="Publish news item",
        back=actor.url("site-editor"),
        done="The news item has been published.",
    )


@allow(Role.MANAGER)
def document(request: HttpRequest, actor: Actor, document_id: UUID | None = None) -> HttpResponse:
    found = get_object_or_404(actor.tenant.documents, pk=document_id) if document_id else None

    def save(data: dict[str, Any]) -> None:
        upload = store_document(actor, data["file"], max_bytes=forms.MAX_PUBLIC_BYTES)
        target = found or Document(tenant=actor.tenant, title=data["title"], category=data["category"])
        publishing.add_version(actor, target, upload, data["note"])

    return form_page(
        request,
        bound(request, forms.VersionForm if found else forms.DocumentForm),
        save,
        title=f"Add a new version of {found.title}" if found else "Add a document",
        submit="Publish document",
        back=actor.url("site-editor"),
        done="The document has been published.",
    )


@allow(Role.MANAGER)
def take_down(
    request: HttpRequest, actor: Actor, post_id: UUID | None = None, document_id: UUID | None = None
) -> HttpResponse:
    item: Post | Document = (
        get_object_or_404(actor.tenant.posts, pk=post_id)
        if post_id
        else get_object_or_404(actor.tenant.documents, pk=document_id)
    )
    return form_page(
        request,
        bound(request, django_forms.Form),
        lambda _: publishing.take_down(actor, item),
        title=f"Remove “{item.title}”",
        intro="This removes the item, including any earlier versions, from the Information Website. It "
        "cannot be restored, and emails already sent cannot be recalled.",
        submit="Remove from the website",
        back=actor.url("site-editor"),
        done=f"“{item.title}” has been removed from the Information Website.",
    )


@allow(Role.MANAGER)
def draft_answer(request: HttpRequest, actor: Actor, question_id: UUID) -> HttpResponse:
    question = get_object_or_404(questions.questions_for(actor), pk=question_id)
    comment = f"\n\nThe utility's comment: {question.utility_comment}" if question.utility_comment else ""
    is_reviewed = has_utility(actor.tenant)
    unsent = (
        "The answer has been saved, but no utility user has joined to review it. Invite one on the "
        "People page, or publish the answer without review."
    )
    return form_page(
        request,
        bound(
            request,
            forms.DraftAnswerForm,
            initial={"wording": question.wording or question.as_asked, "answer": question.answer},
        ),
        lambda data: questions.draft_answer(actor, question, **data),
        title="Answer a question",
        intro=f"{question.asker_name} ({question.asker_email}) asked:\n{question.as_asked}{comment}",
        submit="Send to the utility" if is_reviewed else "Save the answer",
        back=actor.url("site-editor"),
        done="The answer has been sent to the utility for review." if is_reviewed else unsent,
    )


@allow(Role.UTILITY)
def review_answer(request: HttpRequest, actor: Actor, question_id: UUID) -> HttpResponse:
    question = get_object_or_404(questions.questions_for(actor), pk=question_id)
    replaces = f"\n\nThis draft would replace the following published answer:\n{question.published_answer}"
    return form_page(
        request,
        bound(request, forms.ReviewAnswerForm),
        lambda data: questions.review_answer(actor, question, **data),
        title="Review an answer",
        intro=f"{question.wording}\n\n{question.answer}{replaces if question.published_at else ''}",
        submit="Submit review",
        back=actor.url("site-editor"),
        done="Your review has been sent to the auction manager.",
    )


@allow(Role.MANAGER)
def publish_answer(request: HttpRequest, actor: Actor, question_id: UUID) -> HttpResponse:
    question = get_object_or_404(questions.questions_for(actor), pk=question_id)
    return button_action(
        request,
        lambda: questions.publish_answer(actor, question),
        back=actor.url("site-editor"),
        done="The answer has been published.",
    )


@allow(Role.MANAGER)
def discard_question(request: HttpRequest, actor: Actor, question_id: UUID) -> HttpResponse:
    question = get_object_or_404(questions.questions_for(actor), pk=question_id)
    return form_page(
        request,
        bound(request, django_forms.Form),
        lambda _: questions.discard(actor, question),
        title="Discard a question",
        intro=question.as_asked,
        submit="Discard question",
        back=actor.url("site-editor"),
        done="The question has been discarded.",
    )
