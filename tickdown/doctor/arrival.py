"""Whether a request that lay unread is timed from when it reached this host."""

import socket
import threading
import time
from collections.abc import Iterator
from queue import SimpleQueue
from typing import Any

import uvicorn
from django.conf import settings

from tickdown.doctor.findings import Finding, sound, warning
from tickdown.web.lanes import last_byte_at

_UNREAD_SECONDS = 0.2
_PATIENCE_SECONDS = 15


def arrival_times() -> Iterator[Finding]:
    if _measured_wait() >= _UNREAD_SECONDS / 2:
        yield sound("A request is timed from when it reached this host, even if the server was busy.")
    elif settings.PRODUCTION:
        yield warning(
            "This host does not report when a request arrived, so a bid is timed from when the server reads "
            "it. A busy server could make a timely bid late.",
            "Run the web processes on a Linux kernel, outside any sandbox that hides TCP_INFO.",
        )
    else:
        yield sound("A request is timed from when the server reads it, which is sufficient for evaluation.")


def _measured_wait() -> float:
    """Through a server of its own on loopback, because the stamp relies on uvicorn as well as the kernel."""
    waits: SimpleQueue[float] = SimpleQueue()

    async def app(scope: Any, receive: Any, send: Any) -> None:
        waits.put(time.monotonic() - last_byte_at(receive))
        await send({"type": "http.response.start", "status": 204})
        await send({"type": "http.response.body"})

    server = uvicorn.Server(uvicorn.Config(app, log_config=None, lifespan="off", ws="none"))
    with (
        socket.create_server(("127.0.0.1", 0)) as listener,
        socket.create_connection(listener.getsockname()) as client,
    ):
        client.sendall(b"GET / HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n")
        time.sleep(_UNREAD_SECONDS)
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            return waits.get(timeout=_PATIENCE_SECONDS)
        finally:
            server.should_exit = True
            thread.join(_PATIENCE_SECONDS)
