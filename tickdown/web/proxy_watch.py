"""Bids cannot arrive while the proxy is down, however well the web processes are. So each watches it."""

import socket
import threading

from bidding.arrival.register import Register, stall_seconds

_EVERY_SECONDS = 0.2


def watch(address: tuple[str, int], register: Register, done: threading.Event) -> None:
    while not done.is_set():
        register.note_proxy(answered=answers(address))
        done.wait(_EVERY_SECONDS)


def answers(address: tuple[str, int]) -> bool:
    """A TLS port refuses this request, which is answer enough. A frozen proxy would still connect."""
    try:
        with socket.create_connection(address, stall_seconds()) as call:
            call.sendall(b"GET / HTTP/1.0\r\n\r\n")
            call.recv(1024)
    except OSError:
        return False
    return True
