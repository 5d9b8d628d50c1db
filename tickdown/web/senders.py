"""Who sent a request, learned before the request waits for a thread. This grants no access."""

import asyncio
import logging
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import islice

from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session
from django.db import Error as DatabaseError
from django.db import connection
from django.http import parse_cookie
from django.utils import timezone

from tenants.accounts.session_store import SessionStore
from tenants.models import ApiToken
from tenants.secrets import token_hash
from tickdown.web.streams import Message

logger = logging.getLogger(__name__)
# Everyone without a valid token or session, so that inventing credentials gains no threads.
STRANGER = "stranger"
_FRESH_SECONDS = 10
_PATIENCE_SECONDS = 1
_MAX_REMEMBERED = 20_000
_MAX_PER_QUERY = 500
_MAX_SESSION_KEY_LENGTH = 40


class Senders:
    """A person's tokens are one sender and their browsers are another, so a runaway program spares them."""

    def __init__(self) -> None:
        self._tokens, self._sessions = _Directory(_token_owners), _Directory(_session_owners)

    async def of(self, scope: Message) -> str:
        if scope["path"].startswith("/api/"):
            scheme, _, token = _header(scope, b"authorization", ",").partition(" ")
            if scheme.lower() == "bearer":
                return await self._tokens.owner_of(token_hash(token.strip()))
            return STRANGER
        key = parse_cookie(_header(scope, b"cookie", "; ")).get(settings.SESSION_COOKIE_NAME, "")
        if key.isalnum() and len(key) <= _MAX_SESSION_KEY_LENGTH:
            return await self._sessions.owner_of(key)
        return STRANGER

    def shut_down(self) -> None:
        for directory in (self._tokens, self._sessions):
            directory.thread.shutdown()


class _Directory:
    """Credentials that wait together share one query, so forged ones cannot keep a real one waiting."""

    def __init__(self, look_up: Callable[[list[str]], dict[str, str]]) -> None:
        self.thread = ThreadPoolExecutor(1, "senders")
        self._look_up = look_up
        # Each credential's owner, and when that was read.
        self._known: dict[str, tuple[str, float]] = {}
        self._wanted: dict[str, asyncio.Future[str]] = {}
        self._reading: asyncio.Task[None] | None = None

    async def owner_of(self, credential: str) -> str:
        if known := self._known.get(credential):
            owner, read_at = known
            if time.monotonic() - read_at > _FRESH_SECONDS:
                self._ask(credential)
            return owner
        with suppress(TimeoutError):
            async with asyncio.timeout(_PATIENCE_SECONDS):
                return await asyncio.shield(self._ask(credential))
        # While the database cannot say, any credential may be a bidder's.
        return credential

    def _ask(self, credential: str) -> asyncio.Future[str]:
        if credential not in self._wanted:
            self._wanted[credential] = asyncio.get_running_loop().create_future()
        if self._reading is None or self._reading.done():
            self._reading = asyncio.create_task(self._read_wanted())
        return self._wanted[credential]

    async def _read_wanted(self) -> None:
        while credentials := list(islice(self._wanted, _MAX_PER_QUERY)):
            owners = await asyncio.wrap_future(self.thread.submit(self._read, credentials))
            for credential in credentials:
                if owners is not None:
                    self._remember(credential, owners.get(credential))
                owner = credential if owners is None else owners.get(credential, STRANGER)
                self._wanted.pop(credential).set_result(owner)

    def _read(self, credentials: list[str]) -> dict[str, str] | None:
        try:
            connection.close_if_unusable_or_obsolete()
            return self._look_up(credentials)
        except DatabaseError:
            logger.warning("The database could not identify the senders of waiting requests.")
            connection.close()
            return None

    def _remember(self, credential: str, owner: str | None) -> None:
        self._known.pop(credential, None)
        if owner:
            self._known[credential] = owner, time.monotonic()
        if len(self._known) > _MAX_REMEMBERED:
            del self._known[next(iter(self._known))]


def _header(scope: Message, name: bytes, separator: str) -> str:
    return separator.join(value.decode("latin1") for key, value in scope["headers"] if key == name)


def _token_owners(hashes: list[str]) -> dict[str, str]:
    tokens = ApiToken.unscoped.filter(token_hash__in=hashes, expires_at__gt=timezone.now())
    return {hashed: f"program of {person}" for hashed, person in tokens.values_list("token_hash", "person")}


def _session_owners(keys: list[str]) -> dict[str, str]:
    sessions = Session.objects.filter(session_key__in=keys, expire_date__gt=timezone.now())
    return {
        key: f"browser of {person}"
        for key, data in sessions.values_list("session_key", "session_data")
        if (person := SessionStore().decode(data).get(SESSION_KEY))
    }
