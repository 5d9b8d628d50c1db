"""OpenID Connect, spoken by allauth. Import this where it is used: it brings the HTTP and JWT libraries."""

import logging
import re
import secrets
import string
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

from allauth.socialaccount.models import SocialApp
from allauth.socialaccount.providers.oauth2.client import OAuth2Error
from allauth.socialaccount.providers.openid_connect.provider import OpenIDConnectProvider
from allauth.socialaccount.providers.openid_connect.views import OpenIDConnectOAuth2Adapter
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from requests import HTTPError, RequestException

from tenants.errors import Refused
from tenants.sso.models import Provider
from tenants.sso.outbound import checked, guarded_session
from tenants.sso.secret import unseal
from tenants.sso.set_up import callback_address

logger = logging.getLogger(__name__)
_DISCOVERY = "/.well-known/openid-configuration"
_ENDPOINTS = ("authorization_endpoint", "token_endpoint", "jwks_uri")
_METHODS = "token_endpoint_auth_methods_supported"
# RFC 6749 has the provider form-decode the ID and secret. Escaping only what that would change also suits
# a provider that does not decode them.
_SAFE_IN_BASIC = " " + re.sub("[+%:&]", "", string.punctuation)
_ERROR_FIELD = re.compile(r'"error(?:_description)?"\s*:\s*"([^"]*)"')
_ADDRESS = re.compile(r"[^@\s]+@[^@\s]+")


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
        raise Refused(
            "This provider does not accept a client secret, which is the only supported way to "
            "authenticate to it."
        )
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
            raise Refused(
                "This sign-in is more than ten minutes old, or was not started in this browser."
            ) from None
        if "code" not in self.request.GET:
            self._log(" ".join(self.request.GET.get(name, "") for name in ("error", "error_description")))
            raise Refused("The provider did not sign you in.")
        try:
            claims = self._claims(state)
        except Refused as refusal:
            self._log(refusal.message)
            raise
        except (OAuth2Error, RequestException, ValueError, LookupError, TypeError, AttributeError) as error:
            self._log(_cause_of(error))
            raise Refused(
                "The provider's response could not be accepted. If it happens again, a manager should check "
                "the client ID and secret."
            ) from None
        email = claims.get("email") or _sign_in_name(claims)
        if not (email and isinstance(email, str) and email.isprintable()):
            self._log(f"It sent no address, only the claims {', '.join(sorted(claims))}.")
            raise Refused(
                "The provider gave no email address. It must send one in the claim “email” or "
                "“preferred_username”."
            )
        # Some providers never send this claim.
        if str(claims.get("email_verified")).lower() == "false":
            raise Refused("The provider says that your email address is not verified.")
        return Identity(claims["sub"], email.strip().lower()), state["data"]

    def _claims(self, state: dict[str, Any]) -> dict[str, Any]:
        adapter = self.get_oauth2_adapter(self.request)
        client = adapter.get_client(self.request, self.app)
        if client.basic_auth:
            client.consumer_key = quote(client.consumer_key, safe=_SAFE_IN_BASIC)
            client.consumer_secret = quote(client.consumer_secret, safe=_SAFE_IN_BASIC)
        tokens = adapter.get_access_token_data(self.request, self.app, client, state["pkce_code_verifier"])
        claims: dict[str, Any] = adapter._decode_id_token(self.app, tokens["id_token"])
        subject = claims["sub"]
        if claims["nonce"] != state["data"]["nonce"] or not (
            subject.isprintable() and 0 < len(subject) < 192
        ):
            raise ValueError("The ID token has the wrong nonce, or no usable subject.")
        # Okta, for one, says only there whether the address is verified.
        if not (claims.get("email") and "email_verified" in claims):
            more = _user_info(adapter, tokens["access_token"])
            if more.get("sub") == subject:
                claims = more | {name: value for name, value in claims.items() if value not in (None, "")}
        return claims

    def _log(self, cause: str) -> None:
        cause = cause.replace(self.app.secret, "[secret]").strip()
        logger.warning("Single sign-on to %s failed: %r", self.stored.tenant.slug, cause[:500])


def _user_info(adapter: _Adapter, access_token: str) -> dict[str, Any]:
    """Empty if the provider offers this site none. An outage raises: it could hide an unverified address."""
    if "userinfo_endpoint" not in adapter.openid_config:
        return {}
    try:
        return dict(adapter._fetch_user_info(access_token))
    except HTTPError as error:
        if error.response is not None and error.response.status_code in (401, 403, 404):
            return {}
        raise


def _sign_in_name(claims: dict[str, Any]) -> str | None:
    """Microsoft Entra often sends no `email`, and its sign-in names are addresses."""
    names = (claims.get(claim) for claim in ("preferred_username", "upn"))
    return next((name for name in names if isinstance(name, str) and _ADDRESS.fullmatch(name)), None)


def _cause_of(error: Exception) -> str:
    if isinstance(error, OAuth2Error) and not error.__cause__:
        # It quotes the token endpoint's whole answer, which may hold a token.
        return " ".join(_ERROR_FIELD.findall(str(error))) or "The token endpoint gave no token and no reason."
    cause = error.__cause__ or error
    return f"{type(cause).__name__}: {cause}"
