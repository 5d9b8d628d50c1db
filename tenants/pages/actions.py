"""What most views share: a form that makes one change, a button that does, and a download."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, TypeVar

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from formats.errors import Unreadable
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.files.uploads import discarded_on_failure
from tenants.pages.confirming import UNCONFIRMED, ask_to_confirm, consent_in, restore_files
from tenants.pages.overrides import Asking
from tenants.pages.stale_forms import (
    Repeated,
    again_under,
    as_opened,
    carry,
    must_be_read_again,
    only_once,
    refuse_if_overtaken,
)
from tenants.safeguards.approvals import NeedsApproval
from tenants.safeguards.warnings import listening

F = TypeVar("F", bound=forms.BaseForm)


def bound(request: HttpRequest, form_class: type[F], **options: Any) -> F:
    if request.method == "POST":
        return form_class(request.POST, request.FILES, **options)
    return form_class(**options)


def form_page(
    request: HttpRequest,
    form: F,
    save: Callable[[dict[str, Any]], object],
    *,
    title: str,
    submit: str,
    back: str,
    done: str = "",
    template: str = "form.html",
    repeatable: bool = False,
    lock: Callable[[Actor], AbstractContextManager[object]] | None = changing_tenant,
    **context: Any,
) -> HttpResponse:
    """Show the form, or pass its data to `save` and go `back`, unless `save` answers with a response.

    A `repeatable` form may be sent twice with the same data, unasked. A form that starts from stored values
    is compared with them and saved under `lock`, which is None for a save that is slow or must not wait.
    """
    actor: Actor | None = getattr(request, "actor", None)
    context |= {"form": form, "title": title, "submit": submit, "back": back}
    guards = carry(request, stored := as_opened(form))
    if actor and lock and stored and must_be_read_again(request):
        return again_under(request, lock(actor))
    if form.is_bound and actor:
        restore_files(request, actor, form)
        refuse_if_overtaken(request, form)
    if form.is_bound and form.is_valid() and "change" not in request.POST:
        asking = Asking(request)
        asking.consent = consent_in(request)
        try:
            with (
                discarded_on_failure(unless=NeedsApproval),
                only_once(request, form, unless=repeatable) as sent,
                listening(asking),
            ):
                response = _finished(request, save(form.cleaned_data), back, done)
                sent.result = response.get("Location", back)
            return response
        except UNCONFIRMED as stop:
            return ask_to_confirm(request, stop, asking, template, context)
        except (Refused, Unreadable) as refusal:
            show_refusal(form, refusal)
            if isinstance(refusal, Repeated):
                guards["again"] = refusal.token
    return render(request, template, context, status=400 if form.errors else 200)


def _finished(request: HttpRequest, result: object, back: str, done: str) -> HttpResponse:
    if done:
        messages.success(request, done)
    return result if isinstance(result, HttpResponse) else redirect(back)


def show_refusal(form: forms.BaseForm, refusal: Refused | Unreadable) -> None:
    field = refusal.field if isinstance(refusal, Refused) else "file"
    form.add_error(field if field in form.fields else None, str(refusal))


def button_action(
    request: HttpRequest, act: Callable[[], object], *, back: str, done: str = ""
) -> HttpResponse:
    if request.method != "POST":
        return redirect(back)
    try:
        with listening(asking := Asking(request)):
            return _finished(request, act(), back, done)
    except UNCONFIRMED as stop:
        page = {
            "title": "Review before you continue",
            "submit": "Confirm and continue",
            "back": back,
            "form": forms.Form(),
        }
        return ask_to_confirm(request, stop, asking, "form.html", page)
    except Refused as refusal:
        messages.error(request, refusal.message)
        return redirect(back)
