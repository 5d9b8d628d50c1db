"""A supplier submits its guarantor's own form of guaranty."""

from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpRequest, HttpResponse

from auctions.pages import auction_form
from auctions.selectors import auction_for
from qualification.instrument_changes import submit_alternate_guaranty
from tenants.access import allow
from tenants.actors import Actor
from tenants.fields import long_text
from tenants.models import Role
from tenants.notices import has_utility
from tenants.pages import bound
from tenants.uploads import DOCUMENT_HELP, store_document


class AlternateGuarantyForm(forms.Form):
    guarantor = forms.CharField(label="The guarantor's legal name", max_length=200)
    in_ordinary_use = forms.BooleanField(
        label="The guarantor already uses this form in its ordinary business", required=False
    )
    comparison = long_text(
        "Why you cannot use the standard form, and how this one gives much the same protection",
        rows=5,
        max_length=7000,
    )
    file = forms.FileField(label="The form of guaranty", help_text=DOCUMENT_HELP)


@allow(Role.BIDDER)
def alternate(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)

    def save(data: dict[str, Any]) -> None:
        said = {name: value for name, value in data.items() if name != "file"}
        submit_alternate_guaranty(actor, auction, form=store_document(actor, data["file"]), **said)

    return auction_form(
        request,
        auction,
        bound(request, AlternateGuarantyForm),
        save,
        title="Submit an alternate form of guaranty",
        intro="The utility decides whether you may use it in place of the standard form. No other supplier "
        "sees it. If it is refused, you may submit a revised one until the deadline.",
        submit="Send to the utility" if has_utility(actor.tenant) else "Send the form",
        back="applications",
        done="Your form of guaranty is sent.",
    )
