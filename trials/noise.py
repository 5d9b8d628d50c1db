"""One sender that keeps hundreds of illegal bids waiting, and ignores Retry-After."""

import asyncio
import json
import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from itertools import cycle, islice
from uuid import UUID

from trials.bench.browser import Connection, with_headers
from trials.cluster import wait_for

_WAITING = 400
_REFUSALS = (401, 409, 422, 429)


def api_bid(auction_id: UUID, token: str, key: str, tranches: dict[str, int]) -> bytes:
    headers = f"Authorization: Bearer {token}\r\nIdempotency-Key: {key}\r\nContent-Type: application/json"
    body = json.dumps({"round": 1, "tranches": tranches})
    return with_headers(f"/api/v1/auctions/{auction_id}/bids/", headers, body)


@contextmanager
def illegal_bids(ports: Sequence[int], auction_id: UUID, tokens: Iterator[str]) -> Iterator[Counter[int]]:
    """Each is sent again as soon as it is answered. Yields a running count of the answers, by status."""
    answers: Counter[int] = Counter()
    is_over = threading.Event()

    async def repeat(port: int) -> None:
        with suppress(OSError, asyncio.IncompleteReadError), closing(await Connection.to(port)) as connection:
            while not is_over.is_set():
                request = api_bid(auction_id, next(tokens), "noise", {"P0": 999})
                status, _ = await connection.send(request, *range(200, 600))
                answers[status] += 1

    async def all_at_once() -> None:
        await asyncio.gather(*map(repeat, islice(cycle(ports), _WAITING)))

    thread = threading.Thread(target=asyncio.run, args=(all_at_once(),), daemon=True)
    thread.start()
    try:
        wait_for(lambda: answers, "the first illegal bid to be answered")
        yield answers
    finally:
        is_over.set()
        thread.join()


def unexpected_among(answers: Counter[int]) -> list[int]:
    return sorted(answers.keys() - _REFUSALS)
