"""The pages' side of a correction and of a proposal."""

import json
from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import messages
from django.core import signing
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from tenants.actors import Actor
from tenants.files import uploads
from tenants.models import Upload
from tenants.pages.fields import long_text
from tenants.safeguards.approvals import NeedsApproval, is_asked_for
from tenants.safeguards.corrections import Unchecked
from tenants.safeguards.intents import Intent
from tenants.safeguards.proposals import propose
from tenants.safeguards.warnings import Consent, Listener, Unanswered

# What the checking page adds to the form that it sends again.
_OWN_FIELDS = ("csrfmiddlewaretoken", "checked", "why", "change", "kept")
_SALT = "tickdown.kept-files"
# Each undoes a change, which waits for reasons for its warnings, for a check, or for a second person.
UNCONFIRMED = (Unanswered, Unchecked, NeedsApproval)


class WhyForm(forms.Form):
    why = long_text(
        "Reason",
        rows=2,
        max_length=500,
        help_text="Recorded in the audit log and shown next to the corrected entry.",
    )

    def clean_why(self) -> str:
        if not any(map(str.isalnum, self.cleaned_data["why"])):
            raise forms.ValidationError("Explain the reason for this change in words.")
        return str(self.cleaned_data["why"])


def consent_in(request: HttpRequest) -> Consent:
    form = WhyForm(request.POST)
    return Consent(request.POST.get("checked", ""), form.cleaned_data["why"] if form.is_valid() else "")


def ask_to_confirm(
    request: HttpRequest, stop: Exception, listener: Listener, template: str, context: dict[str, Any]
) -> HttpResponse:
    """The page that gets the confirmation for which a service stopped. `template` draws the form again."""
    if isinstance(stop, NeedsApproval):
        return proposed(request, stop, listener)
    if isinstance(stop, Unchecked):
        return check_first(request, request.actor, stop.intent, listener, **context)  # type: ignore[attr-defined]
    return render(request, template, context | {"asking": listener}, status=400)


def check_first(
    request: HttpRequest, actor: Actor, intent: Intent, listener: Listener, **context: Any
) -> HttpResponse:
    """The checking page for a form whose service has stopped. It sends the whole form again."""
    checked = request.POST.get("checked")
    # The form's guards are among the fields that are sent again.
    getattr(request, "form_guards", {}).clear()
    context |= {
        "intent": intent,
        "checked": intent.fingerprint,
        "why": WhyForm(request.POST) if checked else WhyForm(),
        "warnings": [
            {"message": warning.message, "reason": (listener.reasons or {}).get(warning.key)}
            for warning in listener.heard
        ],
        "is_stale": checked and checked != intent.fingerprint,
        "carried": list(_carried(request, actor)),
        # A form's own layout, such as the live one, is not the check's.
        "layout": "",
    }
    if is_asked_for(actor.tenant):
        context["submit"] = "Submit for dual approval"
    return render(request, "checking.html", context, status=400 if checked else 200)


def _carried(request: HttpRequest, actor: Actor) -> Iterator[tuple[str, str]]:
    for name, values in request.POST.lists():
        yield from ((name, value) for value in values if name not in _OWN_FIELDS)
    if request.FILES:
        # A browser cannot be made to send a file again.
        kept = {name: str(uploads.store(actor, file).pk) for name, file in request.FILES.dict().items()}  # type: ignore[arg-type]
        yield "kept", signing.Signer(salt=_SALT).sign(json.dumps(kept))
    elif "kept" in request.POST:
        yield "kept", request.POST["kept"]


def restore_files(request: HttpRequest, actor: Actor, form: forms.BaseForm) -> None:
    try:
        kept = json.loads(signing.Signer(salt=_SALT).unsign(request.POST.get("kept", "")))
    except signing.BadSignature:
        return
    form.files = form.files.copy()
    for name, key in kept.items():
        if upload := Upload.of(actor.tenant).filter(pk=key).first():
            form.files[name] = SimpleUploadedFile(upload.name, uploads.content_of(upload))
    form.full_clean()


def proposed(request: HttpRequest, needs: NeedsApproval, listener: Listener | None = None) -> HttpResponse:
    """The answer of any page whose step must wait for a second person."""
    listener = listener or Listener()
    earlier = {one.doubt: f"{one.reason} (accepted earlier by {one.by})" for one in listener.accepted_earlier}
    reasons = {**(listener.reasons or {}), **{warning.key: reason for warning, reason in earlier.items()}}
    proposal = propose(needs, [*earlier, *listener.heard], reasons)
    awaited = f"approval by the {role}" if (role := needs.intent.approver) else "dual approval"
    messages.warning(request, f"Nothing has changed yet. Your proposal is awaiting {awaited}.")
    return redirect(
        needs.actor.url("home") if needs.actor.company else needs.actor.url("proposal", proposal.pk)
    )
