from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from auctions import rulebooks, setup
from auctions.forms import ImportRulebookForm
from auctions.rule_forms import RulebookForm, RulesForm, shown_rules
from auctions.selectors import auction_for
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import EVERYONE, OVERSEERS, Role
from tenants.pages import bound, download, form_page


@allow(Role.MANAGER)
def index(request: HttpRequest, actor: Actor) -> HttpResponse:
    return render(request, "auctions/rulebooks.html", {"rulebooks": rulebooks.rulebooks_of(actor.tenant)})


@allow(Role.MANAGER)
def show(request: HttpRequest, actor: Actor, key: str) -> HttpResponse:
    book = rulebooks.rulebook_of(actor.tenant, key)
    return render(request, "auctions/rulebook.html", {"book": book, "sections": shown_rules(book.rules)})


@allow(Role.MANAGER)
def edit(request: HttpRequest, actor: Actor, key: str, copy: bool) -> HttpResponse:
    book = rulebooks.rulebook_of(actor.tenant, key)
    replacing = None if copy or book.is_preset else UUID(key)

    def save(data: dict[str, Any]) -> HttpResponse:
        saved = rulebooks.save_rulebook(actor, data["name"], data["rules"], replacing=replacing)
        return redirect(actor.url("rulebook", saved.pk))

    name = book.name if replacing else f"{book.name} (copy)"
    return form_page(
        request,
        bound(request, RulebookForm, rules=book.rules, initial={"name": name}),
        save,
        title=f"{'Edit' if replacing else 'Copy'} {book.name}",
        intro="Auctions that already exist keep their own copy of the rules.",
        submit="Save rulebook",
        back=actor.url("rulebook", key),
        done="Rulebook saved.",
    )


@allow(Role.MANAGER)
def export(request: HttpRequest, actor: Actor, key: str) -> HttpResponse:
    book = rulebooks.rulebook_of(actor.tenant, key)
    return download(rulebooks.export_rulebook(book.name, book.rules), f"{book.name} rulebook", "json")


@allow(Role.MANAGER)
def import_file(request: HttpRequest, actor: Actor) -> HttpResponse:
    return form_page(
        request,
        bound(request, ImportRulebookForm),
        lambda data: rulebooks.save_rulebook(
            actor, data["name"], rulebooks.read_rulebook(data["file"].read())
        ),
        title="Import a rulebook",
        submit="Import",
        back=actor.url("rulebooks"),
        done="Rulebook imported.",
    )


@allow(*EVERYONE)
def auction_rules(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    sections = shown_rules(auction.rules, hiding=() if actor.has(*OVERSEERS) else auction.kept_from_bidders)
    return render(request, "auctions/rules.html", {"auction": auction, "sections": sections})


@allow(Role.MANAGER)
def edit_auction_rules(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    return form_page(
        request,
        bound(request, RulesForm, rules=auction.rules),
        lambda data: setup.change_rules(actor, auction, data["rules"]),
        title="Edit this auction's rules",
        submit="Save rules",
        back=actor.url("rules", auction.pk),
        done="Rules saved.",
        auction=auction,
    )
