"""OpenID Connect, spoken by allauth. Import this where it is used: it brings the HTTP and JWT libraries."""

import secrets
from dataclasses import dataclass
from typing import Any

from allauth.socialaccount.models import SocialApp
from allauth.socialaccount.providers.oauth2.client import OAuth2Error
from allauth.socialaccount.providers.openid_connect.provider import OpenIDConnectProvider
from allauth.socialaccount.providers.openid_connect.views import OpenIDConnectOAuth2Adapter
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from requests import RequestException

from tenants.errors import Refused
from tenants.sso.models import Provider
from tenants.sso.outbound import checked, guarded_session
from tenants.sso.secret import unseal
from tenants.sso.set_up import callback_address

_DISCOVERY = "/.well-known/openid-configuration"
_ENDPOINTS = ("authorization_endpoint", "token_endpoint", "jwks_uri")
_METHODS = "token_endpoint_auth_methods_supported"


@dataclass(frozen=True, slots=True)
class Identity:
    subject: str
    email: str


def discover(address: str) -> dict[str, Any]:
    """What we use of the provider's discovery document."""
    issuer = address.removesuffix(_DISCOVERY).rstrip("/")
    checked(issuer)
    try:
        with guarded_session() as session:
            answer = session.get(issuer + _DISCOVERY)
        answer.raise_for_status()
        document = answer.json()
        names = ["issuer", *_ENDPOINTS, *(["userinfo_endpoint"] if "userinfo_endpoint" in document else [])]
        found: dict[str, Any] = {name: document[name].strip() for name in names}
        # The standard's default, which is not allauth's.
        offered = document.get(_METHODS, ["client_secret_basic"])
        methods = [each for each in ("client_secret_basic", "client_secret_post") if each in offered]
    except (RequestException, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise Refused(f"There is no OpenID Connect discovery document at {issuer}{_DISCOVERY}.") from None
    for url in found.values():
        checked(url)
    if found["issuer"].rstrip("/") != issuer:
        raise Refused(f"The provider gives its issuer as {found['issuer'][:300]}. The two must be the same.")
    if not methods:
        raise Refused("This provider takes no client secret, which is the only way that this site has.")
    return found | {_METHODS: methods}


class _Adapter(OpenIDConnectOAuth2Adapter):  # type: ignore[misc]
    def __init__(self, client: "Client") -> None:
        super().__init__(client.request, client.app.provider_id)
        self.client, self._openid_config = client, client.stored.configuration

    def get_provider(self) -> "Client":
        return self.client

    def get_callback_url(self, request: HttpRequest, app: SocialApp) -> str:
        return callback_address(self.client.stored.tenant)


class Client(OpenIDConnectProvider):  # type: ignore[misc]
    """The authorization code flow, with state, PKCE and a nonce."""

    def __init__(self, request: HttpRequest, stored: Provider) -> None:
        if (secret := unseal(stored.sealed_secret)) is None:
            raise Refused("This site cannot read its client secret. A manager must enter it again.")
        app = SocialApp(
            provider=self.id,
            provider_id=str(stored.pk),
            client_id=stored.client_id,
            secret=secret,
            settings={"oauth_pkce_enabled": True},
        )
        super().__init__(request, app)
        self.stored = stored

    def get_oauth2_adapter(self, request: HttpRequest) -> _Adapter:
        return _Adapter(self)

    def leave(self, **kept: str) -> HttpResponse:
        """Sends the browser to the provider. `come_back` returns what was `kept`."""
        nonce = secrets.token_urlsafe()
        response: HttpResponse = self.redirect(
            self.request, "login", data=kept | {"nonce": nonce}, auth_params={"nonce": nonce}
        )
        # allauth adds its own "?", even to an address that has one.
        if "?" in (endpoint := self.stored.configuration["authorization_endpoint"]):
            response["Location"] = response["Location"].replace(f"{endpoint}?", f"{endpoint}&", 1)
        return response

    def come_back(self) -> tuple[Identity, dict[str, str]]:
        try:
            state = self.unstash_redirect_state(self.request, self.request.GET.get("state", ""))
        except PermissionDenied:
            raise Refused("This sign-in is over ten minutes old, or was not begun in this browser.") from None
        if "code" not in self.request.GET:
            raise Refused("The provider did not sign you in.")
        try:
            claims = self._claims(state)
        except (OAuth2Error, RequestException, ValueError, LookupError, TypeError, AttributeError):
            raise Refused(
                "The provider's answer could not be accepted. If it happens again, a manager should check "
                "the client ID and secret."
            ) from None
        email = claims.get("email")
        if not (email and isinstance(email, str) and email.isprintable()):
            raise Refused("The provider gave no email address. It must send the claim “email”.")
        # Some providers never send this claim.
        if str(claims.get("email_verified")).lower() == "false":
            raise Refused("The provider says that your email address is not verified.")
        return Identity(claims["sub"], email.strip().lower()), state["data"]

    def _claims(self, state: dict[str, Any]) -> dict[str, Any]:
        adapter = self.get_oauth2_adapter(self.request)
        tokens = adapter.get_access_token_data(
            self.request, self.app, adapter.get_client(self.request, self.app), state["pkce_code_verifier"]
        )
        claims: dict[str, Any] = adapter._decode_id_token(self.app, tokens["id_token"])
        subject = claims["sub"]
        if claims["nonce"] != state["data"]["nonce"] or not (
            subject.isprintable() and 0 < len(subject) < 192
        ):
            raise OAuth2Error
        if "email" not in claims and "userinfo_endpoint" in adapter.openid_config:
            claims = adapter._fetch_user_info(tokens["access_token"])
            if claims["sub"] != subject:
                raise OAuth2Error
        return claims
