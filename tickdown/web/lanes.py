"""Takes a request in whole, stamps its arrival, and chooses its threads. Bidding has its own."""

import asyncio
import json
import socket
import struct
import sys
import time
from contextlib import suppress
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from bidding.arrival import stamps
from bidding.arrival.pools import Pool
from bidding.arrival.register import Register
from formats.reading.limits import MEGABYTE
from tickdown.home.views import BUSY
from tickdown.web.allowances import Allowances
from tickdown.web.destinations import Destination, destination_of
from tickdown.web.intake import SenderLeft, Unreadable, take_in
from tickdown.web.senders import STRANGER, Senders
from tickdown.web.streams import Message, Receive, Send
from tickdown.web.threads import Answer, Lane, QueueTooLong, Share

MAX_REQUEST_BYTES = 110 * MEGABYTE
_MAX_LIVE_BYTES = MEGABYTE
# Refused at once, a program that ignores Retry-After would keep the event loop busy refusing it.
_REFUSAL_SECONDS = 1
# A stranger is turned away before any lock, so it takes nothing from the share of the auction that it names.
_STRANGERS = Share(STRANGER, is_write=False)
# Where `tcpi_last_data_recv` is in Linux's `tcp_info`, and the coarsest tick that it is counted in.
_LAST_DATA_OFFSET, _KERNEL_TICK_MS = 52, 10


class _TooMany(Exception):
    pass


class Lanes:
    """An ASGI app around Django's WSGI handler."""

    def __init__(self, django: Any, threads: int) -> None:
        self.live = Lane(django, max(2, threads * 3 // 2))
        self.other = Lane(django, max(2, threads // 2))
        self.register = Register()
        self._senders = Senders()
        self._allowances = {lane: Allowances(lane.threads) for lane in (self.live, self.other)}

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        lane, to = self.live, destination_of(scope["path"])
        timed = to.serving.is_timed
        with SpooledTemporaryFile(_MAX_LIVE_BYTES) as body:
            try:
                scope = await take_in(scope, receive, body, _MAX_LIVE_BYTES if timed else MAX_REQUEST_BYTES)
                if timed:
                    answer = await self._timed(scope, body, to, last_byte_at(receive))
                else:
                    lane = self._lane_for(scope, to)
                    sender = STRANGER if to.serving.is_anonymous else await self._senders.of(scope)
                    answer = await self._in_turn(lane, scope, body, to, sender)
            except SenderLeft:
                return
            except Unreadable as error:
                answer = _refusal(scope, error.status, "malformed", error.message)
            except QueueTooLong:
                answer = _busy(scope)
            except _TooMany:
                answer = _too_many(scope)
                await asyncio.sleep(_REFUSAL_SECONDS)
        await lane.deliver(answer, receive, send)

    def shut_down(self) -> None:
        self._senders.shut_down()
        for lane in (self.live, self.other):
            lane.executor.shutdown()

    async def _timed(self, scope: Message, body: IO[bytes], to: Destination, arrived: float) -> Answer:
        assert to.auction_id
        stamp, failed = self.register.enter(to.auction_id, arrived, is_write=_is_write(scope)), True
        token = stamps.current.set(stamp)
        try:
            sender = await self._senders.of(scope)
            if sender == STRANGER:
                self.register.forget(stamp)
            stamp.delay_counts = not self._allowances[self.live].is_crowded(sender)
            if not self.register.is_known:
                return _busy(scope)
            answer = await self._in_turn(self.live, scope, body, to, sender)
            failed = answer.status >= 500 and stamp.failure_counts
            return answer
        except _TooMany:
            self.register.forget(stamp)
            raise
        finally:
            stamps.current.reset(token)
            self.register.leave(stamp, failed=failed)

    async def _in_turn(
        self, lane: Lane, scope: Message, body: IO[bytes], to: Destination, sender: str
    ) -> Answer:
        allowances, share = self._allowances[lane], self._share(lane, scope, to, sender)
        # One stranger must not get the others refused at sign-in, or fail the load balancer's check.
        may_refuse = sender != STRANGER or share == _STRANGERS
        if may_refuse and allowances.is_used_up(sender, share):
            raise _TooMany
        began = time.monotonic()
        async with allowances.turn(sender, share):
            return await lane.answer(scope, body, share, waited=time.monotonic() - began)

    def _lane_for(self, scope: Message, to: Destination) -> Lane:
        is_small = int(dict(scope["headers"])[b"content-length"]) <= _MAX_LIVE_BYTES
        return self.live if is_small and to.serving.pool is Pool.BIDDING else self.other

    def _share(self, lane: Lane, scope: Message, to: Destination, sender: str) -> Share | None:
        """Writes queue for their auction's or tenant's lock. Its pages take none, and so go on loading."""
        if sender == STRANGER and lane is self.live:
            return Share(to.owner, is_write=False) if to.serving.is_anonymous else _STRANGERS
        if to.owner and (_is_write(scope) or lane is self.live):
            return Share(to.owner, _is_write(scope))
        return None


def _is_write(scope: Message) -> bool:
    return scope["method"] not in ("GET", "HEAD")


def last_byte_at(receive: Any) -> float:
    """Linux knows how long the bytes lay unread while this process was busy or frozen."""
    unread_ms = 0
    if sys.platform == "linux":
        # ASGI does not offer the socket; uvicorn's `receive` is a method of the object that has it.
        with suppress(AttributeError, OSError, struct.error):
            connection = receive.__self__.transport.get_extra_info("socket")
            info = connection.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, _LAST_DATA_OFFSET + 4)
            (unread_ms,) = struct.unpack_from("I", info, _LAST_DATA_OFFSET)
    return time.monotonic() - max(0, unread_ms - _KERNEL_TICK_MS) / 1000


def _refusal(scope: Message, status: int, code: str, message: str) -> Answer:
    if scope["path"].startswith("/api/"):
        kind, text = b"application/json", json.dumps({"code": code, "message": message, "field": None})
    else:
        kind, text = b"text/plain", message
    headers = [
        (b"content-type", kind),
        (b"content-length", b"%d" % len(text)),
        (b"cache-control", b"no-store"),
    ]
    if status in (429, 503):
        headers.append((b"retry-after", b"1"))
    return Answer(status, headers, text.encode("ascii"))


def _busy(scope: Message) -> Answer:
    return _refusal(scope, 503, "busy", str(BUSY["message"]))


def _too_many(scope: Message) -> Answer:
    message = (
        "Too many of your requests are already waiting, so this one was not processed. "
        "Wait for their responses, then send it again."
    )
    return _refusal(scope, 429, "throttled", message)
