"""Tokens, limits, and the one shape of a refusal."""

import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import IO, Any, TypeVar

from django.core.cache.backends.locmem import LocMemCache
from django.http import Http404
from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers
from rest_framework.authentication import BaseAuthentication
from rest_framework.parsers import JSONParser
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.status import is_success
from rest_framework.throttling import SimpleRateThrottle
from rest_framework.views import APIView

from bidding.engine.record import short_int
from tenants.access import Rule
from tenants.accounts import tokens
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import ApiToken, Person, Role, Scope
from tenants.notices.mail import absolute
from tenants.safeguards.approvals import NeedsApproval
from tenants.safeguards.proposals import propose
from tenants.safeguards.warnings import InputWarning, collecting
from tenants.trail.recording import record_download

F = TypeVar("F", bound=Callable[..., Any])
MAX_BODY_BYTES = 256 * 1024
NOT_FOUND = {"code": "not-found", "message": "Not found, or you do not have access to it.", "field": None}
# JSON can spell a NUL, which PostgreSQL refuses, and half of a surrogate pair, which UTF-8 cannot encode.
_UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]")
_MAX_FIELD_LENGTH = 200
_STATUSES = {"malformed": 400, "too-many": 429, "storage-unavailable": 503}
_CONFLICTS = {
    "auction-closed",
    "bid-changed",
    "frozen",
    "key-reused",
    "no-extension",
    "not-live",
    "not-ready",
    "paused",
    "round-not-open",
    "too-late",
    "wrong-round",
    "wrong-stage",
}


@dataclass(frozen=True, slots=True)
class Grant:
    actor: Actor
    token: ApiToken


class BearerToken(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[Person, Grant] | None:
        scheme, _, token = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        found = tokens.authenticate(token.strip())
        if found is None:
            raise exceptions.AuthenticationFailed("The token is invalid, expired or revoked.")
        return found[0].own_person, Grant(*found)

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerTokenScheme(OpenApiAuthenticationExtension):
    target_class = BearerToken
    name = "token"

    def get_security_definition(self, auto_schema: object) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class LimitedJsonParser(JSONParser):
    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        body = stream.read(MAX_BODY_BYTES + 1)
        if len(body) > MAX_BODY_BYTES:
            raise exceptions.ParseError(
                f"The request body is larger than the limit of {MAX_BODY_BYTES // 1024} KB."
            )
        try:
            # As text, a price never passes through a float.
            data = json.loads(body, parse_float=str, parse_int=short_int, parse_constant=str)
        except (ValueError, RecursionError) as error:
            raise exceptions.ParseError(f"The request body is not JSON: {error}") from None
        _refuse_unstorable_text(data)
        return data


def _refuse_unstorable_text(data: Any) -> None:
    waiting: list[tuple[str, Any]] = [("", data)]
    while waiting:
        field, value = waiting.pop()
        if isinstance(value, dict):
            # A name is checked before its value, so no refusal quotes a bad one.
            waiting += [(f"{field}.{name}"[:_MAX_FIELD_LENGTH], each) for name, each in value.items()]
            waiting += [(field, name) for name in value]
        elif isinstance(value, list):
            waiting += [(field, each) for each in value]
        elif isinstance(value, str) and (found := _UNSTORABLE.search(value)):
            message = f"The character U+{ord(found[0]):04X} is not allowed."
            raise exceptions.ValidationError({field[1:]: [message]})


class PerToken(SimpleRateThrottle):
    """Counted in this process's memory: nothing that bidding waits on, and nothing a rival can use up."""

    rate = "1200/min"
    cache = LocMemCache("api", {"OPTIONS": {"MAX_ENTRIES": 20_000}})

    def get_cache_key(self, request: Request, view: APIView) -> str | None:
        return str(request.auth.token.pk) if isinstance(request.auth, Grant) else None


class Endpoint(APIView):
    authentication_classes = [BearerToken]
    parser_classes = [LimitedJsonParser]
    throttle_classes = [PerToken]
    # Who may GET; and who may POST, with a token of which scope.
    readers: tuple[Role, ...] = ()
    writers: tuple[Role, ...] = ()
    write_scope: Scope | None = None
    # As for `tenants.access.allow`.
    by_utility = False
    # Its JSON is a confidential document, so reading it goes into the access trail as a file's download does.
    is_export = False
    # Its answer is a stored document, which a program may compare with the one that it fetches later.
    keeps_its_answer = False
    actor: Actor
    doubts: list[InputWarning]

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        grant = request.auth
        assert isinstance(grant, Grant)
        self.actor = grant.actor
        rule = Rule((*self.readers, *self.writers), by_utility=self.by_utility)
        if not rule.admits(self.actor, in_auction="auction_id" in kwargs):
            raise Http404
        if request.method in ("GET", "HEAD"):
            self.actor.require(*self.readers)
            return
        self.actor.require(*self.writers)
        if grant.token.scope != self.write_scope:
            raise exceptions.PermissionDenied(
                f"This request requires a token with the scope {self.write_scope}.", "wrong-scope"
            )

    def dispatch(self, *args: Any, **kwargs: Any) -> Any:
        with timezone.override("UTC"), collecting() as self.doubts:
            response = super().dispatch(*args, **kwargs)
        if hasattr(self, "actor"):
            record_download(self.request, self.actor, response, is_export=self.is_export)
        if isinstance(response, Response) and self.request.method not in SAFE_METHODS:
            _return_warnings(self.request, response, self.doubts, on_request=self.keeps_its_answer)
        return response

    def handle_exception(self, exc: Exception) -> Response:
        if not isinstance(exc, NeedsApproval):
            return super().handle_exception(exc)
        page = absolute(self.actor.url("proposal", propose(exc, self.doubts).pk))
        return Response({"code": exc.code, "message": exc.message, "proposal": page}, status=202)

    def given(self, serializer_class: type[serializers.Serializer[Any]]) -> dict[str, Any]:
        serializer = serializer_class(data=self.request.data)
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)


def _return_warnings(
    request: Request, response: Response, warnings: list[InputWarning], *, on_request: bool
) -> None:
    """An answer of 204 gains a body only on request, since a released program may test for that status."""
    if not is_success(response.status_code):
        return
    if warnings:
        response["Tickdown-Warnings"] = ", ".join(dict.fromkeys(warning.code for warning in warnings))
    is_requested = "return=representation" in request.headers.get("Prefer", "")
    if response.status_code == 204 and is_requested:
        response.status_code, response.data = 200, {}
    if isinstance(response.data, dict) and (is_requested or not on_request):
        response.data.setdefault("warnings", [warning.document() for warning in warnings])


class WarningSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    message = serializers.CharField()
    field = serializers.CharField(allow_null=True, help_text="The field that the warning concerns, if any.")


class WarningsSerializer(serializers.Serializer[Any]):
    """Sent in place of a 204 to a request with `Prefer: return=representation`."""

    warnings = WarningSerializer(many=True)


class RefusalSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    message = serializers.CharField()
    field = serializers.CharField(
        allow_null=True, help_text="The product or field at fault, if there is one."
    )


class ProposedSerializer(WarningsSerializer):
    """Sent when dual approval is required. Nothing changes until another person approves."""

    code = serializers.CharField()
    message = serializers.CharField()
    proposal = serializers.URLField(help_text="The page where a second person approves the action.")


_NO_CONTENT = {200: WarningsSerializer, 202: ProposedSerializer, 204: None}


def documented(name: str, summary: str, answer: Any, *, takes: Any = None, **more: Any) -> Callable[[F], F]:
    refusals = dict.fromkeys((400, 401, 403, 404, 409, 422, 429, 503), RefusalSerializer)
    answers = answer if isinstance(answer, dict) else {200: answer} if answer else _NO_CONTENT
    return extend_schema(
        operation_id=name, summary=summary, request=takes, responses=answers | refusals, **more
    )


def as_refusal(error: Exception, context: Mapping[str, Any]) -> Response | None:
    if isinstance(error, Refused):
        status = 409 if error.code in _CONFLICTS else _STATUSES.get(error.code, 422)
        return _refusal(status, error.code, error.message, error.field)
    if isinstance(error, Http404):
        return Response(NOT_FOUND, status=404)
    if isinstance(error, exceptions.ValidationError):
        field, message = _first_fault(error.detail)
        return _refusal(400, "malformed", f"{field}: {message}" if field else message, field or None)
    if isinstance(error, exceptions.APIException):
        code = (
            "malformed"
            if isinstance(error, exceptions.ParseError)
            else str(error.get_codes()).replace("_", "-")
        )
        response = _refusal(error.status_code, code, str(error.detail))
        if error.status_code == 401:
            response["WWW-Authenticate"] = "Bearer"
        if wait := getattr(error, "wait", None):
            response["Retry-After"] = str(wait)
        return response
    return None


def _refusal(status: int, code: str, message: str, field: str | None = None) -> Response:
    return Response({"code": code, "message": message, "field": field}, status=status)


def _first_fault(detail: Any, path: tuple[str, ...] = ()) -> tuple[str, str]:
    if isinstance(detail, dict):
        key, inner = next(iter(detail.items()))
        return _first_fault(inner, path if key == "non_field_errors" else (*path, str(key)))
    if isinstance(detail, list):
        return _first_fault(next(item for item in detail if item), path)
    return ".".join(path), str(detail)
