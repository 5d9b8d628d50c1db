"""Reads a request whole on the event loop, and refuses one that Django could not read safely."""

import asyncio
from typing import IO

from django.utils.http import parse_header_parameters

from formats.reading.limits import MEGABYTE
from tickdown.web.streams import Message, Receive

NUL_REFUSAL = "The request contains a NUL character (U+0000), which is not allowed. Nothing was changed."
_MAX_SILENT_SECONDS = 60
_MAX_HEADER_BYTES = 64 * 1024
_MAX_CONTENT_TYPE_BYTES = 1000
_FORMS = ("application/x-www-form-urlencoded", "multipart/form-data")
_REWRITTEN = (b"content-length", b"content-type", b"transfer-encoding")


class Unreadable(Exception):
    def __init__(self, status: int, message: str) -> None:
        self.status, self.message = status, message


class SenderLeft(Exception):
    pass


async def take_in(scope: Message, receive: Receive, body: IO[bytes], max_bytes: int) -> Message:
    """Fills `body`, and returns the request as Django is to see it. A slow sender holds no thread."""
    _check_address_and_headers(scope)
    given = dict(scope["headers"])
    content_type = _without_charset(given.get(b"content-type", b""))
    size = None if b"transfer-encoding" in given else int(given.get(b"content-length", 0))
    if size != 0:
        size = await _read_into(body, receive, size or 0, max_bytes)
    # WSGI spells X_Forwarded_For and X-Forwarded-For alike, and a proxy replaces only the second.
    headers = [
        (name, value) for name, value in scope["headers"] if b"_" not in name and name not in _REWRITTEN
    ]
    headers += [(b"content-length", b"%d" % size), (b"content-type", content_type)]
    return {**scope, "headers": headers}


def _check_address_and_headers(scope: Message) -> None:
    query = scope["query_string"]
    if sum(len(name) + len(value) for name, value in scope["headers"]) > _MAX_HEADER_BYTES:
        raise Unreadable(431, f"The headers are larger than the limit of {_MAX_HEADER_BYTES // 1024} KB.")
    # The HTTP parser itself refuses a NUL in a header.
    if "\0" in scope["path"] or b"%00" in query:
        raise Unreadable(400, NUL_REFUSAL)
    if not query.isascii():
        raise Unreadable(400, "The address contains a character that must be percent-encoded.")


def _without_charset(content_type: bytes) -> bytes:
    """Django would decode the query with any codec that this names. JSON shows its own encoding."""
    if len(content_type) > _MAX_CONTENT_TYPE_BYTES:
        raise Unreadable(400, f"The Content-Type header is longer than {_MAX_CONTENT_TYPE_BYTES:,} bytes.")
    try:
        kind, parameters = parse_header_parameters(content_type.decode("ascii"))
        boundary = parameters.get("boundary", "")
        if '"' in boundary or not boundary.isprintable():
            raise ValueError
        plain = (f'{kind}; boundary="{boundary}"' if boundary else kind).encode("ascii")
    except (ValueError, LookupError, TypeError):
        raise Unreadable(400, "The Content-Type header cannot be read.") from None
    if kind in _FORMS and parameters.get("charset", "utf-8").lower() not in ("utf-8", "utf8", "us-ascii"):
        raise Unreadable(400, "A form must be sent in UTF-8. Nothing was changed.")
    return plain


async def _read_into(body: IO[bytes], receive: Receive, declared: int, max_bytes: int) -> int:
    has_more = True
    while has_more and max(declared, body.tell()) <= max_bytes:
        try:
            async with asyncio.timeout(_MAX_SILENT_SECONDS):
                message = await receive()
        except TimeoutError:
            raise Unreadable(408, "The rest of the request did not arrive.") from None
        if message["type"] == "http.disconnect":
            raise SenderLeft
        body.write(message.get("body", b""))
        has_more = message.get("more_body", False)
    if (size := max(declared, body.tell())) > max_bytes:
        # An upload's limit leaves room for the form around the file.
        limit = min(100, max_bytes // MEGABYTE)
        raise Unreadable(413, f"The request is larger than the limit of {limit} MB.")
    body.seek(0)
    return size
