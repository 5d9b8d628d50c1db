"""The way out to the provider and back, and the manager's page."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from allauth.account.utils import get_next_redirect_url
from allauth.decorators import rate_limit
from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from tenants.access import View, allow, public
from tenants.accounts.confinement import confinement_of, out_of_reach
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import Role, Tenant
from tenants.pages.actions import bound, form_page
from tenants.secrets import token_hash
from tenants.sso import admission, set_up
from tenants.sso.models import Provider
from tenants.sso.requirement import allow_passwords, require_sign_on
from tenants.sso.secret import seal, unseal
from tenants.trail.recording import record_failure


def _step_of_signing_in(view: Callable[..., HttpResponse]) -> View:
    @public
    @rate_limit(action="single_sign_on", limit_get=True)  # type: ignore[untyped-decorator]
    @wraps(view)
    def step(request: HttpRequest, tenant: Tenant, **route: str) -> HttpResponse:
        if (provider := set_up.provider_of(tenant)) is None:
            raise Http404
        # Otherwise a link from any tenant could replace a bidder's session in the middle of a round.
        if request.user.is_authenticated:
            return redirect("front")
        try:
            return view(request, provider, **route)
        except Refused as refusal:
            return render(request, "tenants/sso/failed.html", {"why": refusal.message}, status=403)

    return step


@_step_of_signing_in
def begin(request: HttpRequest, provider: Provider, token: str = "") -> HttpResponse:
    """Reached by a link: the content security policy lets no form lead to another site."""
    from tenants.sso.protocol import Client

    then = get_next_redirect_url(request) or provider.tenant.url("home")
    return Client(request, provider).leave(then=then, invitation=token and token_hash(token))


@_step_of_signing_in
def callback(request: HttpRequest, provider: Provider) -> HttpResponse:
    from tenants.sso.protocol import Client

    who, kept = Client(request, provider).come_back()
    try:
        person = admission.admit(
            provider, subject=who.subject, email=who.email, invitation_hash=kept["invitation"]
        )
    except Refused:
        record_failure(request, who.email, "Single sign-on was refused.", only_in=provider.tenant)
        raise
    return admission.sign_in(request, provider, person, kept["then"])


class ProviderForm(forms.Form):
    issuer = forms.CharField(
        label="Issuer URL",
        max_length=290,
        help_text="For example, https://login.example.com/staff. Its discovery document is read when "
        "you save.",
    )
    client_id = forms.CharField(label="Client ID", max_length=190)
    secret = forms.CharField(
        label="Client secret",
        max_length=500,
        required=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text="The secret is stored encrypted and is never shown again.",
    )
    asks_second_factor = forms.BooleanField(
        label="The provider asks everyone for a second factor",
        required=False,
        help_text="Staff then do not need a second factor on this site. Anyone who has set one up here "
        "is still "
        "asked for it.",
    )

    def __init__(self, *args: Any, stored: Provider | None, **options: Any) -> None:
        super().__init__(*args, **options)
        secret = self.fields["secret"]
        if stored:
            self.initial = {name: getattr(stored, name) for name in self.fields if name != "secret"}
        if stored and unseal(stored.sealed_secret):
            secret.help_text = "A secret is stored and cannot be shown. Leave this field blank to keep it."
        else:
            secret.required = True


@allow(Role.MANAGER)
def edit(request: HttpRequest, actor: Actor) -> HttpResponse:
    if confinement_of(request):
        return out_of_reach(request)
    stored = set_up.provider_of(actor.tenant)

    def save(data: dict[str, Any]) -> None:
        from tenants.sso.protocol import discover

        try:
            configuration = discover(data["issuer"])
        except Refused as refusal:
            raise Refused(refusal.message, field="issuer") from None
        set_up.save_provider(
            actor,
            configuration=configuration,
            client_id=data["client_id"],
            sealed_secret=data["secret"] and seal(data["secret"]),
            asks_second_factor=data["asks_second_factor"],
        )

    return form_page(
        request,
        bound(request, ProviderForm, stored=stored),
        save,
        title="Single sign-on",
        submit="Save changes" if stored else "Turn on single sign-on",
        back=actor.url("sign-on-settings"),
        done="Saved. To check the client ID and secret, try single sign-on in a private window.",
        template="tenants/sso/settings.html",
        repeatable=True,
        lock=None,
        provider=stored,
        is_unreadable=stored and unseal(stored.sealed_secret) is None,
        callback=set_up.callback_address(actor.tenant),
    )


@allow(Role.MANAGER)
def requirement(request: HttpRequest, actor: Actor) -> HttpResponse:
    if actor.tenant.requires_sign_on:
        return form_page(
            request,
            bound(request, forms.Form),
            lambda _: allow_passwords(actor),
            title="Stop requiring single sign-on",
            intro="Staff will be able to use a password or a passkey as well as single sign-on.",
            submit="Allow passwords",
            back=actor.url("settings"),
            done="Single sign-on is no longer required.",
            repeatable=True,
        )

    def require(_: object) -> None:
        if not confinement_of(request):
            raise Refused("Sign in with single sign-on first, to show that it works, and then return here.")
        require_sign_on(actor)

    return form_page(
        request,
        bound(request, forms.Form),
        require,
        title="Require single sign-on",
        intro="Managers, utility staff and the help desk will no longer be able to open this program with a "
        "password or a passkey. Their API tokens keep working. You must be signed in with single sign-on to "
        "do this. If the provider fails, the operator of this site can allow passwords again.",
        submit="Require single sign-on",
        back=actor.url("settings"),
        done="Single sign-on is now required.",
        repeatable=True,
    )


@allow(Role.MANAGER)
def turn_off(request: HttpRequest, actor: Actor) -> HttpResponse:
    if confinement_of(request):
        return out_of_reach(request)
    return form_page(
        request,
        bound(request, forms.Form),
        lambda _: set_up.turn_off(actor),
        title="Turn off single sign-on",
        intro="Everyone who used single sign-on is signed out immediately, and the client secret is deleted. "
        "People without a password can request a reset link on the sign-in page.",
        submit="Turn off single sign-on",
        back=actor.url("sign-on-settings"),
        done="Single sign-on is off.",
    )
