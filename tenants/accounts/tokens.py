"""Personal API tokens. One gives no more than its person's roles give at the time of use."""

from contextlib import suppress
from datetime import timedelta

from django.core.files.base import ContentFile
from django.db.models import CharField, DateTimeField, QuerySet
from django.utils import timezone

from tenants.actors import Actor, actor_in
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.files import storage
from tenants.models import CREDIT_STAFF, ApiToken, Role, Scope
from tenants.prepared import Prepared
from tenants.secrets import new_token, token_hash

MAX_TOKENS = 20
MAX_TOKEN_DAYS = 365


def scopes_for(actor: Actor) -> list[Scope]:
    extra = {Scope.BID: (Role.BIDDER,), Scope.MANAGE: CREDIT_STAFF}
    return [Scope.READ, *(scope for scope, roles in extra.items() if actor.has(*roles))]


def tokens_of(actor: Actor) -> QuerySet[ApiToken]:
    return ApiToken.of(actor.tenant).filter(person=actor.own_person)


def create_token(actor: Actor, *, name: str, scope: str, days: int) -> str:
    token, hashed = new_token("td_")
    with changing_tenant(actor) as change:
        if tokens_of(actor).count() >= MAX_TOKENS:
            raise Refused(f"You have reached the limit of {MAX_TOKENS} tokens. Revoke a token first.")
        ApiToken.insert(
            tenant=actor.tenant,
            person=actor.own_person,
            name=name,
            scope=scope,
            token_hash=hashed,
            created_at=change.now,
            expires_at=change.now + timedelta(days=days),
        )
        change.log("token.created", name=name, scope=scope, days=days)
    return token


def revoke_token(actor: Actor, token: ApiToken) -> None:
    with changing_tenant(actor) as change:
        change.log("token.revoked", name=token.name)
        token.delete()


def mark_as_revoked(instance: ApiToken, **_: object) -> None:
    """Leaves a mark in the storage, which a restore of the database does not wind back."""
    path = _mark_of(instance)

    def write() -> None:
        with suppress(storage.StorageFault):
            if not storage.exists(path):
                storage.write(path, ContentFile(b"revoked"))

    storage.outside_transaction(write)


def is_marked_as_revoked(token: ApiToken) -> bool:
    return storage.exists(_mark_of(token))


def _mark_of(token: ApiToken) -> str:
    return f"revoked-tokens/{token.token_hash}"


_unexpired = Prepared(
    lambda hashed, at: ApiToken.unscoped.filter(token_hash=hashed, expires_at__gt=at).select_related(
        "tenant", "person"
    ),
    CharField,
    DateTimeField,
)


def authenticate(token: str) -> tuple[Actor, ApiToken] | None:
    stored = _unexpired.first(token_hash(token), timezone.now())
    actor = stored and actor_in(stored.tenant.slug, stored.person)
    return (actor, stored) if actor and stored else None
