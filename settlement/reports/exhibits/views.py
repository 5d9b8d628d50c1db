"""The manager's list of exhibits, and their downloads."""

from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render

from auctions.pages import auction_form
from settlement.reports.exhibits.changes import MAX_EXHIBITS, remove_exhibit, save_exhibit
from settlement.reports.exhibits.selectors import current_exhibits, exhibits_for, filed_exhibits
from settlement.selectors import reviewed_auction
from tenants.access import allow
from tenants.actors import Actor
from tenants.files import uploads
from tenants.models import Role
from tenants.pages.actions import bound


class _ExhibitForm(forms.Form):
    title = forms.CharField(max_length=150)
    file = forms.FileField(help_text=uploads.DOCUMENT_HELP)
    is_public = forms.BooleanField(
        label="Include this exhibit in the public version",
        required=False,
        help_text="Its title and its whole file are then published on the Information Website with the "
        "public version. Otherwise it is confidential, and only the managers and the regulator can read it.",
    )


@allow(Role.MANAGER)
def overview(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = reviewed_auction(actor, auction_id)
    exhibits, filed = list(current_exhibits(auction.review)), list(filed_exhibits(auction.review))
    context = {
        "auction": auction,
        "exhibits": exhibits,
        "limit": MAX_EXHIBITS,
        "exhibits_changed": auction.review.transmitted_at and exhibits != filed,
    }
    return render(request, "settlement/exhibits.html", context)


@allow(Role.MANAGER)
def edit(
    request: HttpRequest, actor: Actor, auction_id: UUID, exhibit_id: UUID | None = None
) -> HttpResponse:
    auction = reviewed_auction(actor, auction_id)
    old = get_object_or_404(current_exhibits(auction.review), pk=exhibit_id) if exhibit_id else None
    form = bound(
        request, _ExhibitForm, initial={"title": old.title, "is_public": old.is_public} if old else {}
    )
    if old:
        form.fields["file"].required = False
        form.fields[
            "file"
        ].help_text = f"Leave this empty to keep {old.document.name}. {uploads.DOCUMENT_HELP}"

    def save(data: dict[str, Any]) -> None:
        document = uploads.store_document(actor, data["file"]) if data["file"] else None
        values = {name: data[name] for name in ("title", "is_public")}
        save_exhibit(actor, auction, document=document, replacing=exhibit_id, **values)

    return auction_form(
        request,
        auction,
        form,
        save,
        title=f"Correct {old}" if old else "Attach an exhibit",
        submit="Save the exhibit",
        back="exhibits",
        done="The exhibit is saved.",
        # Storage may be slow. A correction makes a new row, so a stale form is refused without the lock.
        lock=None,
    )


@allow(Role.MANAGER)
def remove(request: HttpRequest, actor: Actor, auction_id: UUID, exhibit_id: UUID) -> HttpResponse:
    auction = reviewed_auction(actor, auction_id)
    exhibit = get_object_or_404(current_exhibits(auction.review), pk=exhibit_id)
    return auction_form(
        request,
        auction,
        bound(request, forms.Form),
        lambda _: remove_exhibit(actor, auction, exhibit_id),
        title=f"Remove {exhibit}",
        intro=f"“{exhibit.title}” will be left out when you next transmit or amend the report. The other "
        "exhibits keep their numbers.",
        submit="Remove the exhibit",
        back="exhibits",
        done="The exhibit is removed.",
    )


@allow(Role.MANAGER, Role.REGULATOR)
def download(request: HttpRequest, actor: Actor, auction_id: UUID, exhibit_id: UUID) -> HttpResponseBase:
    review = reviewed_auction(actor, auction_id).review
    return uploads.serve(get_object_or_404(exhibits_for(actor, review), pk=exhibit_id).document)
