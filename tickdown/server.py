"""Running the ASGI app under uvicorn."""

import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn
from django.core.management import CommandError

BACKLOG = 2048


class Server(uvicorn.Server):
    def __init__(self) -> None:
        from tickdown.asgi import Site

        self.site = Site()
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
                timeout_keep_alive=30,
                timeout_graceful_shutdown=5,
            )
        )

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self.site.heartbeat.listeners = sockets or []

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self.site.heartbeat.stop_serving()
        self.site.streams.end_all()
        await super().shutdown(sockets)


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=BACKLOG)
    except (OSError, OverflowError) as error:
        raise CommandError(f"Cannot listen on {host}:{port}: {error}. Choose another with --port.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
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
