"""A form left open must not undo what was saved meanwhile, and one sent twice must not act twice.

`c-form` carries the hidden fields. A request without them, such as a script's, is taken as it comes.
"""

import json
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import timedelta
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.html import format_html

from formats.values.text import listed, moment
from tenants.errors import Refused
from tenants.models import Person
from tenants.safeguards.models import SentForm

REMEMBERED_FOR = timedelta(hours=8)


class Repeated(Refused):
    def __init__(self, earlier: SentForm) -> None:
        at = moment(earlier.at, timezone.get_current_timezone())
        see = format_html(', and it was saved: <a href="{}">view the result</a>', earlier.result)
        self.token = earlier.token
        message = format_html(
            "You already submitted this form with the same entries on {}{}. If you intend to repeat "
            "the action, submit the form again.",
            at,
            see if earlier.result else "",
        )
        super().__init__(message, code="repeated")


def carry(request: HttpRequest, present: dict[str, Any]) -> dict[str, str]:
    """Has the page's `c-form` carry the stored values that it starts from. Returns its hidden fields."""
    hidden = request.form_guards = {"opened": json.dumps(present)}  # type: ignore[attr-defined]
    if "again" in request.POST:
        hidden["again"] = request.POST["again"]
    return hidden


def as_opened(*together: forms.BaseForm) -> dict[str, Any]:
    fields = (field for form in together for field in form.visible_fields())
    shown = {field.html_name: field.field.prepare_value(field.initial) for field in fields}
    return dict(json.loads(json.dumps({k: v for k, v in shown.items() if v not in (None, "")}, default=str)))


def opened_with(request: HttpRequest) -> dict[str, Any] | None:
    try:
        return dict(json.loads(request.POST["opened"]))
    except (KeyError, ValueError, TypeError, RecursionError):
        return None


def must_be_read_again(request: HttpRequest) -> bool:
    """A file is not stored under a lock, since storage may be slow."""
    return "opened" in request.POST and not (
        request.FILES or "kept" in request.POST or hasattr(request, "is_locked")
    )


def again_under(request: HttpRequest, lock: AbstractContextManager[object]) -> HttpResponse:
    """A view reads what is stored before it has any lock. Run once more, it reads and saves in one turn."""
    route, request.is_locked = request.resolver_match, True  # type: ignore[attr-defined]
    assert route
    with lock:
        response: HttpResponse = route.func(request, *route.args, **route.kwargs)
    return response


def refuse_if_overtaken(request: HttpRequest, form: forms.BaseForm) -> None:
    """A field that was left alone takes the newer value. Either way the person looks again before saving."""
    if (opened := opened_with(request)) is None:
        return
    present = as_opened(form)
    moved = [
        field
        for field in form.visible_fields()
        if opened.get(field.html_name) != (newer := present.get(field.html_name)) and _differs(field, newer)
    ]
    if not moved:
        return
    clashes = [field for field in moved if _differs(field, opened.get(field.html_name))]
    for field in moved:
        if field not in clashes:
            field.field.widget.value_from_datadict = lambda *_, newer=field.initial: newer
    form.full_clean()
    names = listed(f"“{field.label}”" for field in moved)
    form.add_error(
        None,
        f"Nothing was saved: {names} changed after you opened this page. Review the form and save again.",
    )
    for field in clashes:
        value = present.get(field.html_name, "nothing")
        form.add_error(
            field.name,
            f"This field has since been changed to: {value}. Saving again replaces that value with yours.",
        )


def _differs(field: forms.BoundField, value: Any) -> bool:
    try:
        return field.field.has_changed(field.field.to_python(value), field.data)
    except (forms.ValidationError, TypeError, AttributeError):
        return True


@contextmanager
def only_once(request: HttpRequest, form: forms.BaseForm, *, unless: bool = False) -> Iterator[SentForm]:
    """Raises `Repeated` if these entries were just saved from this page. The block sets `result`.

    It goes by what was typed, since Back reloads the page, and with it any token.
    """
    sent = SentForm(path=request.path[:300], at=timezone.now())
    if (
        unless
        or "opened" not in request.POST
        or not isinstance(request.user, Person)
        or not form.has_changed()
    ):
        yield sent
        return
    typed = [[field.name, field.data, getattr(field.data, "size", 0)] for field in form]
    digest = salted_hmac("tickdown.sent-form", json.dumps(typed, default=str), algorithm="sha256").hexdigest()
    last, _ = SentForm.objects.get_or_create(person=request.user, path=sent.path, defaults={"at": sent.at})
    is_recent = last.digest == digest and last.at > sent.at - REMEMBERED_FOR
    if is_recent and request.POST.get("again") != last.token:
        raise Repeated(last)
    row = SentForm.objects.filter(pk=last.pk)
    # Of two requests from one double click, only one finds the row as it read it.
    if not row.filter(digest=last.digest, at=last.at).update(digest=digest, at=sent.at, result=""):
        raise Repeated(row.get())
    try:
        yield sent
    except BaseException:
        row.update(digest=last.digest, at=last.at, result=last.result)
        raise
    row.update(result=sent.result[:300])
