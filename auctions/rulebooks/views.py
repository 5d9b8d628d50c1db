from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from auctions.pages import auction_form
from auctions.rulebooks import library
from auctions.rulebooks.comparison import compared, origin_of_auction, origin_of_rulebook
from auctions.rulebooks.forms import ImportRulebookForm
from auctions.rulebooks.library import Choice
from auctions.rulebooks.rule_form import RulebookForm, RulesForm
from auctions.rulebooks.rules import Rules
from auctions.selectors import auction_for
from auctions.setup import creating
from auctions.setup.switching import switch_rulebook
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import EVERYONE, OVERSEERS, Role
from tenants.pages.actions import bound, form_page
from tenants.pages.downloads import download


def _beside(origin: Choice, rules: Rules, **options: Any) -> dict[str, Any]:
    sections = compared(rules, origin.rules, **options)
    return {"origin": origin, "sections": sections, "changes": sum(one.changes for one in sections)}


@allow(Role.MANAGER)
def index(request: HttpRequest, actor: Actor) -> HttpResponse:
    return render(request, "auctions/rulebooks.html", {"rulebooks": library.rulebooks_of(actor.tenant)})


@allow(Role.MANAGER)
def show(request: HttpRequest, actor: Actor, key: str) -> HttpResponse:
    book = library.rulebook_of(actor.tenant, key)
    context = _beside(origin_of_rulebook(actor.tenant, book), book.rules)
    edit_url = "" if book.is_preset else actor.url("edit-rulebook", key)
    return render(request, "auctions/rulebook.html", context | {"book": book, "edit_url": edit_url})


@allow(Role.MANAGER)
def edit(request: HttpRequest, actor: Actor, key: str, copy: bool) -> HttpResponse:
    book = library.rulebook_of(actor.tenant, key)
    replacing = None if copy or book.is_preset else UUID(key)
    origin = origin_of_rulebook(actor.tenant, book)

    def save(data: dict[str, Any]) -> HttpResponse:
        saved = library.save_rulebook(
            actor, data["name"], data["rules"], replacing=replacing, preset=origin.key
        )
        return redirect(actor.url("rulebook", saved.pk))

    name = book.name if replacing else f"{book.name} (copy)"
    initial = {"name": name}
    form = bound(request, RulebookForm, rules=book.rules, initial=initial)
    return form_page(
        request,
        form,
        save,
        title=f"{'Edit' if replacing else 'Copy'} {book.name}",
        intro="Auctions that already exist keep their own copy of the rules.",
        submit="Save rulebook",
        back=actor.url("rulebook", key),
        done="Rulebook saved.",
        template="auctions/rules_form.html",
        **_beside(origin, book.rules, form=form),
    )


@allow(Role.MANAGER)
def export(request: HttpRequest, actor: Actor, key: str) -> HttpResponse:
    book = library.rulebook_of(actor.tenant, key)
    return download(library.export_rulebook(book.name, book.rules), f"{book.name} rulebook", "json")


@allow(Role.MANAGER)
def import_file(request: HttpRequest, actor: Actor) -> HttpResponse:
    return form_page(
        request,
        bound(request, ImportRulebookForm),
        lambda data: library.save_rulebook(actor, data["name"], library.read_rulebook(data["file"].read())),
        title="Import a rulebook",
        submit="Import rulebook",
        back=actor.url("rulebooks"),
        done="Rulebook imported.",
    )


@allow(*EVERYONE)
def auction_rules(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    context: dict[str, Any]
    if actor.has(*OVERSEERS):
        context = _beside(origin_of_auction(auction), auction.rules)
    else:
        # The rulebook's values would hint at those that are hidden.
        context = {"sections": compared(auction.rules, auction.rules, hiding=auction.kept_from_bidders)}
    if actor.has(Role.MANAGER) and auction.is_preparing:
        context["edit_url"] = actor.url("edit-rules", auction.pk)
    return render(request, "auctions/rules.html", context | {"auction": auction})


@allow(Role.MANAGER)
def edit_auction_rules(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    form = bound(request, RulesForm, rules=auction.rules)
    return form_page(
        request,
        form,
        lambda data: creating.change_rules(actor, auction, data["rules"]),
        title="Edit this auction's rules",
        submit="Save rules",
        back=actor.url("rules", auction.pk),
        done="Rules saved.",
        template="auctions/rules_form.html",
        auction=auction,
        **_beside(origin_of_auction(auction), auction.rules, form=form),
    )


@allow(Role.MANAGER)
def switch(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction, form = auction_for(actor, auction_id), bound(request, forms.Form)
    books = {book.key: book for book in library.rulebooks_of(actor.tenant)}
    form.fields["rulebook"] = forms.ChoiceField(
        choices=[("", "Choose…"), *((key, book.name) for key, book in books.items())]
    )

    def save(data: dict[str, Any]) -> None:
        book = books[data["rulebook"]]
        switch_rulebook(actor, auction, name=book.name, rules=book.rules)

    return auction_form(
        request,
        auction,
        form,
        save,
        title="Move to another rulebook",
        intro=f"This replaces all of the auction's rules, which came from “{auction.rulebook_name}”, "
        "including any edits made to them. The auction's products, calendar and "
        f"{auction.worded('round schedule')} do not change.",
        submit="Replace the rules",
        back="rules",
        done=auction.worded("The rules have been replaced. Review the auction's checklist before round 1."),
    )
