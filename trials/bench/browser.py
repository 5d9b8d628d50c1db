"""A bare HTTP client. A library's would cost as much as the server, and flatter every ratio."""

import asyncio
import re
import uuid
from collections.abc import AsyncIterator
from urllib.parse import urlencode

from django.core import signing

from auctions.models import Bidder
from tenants.actors import Actor
from trials.stage import session_cookie

_CSRF = "a" * 32


def request(actor: Actor, path: str, form: dict[str, str] | None = None) -> bytes:
    body = urlencode(form | {"csrfmiddlewaretoken": _CSRF}) if form else ""
    headers = (
        f"Cookie: {session_cookie(actor)}; csrftoken={_CSRF}\r\nContent-Type: "
        "application/x-www-form-urlencoded"
    )
    return with_headers(path, headers, body)


def with_headers(path: str, headers: str, body: str) -> bytes:
    start = f"{'POST' if body else 'GET'} {path} HTTP/1.1\r\nHost: 127.0.0.1"
    return f"{start}\r\n{headers}\r\nContent-Length: {len(body)}\r\n\r\n{body}".encode()


def reviewed(actor: Actor, bidder: Bidder, round: int, tranches: dict[str, int]) -> dict[str, str]:
    """The form that the review page would give."""
    fields = {"round": round, "bid": {"tranches": tranches}, "key": uuid.uuid4().hex, "replaces": None}
    return {"reviewed": signing.dumps(fields, salt=f"bid:{bidder.pk}:{actor.name}")}


class Connection:
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self.reader, self.writer = reader, writer
        self.location = b""

    @classmethod
    async def to(cls, port: int) -> "Connection":
        return cls(*await asyncio.open_connection("127.0.0.1", port))

    async def send(self, request: bytes, *expected: int) -> tuple[int, bytes]:
        """The status and the body. A stream's body is left to be read."""
        self.writer.write(request)
        head = await self.reader.readuntil(b"\r\n\r\n")
        length = re.search(rb"content-length: (\d+)", head, re.IGNORECASE)
        status, body = int(head[9:12]), await self.reader.readexactly(int(length[1])) if length else b""
        if moved := re.search(rb"\nlocation: (\S+)", head, re.IGNORECASE):
            self.location = moved[1]
        assert status in expected, (head, body[-1500:])
        return status, body

    async def events(self) -> AsyncIterator[None]:
        while line := await self.reader.readline():
            if line.startswith(b"data: changed"):
                yield

    def close(self) -> None:
        self.writer.close()
