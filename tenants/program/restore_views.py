"""The manager's review of people and API tokens after a restore."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from formats.values.text import moment
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import ApiToken, Role
from tenants.pages.actions import bound, form_page
from tenants.program import restores


class _TokensField(forms.ModelMultipleChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, token: ApiToken) -> str:
        created = moment(token.created_at, token.tenant.zone)
        return f"“{token.name}” of {token.person.email} ({token.get_scope_display()}; created {created})"


class _ReviewForm(forms.Form):
    revoke = _TokensField(
        None,
        label="API tokens to revoke",
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="All of these tokens are active, and their owners have been asked to check them. "
        "Select any "
        "that should be revoked. Software that uses a revoked token can no longer bid.",
        error_messages={
            "invalid_choice": "A token that you selected no longer exists. Check the list again."
        },
    )
    reviewed = forms.BooleanField(label="I have reviewed the people and the API tokens")

    def __init__(self, *args: Any, actor: Actor, **options: Any) -> None:
        super().__init__(*args, **options)
        tokens = restores.working_tokens(actor.tenant).select_related("tenant")
        self.fields["revoke"].queryset = tokens  # type: ignore[attr-defined]
        if not tokens:
            del self.fields["revoke"]


@allow(Role.MANAGER)
def review(request: HttpRequest, actor: Actor) -> HttpResponse:
    if not (waiting := restores.unreviewed_restores(actor.tenant)):
        messages.info(request, "No restore is waiting for review.")
        return redirect(actor.url("home"))
    form = bound(request, _ReviewForm, actor=actor)
    return form_page(
        request,
        form,
        lambda data: restores.finish_review(actor, revoke=data.get("revoke", ())),
        title="Review people and API tokens",
        intro=" ".join(restore.sentence(actor.tenant.zone) for restore in waiting),
        submit="Finish the review",
        back=actor.url("home"),
        done="The review was recorded in the audit log.",
        template="tenants/restore_review.html",
        repeatable=True,
        members=actor.tenant.memberships.select_related("person", "company"),
        invitations=actor.tenant.invitations.count(),
        has_tokens="revoke" in form.fields,
    )
