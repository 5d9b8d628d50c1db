from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from auctions.models import Auction
from auctions.pages import auction_form
from auctions.selectors import auction_for
from qualification.applications.answers import MAX_TYPED
from qualification.contacts import callers, named
from tenants.access import allow
from tenants.accounts.forms import PassphraseForm
from tenants.actors import Actor
from tenants.models import Company, Role
from tenants.pages.actions import bound, button_action
from tenants.pages.fields import Sectioned, long_text


class ContactsForm(Sectioned, forms.Form):
    sections = {
        "representative_name": "Authorized representative",
        "delegate_name": "Delegate",
        "nominees": "Others",
    }

    def __init__(self, *args: Any, auction: Auction, **options: Any) -> None:
        super().__init__(*args, **options)
        for who in named.OFFICERS:
            self.fields[f"{who}_name"] = forms.CharField(label="Name", max_length=200)
            self.fields[f"{who}_email"] = forms.EmailField(label="Email", max_length=254)
            self.fields[f"{who}_phone"] = forms.CharField(label="Phone", max_length=200)
        self.fields["nominees"] = long_text(
            "Nominees", max_length=MAX_TYPED, required=False, help_text=named.nominees_help(auction.rules)
        )


def contact_rows(
    auction: Auction, company: Company
) -> list[tuple[named.NamedContact, callers.Caller | None]]:
    """Each with its standing at the help desk, if that depends on a passphrase from a colleague."""
    by_address = {caller.email: caller for caller in callers.named_callers(auction, company)}
    return [(contact, by_address.get(contact.email)) for contact in named.named_contacts(auction, company)]


@allow(Role.BIDDER)
def change(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    if (part1 := named.submitted_part1(auction, actor.own_company)) is None:
        raise Http404
    return auction_form(
        request,
        auction,
        bound(request, ContactsForm, auction=auction, initial=named.present_answers(part1)),
        lambda data: named.change_contacts(actor, auction, data),
        title="Named contacts",
        intro="Changes take effect immediately, for this auction. Your Part 1 stays as you submitted it.",
        submit="Save the contacts",
        back="applications",
        done="Contacts saved.",
    )


@allow(Role.BIDDER)
def passphrase(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction, email = auction_for(actor, auction_id), request.GET.get("for", "")
    caller = next((c for c in callers.named_callers(auction, actor.own_company) if c.email == email), None)
    if caller is None:
        messages.error(request, "Choose one of your named contacts who has no bidder's account.")
        return redirect(actor.url("applications", auction_id))
    if "withdraw" in request.POST:
        return button_action(
            request,
            lambda: callers.withdraw_contact_passphrase(actor, auction, email),
            back=actor.url("applications", auction_id),
            done=f"{caller.name} can no longer give backup bids.",
        )
    return auction_form(
        request,
        auction,
        bound(request, PassphraseForm),
        lambda data: callers.set_contact_passphrase(actor, auction, email, data["passphrase"]),
        title=f"Phone passphrase for {caller.name}",
        intro=f"With this passphrase, {caller.name} can give the help desk bids that bind your company, in "
        "any auction "
        "for which you name them. Give them the passphrase yourself, because it is never displayed or "
        "emailed. The passphrase expires if you lose your own right to bid.",
        template="qualification/contact_passphrase.html",
        caller=caller,
        submit="Set the passphrase",
        back="applications",
        done=f"{caller.name} can now give backup bids.",
    )
