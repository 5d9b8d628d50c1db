"""The one page before a step that cannot be undone."""

from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, nullcontext
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.pages.actions import show_refusal
from tenants.pages.confirming import proposed
from tenants.pages.overrides import Asking
from tenants.safeguards.approvals import NeedsApproval
from tenants.safeguards.intents import Intent
from tenants.safeguards.warnings import Unanswered, listening

Data = dict[str, Any]


def checking_page(
    request: HttpRequest,
    actor: Actor,
    describe: Callable[[Data], Intent],
    save: Callable[[Data], object],
    *,
    title: str,
    submit: str,
    back: str,
    done: str = "",
    form: forms.BaseForm | None = None,
    template: str = "form.html",
    lock: Callable[[], AbstractContextManager[object]] = nullcontext,
    is_slow: bool = False,
    **context: Any,
) -> HttpResponse:
    """Show `form` if there is one, then the step, and `save` only while the step is still as it was shown.

    The page learns its warnings and refusals from a trial of `save` that is rolled back, so `save` must do
    nothing outside the database before the commit. Both functions run under the tenant's lock and `lock`.
    A `save` that `is_slow` is neither tried nor locked, so it must check for itself that nothing has changed.
    """
    context |= {"title": title, "back": back, "form": form}
    if form is not None and (not form.is_valid() or "change" in request.POST):
        return _form(request, form, template, context)
    data, checked = form.cleaned_data if form is not None else {}, request.POST.get("checked")
    asking, intent = Asking(request), None
    try:
        with ExitStack() as stack, listening(asking):
            if not is_slow:
                stack.enter_context(changing_tenant(actor))
                stack.enter_context(lock())
            intent = describe(dict(data))
            context["checked"] = intent.fingerprint
            asking.stops = checked == intent.fingerprint
            if asking.stops:
                result = save(dict(data))
            elif not is_slow:
                save(dict(data))
                transaction.set_rollback(True)
    except Unanswered:
        pass
    except NeedsApproval as needs:
        assert intent
        intent = needs.shown = intent.joined_with(needs.intent)
        if asking.stops:
            return proposed(request, needs, asking)
        submit = "Submit for dual approval"
    except Refused as refusal:
        if form is not None and refusal.field in form.fields:
            show_refusal(form, refusal)
            return _form(request, form, template, context)
        context["refusal"] = refusal.message
    else:
        if asking.stops:
            if done:
                messages.success(request, done)
            return result if isinstance(result, HttpResponse) else redirect(back)
    context |= {
        "intent": intent,
        "submit": submit,
        "asking": asking,
        "is_stale": checked and not asking.stops,
    }
    is_turned_back = request.method == "POST" and (checked or "refusal" in context)
    return render(request, "checking.html", context, status=400 if is_turned_back else 200)


def _form(request: HttpRequest, form: forms.BaseForm, template: str, context: Data) -> HttpResponse:
    context |= {"submit": "Continue to review"}
    return render(request, template, context, status=400 if form.errors else 200)
