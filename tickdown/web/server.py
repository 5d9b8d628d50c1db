"""Running the ASGI app under uvicorn."""

import os
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import uvicorn
from django.core.management import CommandError

from tickdown.web.heartbeat import BACKLOG


class Server(uvicorn.Server):
    def __init__(self, when_ready: Callable[[], None] = lambda: None) -> None:
        from tickdown.asgi import Site

        self.site, self._when_ready = Site(), when_ready
        # The access log is off because paths hold invitation tokens.
        super().__init__(
            uvicorn.Config(
                self.site,
                log_config=None,
                access_log=False,
                server_header=False,
                proxy_headers=False,
                ws="none",
                lifespan="on",
                backlog=BACKLOG,
                timeout_keep_alive=30,
                timeout_graceful_shutdown=5,
            )
        )

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self.site.heartbeat.listeners = sockets or []
        if self.started:
            self._when_ready()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self.site.heartbeat.stop_serving()
        self.site.streams.end_all()
        await super().shutdown(sockets)


def bind(host: str, port: int) -> socket.socket:
    """The server listens only after its first heartbeat, so that no bid lies where no round knows to wait."""
    bound = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    bound.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    if os.name == "posix":
        bound.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        bound.bind((host, port))
    except (OSError, OverflowError) as error:
        bound.close()
        raise CommandError(f"Cannot listen on {host}:{port}: {error}. Choose another with --port.") from None
    return bound


def listen(host: str, port: int) -> socket.socket:
    listener = bind(host, port)
    listener.listen(BACKLOG)
    return listener


@contextmanager
def serving_in_background() -> Iterator[str]:
    """The site on a free loopback port, for as long as the block lasts. Yields its address."""
    listener, server = listen("127.0.0.1", 0), Server()
    address = f"http://127.0.0.1:{listener.getsockname()[1]}"
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    while thread.is_alive() and not server.started:
        time.sleep(0.01)
    try:
        yield address
    finally:
        server.should_exit = True
        thread.join()
        server.site.django.shut_down()
