"""A person's own pages: notices, team, passphrase, API tokens."""

from typing import Any
from uuid import UUID

from allauth.decorators import rate_limit
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from tenants.access import allow
from tenants.accounts import tokens
from tenants.accounts.forms import PassphraseForm, TokenForm
from tenants.actors import Actor
from tenants.models import MEMBERS, SUPPLIERS, Role
from tenants.notices.search import NoticeFilter, notice_sheet
from tenants.notices.sending import notices_of
from tenants.pages.actions import bound, button_action, form_page
from tenants.pages.downloads import sheet_download
from tenants.people import memberships


@allow(*MEMBERS, personal=True)
def notices(request: HttpRequest, actor: Actor) -> HttpResponse:
    if request.method == "POST":
        return button_action(request, lambda: notices_of(actor).update(read=True), back=actor.url("notices"))
    filters = NoticeFilter(request.GET)
    found = filters.narrow(notices_of(actor))
    if "download" in request.GET:
        return sheet_download(notice_sheet(found, actor.tenant.zone), "notices", "csv")
    page = Paginator(found, 50).get_page(request.GET.get("page"))
    return render(request, "tenants/notices.html", {"page": page, "filters": filters})


@allow(*MEMBERS)
def notice(request: HttpRequest, actor: Actor, notice_id: UUID) -> HttpResponse:
    found = get_object_or_404(notices_of(actor), pk=notice_id)
    notices_of(actor).filter(pk=found.pk).update(read=True)
    return render(request, "tenants/notice.html", {"notice": found})


@allow(*SUPPLIERS)
def team(request: HttpRequest, actor: Actor) -> HttpResponse:
    return render(
        request, "tenants/team.html", {"team": actor.own_company.memberships.select_related("person")}
    )


# It refuses the password, and so would confirm a guess at it.
@allow(Role.BIDDER)
@rate_limit(action="passphrase")  # type: ignore[untyped-decorator]
def passphrase(request: HttpRequest, actor: Actor) -> HttpResponse:
    return form_page(
        request,
        bound(request, PassphraseForm),
        lambda data: memberships.set_passphrase(actor, data["passphrase"]),
        title="Your phone passphrase",
        intro="The help desk asks for this passphrase before entering a backup bid for you.",
        submit="Save passphrase",
        back=actor.url("team"),
        done="Passphrase saved.",
    )


@allow(*MEMBERS, personal=True)
def api_tokens(request: HttpRequest, actor: Actor) -> HttpResponse:
    def create(data: dict[str, Any]) -> HttpResponse:
        return render(request, "tenants/token_created.html", {"token": tokens.create_token(actor, **data)})

    return form_page(
        request,
        bound(request, TokenForm, actor=actor),
        create,
        title="API tokens",
        submit="Create token",
        back=actor.url("home"),
        template="tenants/tokens.html",
        tokens=tokens.tokens_of(actor),
    )


@allow(*MEMBERS, personal=True)
def revoke_token(request: HttpRequest, actor: Actor, token_id: UUID) -> HttpResponse:
    token = get_object_or_404(tokens.tokens_of(actor), pk=token_id)
    return button_action(
        request, lambda: tokens.revoke_token(actor, token), back=actor.url("tokens"), done="Token revoked."
    )
