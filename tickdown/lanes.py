"""Which threads serve a request. Bidding has its own, so that nothing slow can stand in its way."""

import asyncio
import re
from contextlib import suppress
from typing import Any

from a2wsgi import WSGIMiddleware

from formats.tables import MEGABYTE
from tickdown.streams import Message, Receive, Send

MAX_REQUEST_BYTES = 110 * MEGABYTE
_MAX_LIVE_BYTES = MEGABYTE
# No dot follows the auction's id, which leaves out every PDF, chart and workbook.
_LIVE_PAGES = "bidding|console|desk|events|messages|standing-bid|history|monitor"
_LIVE = re.compile(
    rf"/t/[^/]+/auctions/[^/]+/({_LIVE_PAGES})/[^.]*|/api/v1/auctions/[^.]*|/static/.*|/healthz"
)
_BID_PATHS = ("/bid/", "/bids/")
# Fewer bids than this hold nothing up, so that no page's speed shows when one rival bids.
_BIDS_IN_A_RUSH = 4
# A shorter gap between two bids is part of the same rush.
_LULL_SECONDS = 0.05
_PAGES_WAIT_SECONDS = 2


class Lanes:
    """An ASGI app around Django's WSGI handler."""

    def __init__(self, django: Any, threads: int) -> None:
        self.live: Any = WSGIMiddleware(django, workers=threads)
        self.other: Any = WSGIMiddleware(django, workers=max(2, threads // 2))
        self._bids_under_way = 0
        self._no_rush = asyncio.Event()
        self._no_rush.set()

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        size = int(dict(scope["headers"]).get(b"content-length", 0))
        if size > MAX_REQUEST_BYTES:
            await _refuse_as_too_large(send)
            return
        is_live = size <= _MAX_LIVE_BYTES and _LIVE.fullmatch(scope["path"])
        if is_live and size:
            receive = await _with_whole_body(receive)
        if is_live and scope["method"] == "POST" and scope["path"].endswith(_BID_PATHS):
            await self._bid(scope, receive, send)
        else:
            await self._after_any_rush()
            await (self.live if is_live else self.other)(scope, receive, send)

    def shut_down(self) -> None:
        for lane in (self.live, self.other):
            lane.executor.shutdown()

    async def _after_any_rush(self) -> None:
        """Each bid sets off page loads, which in a rush would make the later bids miss the end."""
        if not self._no_rush.is_set():
            with suppress(TimeoutError):
                await asyncio.wait_for(self._no_rush.wait(), _PAGES_WAIT_SECONDS)

    async def _bid(self, scope: Message, receive: Receive, send: Send) -> None:
        self._bids_under_way += 1
        if self._bids_under_way >= _BIDS_IN_A_RUSH:
            self._no_rush.clear()
        try:
            await self.live(scope, receive, send)
        finally:
            asyncio.get_running_loop().call_later(_LULL_SECONDS, self._bid_is_over)

    def _bid_is_over(self) -> None:
        self._bids_under_way -= 1
        if not self._bids_under_way:
            self._no_rush.set()


async def _with_whole_body(receive: Receive) -> Receive:
    """Read here, on the loop, so that a slow sender holds no thread."""
    messages = [await receive()]
    while messages[-1].get("more_body"):
        messages.append(await receive())

    async def again() -> Message:
        return messages.pop(0) if messages else await receive()

    return again


async def _refuse_as_too_large(send: Send) -> None:
    await send({"type": "http.response.start", "status": 413, "headers": [(b"content-type", b"text/plain")]})
    await send({"type": "http.response.body", "body": b"The upload is larger than the limit of 100 MB."})
