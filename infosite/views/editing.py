"""The information site's editor."""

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
        title="The site's text",
        submit="Save",
        back=actor.url("site-editor"),
        done="Saved.",
    )


@allow(Role.MANAGER)
def post(request: HttpRequest, actor: Actor, post_id: UUID | None = None) -> HttpResponse:
    found = get_object_or_404(actor.tenant.posts, pk=post_id) if post_id else None
    return form_page(
        request,
        bound(request, forms.PostForm, initial=model_to_dict(found) if found else {}),
        lambda data: publishing.save_post(actor, found, **data),
        title="Correct a post" if found else "Post news",
        intro="" if found else "It is public at once, and mailed to subscribers.",
        submit="Publish",
        back=actor.url("site-editor"),
        done="Published.",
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
        title=f"A new version of {found.title}" if found else "Add a document",
        submit="Publish",
        back=actor.url("site-editor"),
        done="Published.",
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
        title=f"Take down “{item.title}”",
        intro="It leaves the site, with any versions, and cannot be put back. Mail already sent stays sent.",
        submit="Take down",
        back=actor.url("site-editor"),
        done="Taken down.",
    )


@allow(Role.MANAGER)
def draft_answer(request: HttpRequest, actor: Actor, question_id: UUID) -> HttpResponse:
    question = get_object_or_404(questions.questions_for(actor), pk=question_id)
    comment = f"\n\nThe utility says: {question.utility_comment}" if question.utility_comment else ""
    is_reviewed = has_utility(actor.tenant)
    unsent = (
        "The answer is saved, but nobody has joined for the utility to review it. Invite someone under "
        "People, or publish it without a review."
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
        done="Sent to the utility for review." if is_reviewed else unsent,
    )


@allow(Role.UTILITY)
def review_answer(request: HttpRequest, actor: Actor, question_id: UUID) -> HttpResponse:
    question = get_object_or_404(questions.questions_for(actor), pk=question_id)
    replaces = f"\n\nIt would replace this published answer:\n{question.published_answer}"
    return form_page(
        request,
        bound(request, forms.ReviewAnswerForm),
        lambda data: questions.review_answer(actor, question, **data),
        title="Review an answer",
        intro=f"{question.wording}\n\n{question.answer}{replaces if question.published_at else ''}",
        submit="Send the review",
        back=actor.url("site-editor"),
        done="Review sent.",
    )


@allow(Role.MANAGER)
def publish_answer(request: HttpRequest, actor: Actor, question_id: UUID) -> HttpResponse:
    question = get_object_or_404(questions.questions_for(actor), pk=question_id)
    return button_action(
        request,
        lambda: questions.publish_answer(actor, question),
        back=actor.url("site-editor"),
        done="Published.",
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
        submit="Discard",
        back=actor.url("site-editor"),
        done="Discarded.",
    )
