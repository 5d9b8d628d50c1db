"""Takes a request in whole, stamps its arrival, and chooses its threads. Bidding has its own."""

import asyncio
import json
import re
import socket
import struct
import sys
import time
from contextlib import suppress
from tempfile import SpooledTemporaryFile
from typing import IO, Any
from uuid import UUID

from bidding.arrival import stamps
from bidding.arrival.register import Register
from formats.tables import MEGABYTE
from tickdown.streams import Message, Receive, Send
from tickdown.threads import Answer, Lane, QueueTooLong, Share
from tickdown.views import BUSY

MAX_REQUEST_BYTES = 110 * MEGABYTE
_MAX_LIVE_BYTES = MEGABYTE
_MAX_SILENT_SECONDS = 60
# No dot follows the auction's id, which leaves out every PDF, chart and workbook.
_LIVE_PAGES = "bidding|console|desk|events|messages|standing-bid|history|monitor"
_LIVE = re.compile(
    rf"/t/[^/]+/auctions/[^/]+/({_LIVE_PAGES})/[^.]*|/api/v1/auctions/[^.]*|/static/.*|/healthz"
)
_AUCTION = r"(?:/t/[^/]+|/api/v1)/auctions/([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})/"
_OWNER = re.compile(rf"{_AUCTION}|/t/([^/]+)/")
# What a round's fairness depends on: bids and the steps to one, requests for an extension, and pauses.
_TIMED = re.compile(
    rf"{_AUCTION}(bidding/(bid/|extension/\d+/)?|desk/[^/]+/(bid|caller)/|(console|controls)/pause/"
    # The last is the API's state, from which a program learns that a round has opened.
    r"|bids/(validate/)?|extension/|(?<=^/api/v1/auctions/.{37}))"
)
# Where `tcpi_last_data_recv` is in Linux's `tcp_info`, and the coarsest tick that it is counted in.
_LAST_DATA_OFFSET, _KERNEL_TICK_MS = 52, 10


class Lanes:
    """An ASGI app around Django's WSGI handler."""

    def __init__(self, django: Any, threads: int) -> None:
        self.live = Lane(django, max(2, threads * 3 // 2))
        self.other = Lane(django, max(2, threads // 2))
        self.register = Register()

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        size = int(dict(scope["headers"]).get(b"content-length", 0))
        lane = self.live if size <= _MAX_LIVE_BYTES and _LIVE.fullmatch(scope["path"]) else self.other
        if size > MAX_REQUEST_BYTES:
            await lane.deliver(_plain(413, "The upload is larger than the limit of 100 MB."), receive, send)
            return
        with SpooledTemporaryFile(_MAX_LIVE_BYTES) as body:
            try:
                if not await _read_into(body, receive, size):
                    return
                if timed := _TIMED.fullmatch(scope["path"]):
                    answer = await self._timed(lane, scope, body, UUID(timed[1]), _last_byte_at(receive))
                else:
                    answer = await lane.answer(scope, body, self._share(lane, scope))
            except QueueTooLong:
                answer = _busy(scope)
            except TimeoutError:
                answer = _plain(408, "The rest of the request did not come.")
        await lane.deliver(answer, receive, send)

    def shut_down(self) -> None:
        for lane in (self.live, self.other):
            lane.executor.shutdown()

    async def _timed(
        self, lane: Lane, scope: Message, body: IO[bytes], auction_id: UUID, arrived: float
    ) -> Answer:
        stamp, failed = self.register.enter(auction_id, arrived, is_write=_is_write(scope)), True
        token = stamps.current.set(stamp)
        try:
            if not self.register.is_known:
                return _busy(scope)
            answer = await lane.answer(scope, body, self._share(lane, scope))
            failed = answer.status >= 500 and stamp.failure_counts
            return answer
        finally:
            stamps.current.reset(token)
            self.register.leave(stamp, failed=failed)

    def _share(self, lane: Lane, scope: Message) -> Share | None:
        """Writes queue for their auction's or tenant's lock. Its pages take none, and so go on loading."""
        owner = _OWNER.match(scope["path"])
        if owner and (_is_write(scope) or lane is self.live):
            return Share(owner[1] or owner[2], _is_write(scope))
        return None


def _is_write(scope: Message) -> bool:
    return scope["method"] not in ("GET", "HEAD")


async def _read_into(body: IO[bytes], receive: Receive, size: int) -> bool:
    """Here, on the loop, so that a slow sender holds no thread. False if the sender left."""
    while body.tell() < size:
        async with asyncio.timeout(_MAX_SILENT_SECONDS):
            message = await receive()
        body.write(message.get("body", b""))
        if not message.get("more_body"):
            break
    is_whole = body.tell() >= size
    body.seek(0)
    return is_whole


def _last_byte_at(receive: Any) -> float:
    """Linux knows how long the bytes lay unread while this process was busy or frozen."""
    unread_ms = 0
    if sys.platform == "linux":
        # ASGI does not offer the socket; uvicorn's `receive` is a method of the object that has it.
        with suppress(AttributeError, OSError, struct.error):
            connection = receive.__self__.transport.get_extra_info("socket")
            info = connection.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, _LAST_DATA_OFFSET + 4)
            (unread_ms,) = struct.unpack_from("I", info, _LAST_DATA_OFFSET)
    return time.monotonic() - max(0, unread_ms - _KERNEL_TICK_MS) / 1000


def _plain(status: int, text: str) -> Answer:
    return Answer(status, [(b"content-type", b"text/plain")], text.encode())


def _busy(scope: Message) -> Answer:
    if scope["path"].startswith("/api/"):
        return Answer(503, [(b"content-type", b"application/json")], json.dumps(BUSY).encode())
    return _plain(503, str(BUSY["message"]))
