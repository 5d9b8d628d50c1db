"""From a submitted question to the FAQ: reworded without its asker, and reviewed by the utility."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db.models import QuerySet

from infosite.models import Question
from infosite.subscriptions import tell_subscribers
from tenants.actors import Actor
from tenants.changes import Change, changing_tenant
from tenants.errors import Refused
from tenants.models import Role, Tenant
from tenants.notices.mail import from_tenant, new_mail
from tenants.notices.sending import has_utility, notify, people_with
from tenants.safeguards.warnings import InputWarning, warn

Stage = Question.Stage
MAX_WAITING = 1_000


def questions_for(actor: Actor) -> QuerySet[Question]:
    questions = actor.tenant.questions.all()
    return questions if actor.has(Role.MANAGER) else questions.exclude(stage=Stage.NEW)


def _tell(change: Change, role: Role, subject: str, body: str) -> None:
    notify(
        change, people_with(change.actor.tenant, role), subject, body, link=change.actor.url("site-editor")
    )


def ask(tenant: Tenant, *, name: str, email: str, question: str) -> None:
    """Records a question from the public and notifies the managers."""
    with changing_tenant(Actor.system(tenant, "the public site")) as change:
        if tenant.questions.filter(stage=Stage.NEW).count() >= MAX_WAITING:
            raise Refused(
                "Your question was not sent, because too many questions are awaiting an answer. Please "
                "contact the auction manager directly."
            )
        tenant.questions.create(asker_name=name, asker_email=email, as_asked=question, asked_at=change.now)
        change.log("question.asked")
        _tell(change, Role.MANAGER, "A new question has been submitted", question)


@contextmanager
def _at_stage(actor: Actor, question: Question, *stages: Stage) -> Iterator[Change]:
    with changing_tenant(actor) as change:
        question.refresh_from_db()
        if question.stage not in stages:
            raise Refused(
                "This step is not available, because the question's status is "
                f"“{question.get_stage_display()}”."
            )
        yield change
        question.save()


def draft_answer(actor: Actor, question: Question, *, wording: str, answer: str) -> None:
    """Every change goes back to the utility for review, even a change to a published answer."""
    for field, text in (("wording", wording), ("answer", answer)):
        for trace in (question.asker_email, question.asker_name):
            if len(trace) > 4 and trace.casefold() in text.casefold():
                raise Refused(f"This text identifies the person who asked. Remove “{trace}”.", field=field)
    with _at_stage(actor, question, *Stage) as change:
        question.wording, question.answer, question.stage = wording, answer, Stage.WITH_UTILITY
        change.log("question.drafted", wording=wording)
        _tell(change, Role.UTILITY, "A draft answer needs your review", f"{wording}\n\n{answer}")


def review_answer(actor: Actor, question: Question, *, approved: bool, comment: str) -> None:
    if not approved and not comment:
        raise Refused("Explain what should be changed in the answer.", field="comment")
    with _at_stage(actor, question, Stage.WITH_UTILITY) as change:
        question.stage, question.utility_comment = Stage.APPROVED if approved else Stage.RETURNED, comment
        change.log("question.reviewed", wording=question.wording, approved=approved)
        _tell(change, Role.MANAGER, "The utility has reviewed an answer", comment or question.wording)


def publish_answer(actor: Actor, question: Question) -> None:
    """If the utility has no user to review an answer, the manager may publish it by giving a reason."""
    unreviewed = () if has_utility(actor.tenant) else (Stage.WITH_UTILITY,)
    with _at_stage(actor, question, Stage.APPROVED, *unreviewed) as change:
        if question.stage == Stage.WITH_UTILITY:
            message = "The utility has not reviewed this answer, because no utility user has joined yet."
            warn(
                change,
                [InputWarning("unreviewed-answer", message, about=f"{question.wording} {question.answer}")],
            )
        question.stage, question.published_at = Stage.PUBLISHED, change.now
        question.published_wording, question.published_answer = question.wording, question.answer
        change.log("question.published", wording=question.wording, answer=question.answer)
        text = f"{question.wording}\n\n{question.answer}"
        new_mail(
            question.asker_email, "The answer to your question", f"{text}\n", from_tenant(actor.tenant)
        ).save()
        tell_subscribers(actor.tenant, "A new answer has been published", text, "site-questions")


def discard(actor: Actor, question: Question) -> None:
    """Withdraws the question, along with any published answer."""
    with changing_tenant(actor) as change:
        change.log("question.discarded", wording=question.wording)
        question.withdraw(change.now)
