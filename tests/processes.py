"""Real web, worker and beat processes on the tests' database, and servers that misbehave."""

import os
import socket
import sys
import threading
from contextlib import ExitStack, contextmanager, suppress
from urllib.parse import urlsplit

import pytest
from django.conf import settings
from django.db import connection

from trials.cluster import ROOT, Process, wait_for

needs_services = pytest.mark.skipif(
    not (settings.TEST_REDIS_URL and connection.vendor == "postgresql"),
    reason="needs DATABASE_URL and REDIS_URL",
)


def database_url():
    return f"{os.environ['DATABASE_URL'].rpartition('/')[0]}/{connection.settings_dict['NAME']}"


@contextmanager
def running(*commands, **variables):
    from redis import Redis

    variables = {
        "DATABASE_URL": database_url(),
        "DJANGO_SETTINGS_MODULE": "tickdown.settings",
        "PYTHONPATH": str(ROOT),
        "TICKDOWN_OUTAGE_SECONDS": "60",
    } | variables
    processes = [
        Process(
            name,
            [sys.executable, "-m", "tickdown", name, *rest],
            settings.DATA_DIR,
            port=next((int(word.partition("=")[2]) for word in rest if word.startswith("--port=")), 0),
            variables=variables,
        )
        for name, *rest in map(str.split, commands)
    ]
    try:
        for process in processes:
            process.start()
        for process in processes:
            # A web process listens only after its first heartbeat, so that alone does not show it ready.
            wait_for(process.is_listening, process.name)
        yield
    finally:
        for process in processes:
            process.kill()
            log = process.folder / f"{process.name}.log"
            print(log.read_text())
            log.unlink()
        # A server that is killed leaves this behind, and a later doctor would call that address.
        (settings.DATA_DIR / "address").unlink(missing_ok=True)
        redis = Redis.from_url(settings.TEST_REDIS_URL)
        for key in redis.scan_iter(f"{settings.REDIS_PREFIX}*"):
            redis.delete(key)
        for mail in (settings.DATA_DIR / "mail").glob("*"):
            mail.unlink()


@contextmanager
def sending_timers():
    """This process sets timers as a web process does. Yields the Celery app."""
    from bidding.rounds.windows import deadline_set
    from tickdown import celery

    celery.app.conf.broker_url = settings.TEST_REDIS_URL
    deadline_set.connect(celery.wake_at_deadline)
    try:
        yield celery.app
    finally:
        deadline_set.disconnect(celery.wake_at_deadline)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class LoopbackServer:
    """Each connection is served by `talk`, and stays open until the block ends."""

    def __enter__(self):
        self.sockets, self.is_over, self.callers = ExitStack(), threading.Event(), 0
        self.listener = self.keep(socket.create_server(("127.0.0.1", 0)))
        self.port = self.listener.getsockname()[1]
        self.in_background(self.accept)
        return self

    def __exit__(self, *error):
        self.is_over.set()
        with suppress(OSError):
            self.sockets.close()

    def keep(self, opened):
        self.sockets.enter_context(opened)
        self.sockets.callback(opened.shutdown, socket.SHUT_RDWR)
        return opened

    def accept(self):
        while True:
            caller = self.keep(self.listener.accept()[0])
            self.callers += 1
            self.in_background(self.talk, caller)

    @staticmethod
    def in_background(work, *arguments):
        def run():
            with suppress(OSError):
                work(*arguments)

        threading.Thread(target=run, daemon=True).start()


class EndlessGreeting(LoopbackServer):
    """A mail server that never finishes saying hello, so that no timeout frees its caller."""

    def talk(self, caller):
        while not self.is_over.wait(0.5):
            caller.sendall(b"220-one moment\r\n")


class RedisRelay(LoopbackServer):
    """While silent it accepts and never answers. A connection that met the silence stays dead for good."""

    is_silent = False
    silences = 0

    @property
    def url(self):
        real = urlsplit(settings.TEST_REDIS_URL)
        user, at, _ = real.netloc.rpartition("@")
        return real._replace(netloc=f"{user}{at}127.0.0.1:{self.port}").geturl()

    @contextmanager
    def silent(self):
        self.is_silent = True
        self.silences += 1
        yield
        self.is_silent = False

    def talk(self, caller):
        silences = self.silences
        if not self.is_silent:
            real = urlsplit(settings.TEST_REDIS_URL)
            redis = self.keep(socket.create_connection((real.hostname, real.port or 6379)))
            self.in_background(self.carry, redis, caller, silences)
            self.carry(caller, redis, silences)

    def carry(self, source, sink, silences):
        while (data := source.recv(65536)) and self.silences == silences:
            sink.sendall(data)
