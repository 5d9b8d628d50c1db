"""A pool of threads that runs Django. No client can keep one waiting, and no auction can take them all."""

import asyncio
import contextvars
import logging
from collections import Counter
from collections.abc import AsyncIterator, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from typing import IO, Any, NamedTuple, TypeVar

from a2wsgi.wsgi import build_environ

from tickdown.web.streams import Message, Receive, Send

logger = logging.getLogger(__name__)
T = TypeVar("T")
MAX_QUEUE_SECONDS = 30
_MAX_UNREAD_SECONDS = 60
_CHUNK_BYTES = 256 * 1024
# Drawing a page is work for the one interpreter. More at once finish no sooner, and slow the bids.
_PAGES_AT_ONCE = 3


class QueueTooLong(Exception):
    pass


class Share(NamedTuple):
    """Requests that would be stuck together: an auction's or a tenant's writes, or its pages."""

    owner: str
    is_write: bool

    def may_have_another(self, held: int, free: int) -> bool:
        """Up to two thirds of what others have left, since bids that wait together share a commit."""
        return held <= 2 * (free - 1) and (self.is_write or held < _PAGES_AT_ONCE)


@dataclass(slots=True)
class Answer:
    status: int
    headers: list[tuple[bytes, bytes]]
    body: bytes = b""
    # Of a download: the response, to be closed, and what is left of it.
    stream: tuple[Any, Iterator[bytes]] | None = None


class Lane:
    def __init__(self, django: Any, threads: int) -> None:
        self._django, self.threads = django, threads
        self.executor = ThreadPoolExecutor(threads, "WSGI")
        self._held: Counter[Share | None] = Counter()
        self._queue: dict[asyncio.Future[None], Share | None] = {}

    async def answer(self, scope: Message, body: IO[bytes], share: Share | None, waited: float = 0) -> Answer:
        environ = build_environ(scope, body)  # type: ignore[arg-type]
        async with self._turn(share, MAX_QUEUE_SECONDS - waited):
            return await self._in_thread(contextvars.copy_context().run, self._call_django, environ)

    async def deliver(self, answer: Answer, receive: Receive, send: Send) -> None:
        try:
            with suppress(TimeoutError):
                start = {"type": "http.response.start", "status": answer.status, "headers": answer.headers}
                await _promptly(send, start)
                if answer.stream:
                    await self._download(answer.stream[1], receive, send)
                await _promptly(send, {"type": "http.response.body", "body": answer.body})
        finally:
            if answer.stream:
                self.executor.submit(answer.stream[0].close)

    async def _download(self, chunks: Iterator[bytes], receive: Receive, send: Send) -> None:
        """Takes a thread only to read the next piece, once the client has taken the last."""
        hung_up = asyncio.create_task(_hanging_up(receive))
        try:
            while not hung_up.done() and (piece := await self._in_thread(_next_piece, chunks)):
                await _promptly(send, {"type": "http.response.body", "body": piece, "more_body": True})
        finally:
            hung_up.cancel()

    def _call_django(self, environ: Any) -> Answer:
        answer = Answer(500, [])

        def start_response(status: str, headers: list[tuple[str, str]]) -> None:
            answer.status = int(status[:3])
            answer.headers = [(k.lower().encode("latin1"), v.strip().encode("latin1")) for k, v in headers]

        try:
            response = self._django(environ, start_response)
        except Exception:
            # As an answer, it is judged like any other failure: by whether a bidder's request was lost.
            logger.exception("A request failed outside Django's own error handling.")
            return Answer(500, [(b"content-type", b"text/plain")], b"Something went wrong on our side.")
        if response.streaming:
            answer.stream = response, iter(response)
        else:
            answer.body = response.content
            response.close()
        return answer

    async def _in_thread(self, work: Callable[..., T], *arguments: Any) -> T:
        return await asyncio.get_running_loop().run_in_executor(self.executor, work, *arguments)

    @asynccontextmanager
    async def _turn(self, share: Share | None, seconds: float) -> AsyncIterator[None]:
        turn = asyncio.get_running_loop().create_future()
        self._queue[turn] = share
        self._admit()
        try:
            if not turn.done():
                await asyncio.wait([turn], timeout=seconds)
            if not turn.done():
                raise QueueTooLong
            yield
        finally:
            if turn.done():
                self._held -= Counter([share])
                self._admit()
            else:
                del self._queue[turn]

    def _admit(self) -> None:
        """In order of arrival, passing over a share that has all the threads it may."""
        free = self.threads - self._held.total()
        for turn, share in list(self._queue.items()):
            if not free:
                break
            if share is None or share.may_have_another(self._held[share], free):
                del self._queue[turn]
                self._held[share] += 1
                free -= 1
                turn.set_result(None)


def _next_piece(chunks: Iterator[bytes]) -> bytes:
    piece = bytearray()
    while len(piece) < _CHUNK_BYTES and (chunk := next(chunks, None)) is not None:
        piece += chunk
    return bytes(piece)


async def _hanging_up(receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass


async def _promptly(send: Send, message: Message) -> None:
    async with asyncio.timeout(_MAX_UNREAD_SECONDS):
        await send(message)
