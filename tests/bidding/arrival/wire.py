"""Requests written byte for byte, since an HTTP library would correct them."""

import socket
from dataclasses import dataclass, field
from http.client import HTTPResponse
from urllib.parse import urlsplit

CSRF = "x" * 32
FORM_TYPE, JSON_TYPE = "application/x-www-form-urlencoded", "application/json"


@dataclass
class Request:
    path: str
    body: bytes = b""
    headers: dict = field(default_factory=dict)
    method: str = "POST"
    is_chunked: bool = False

    def __bytes__(self):
        body, framing = self.body, {"Content-Length": len(self.body)}
        if self.is_chunked:
            pieces = [piece for piece in (body[:7], body[7:]) if piece]
            body = b"".join(b"%x\r\n%s\r\n" % (len(piece), piece) for piece in [*pieces, b""])
            framing = {"Transfer-Encoding": "chunked"}
        headers = {"Host": "localhost"} | framing | self.headers
        lines = [
            f"{self.method} {self.path} HTTP/1.1",
            *(f"{name}: {text}" for name, text in headers.items()),
        ]
        return "\r\n".join([*lines, "", ""]).encode(errors="surrogatepass") + body


def start(site, request):
    address = urlsplit(site)
    connection = socket.create_connection((address.hostname, address.port), timeout=60)
    connection.sendall(bytes(request))
    return connection


def answer_on(connection, method="POST"):
    """Its status and text."""
    with connection, HTTPResponse(connection, method=method) as response:
        response.begin()
        return response.status, response.read().decode()


def send(site, request):
    return answer_on(start(site, request), request.method)


def as_browser(programme, actor):
    cookies = [f"{name}={morsel.value}" for name, morsel in programme.client(actor).cookies.items()]
    cookie = "; ".join([*cookies, f"csrftoken={CSRF}"])
    return {"Cookie": cookie, "X-CSRFToken": CSRF, "Content-Type": FORM_TYPE}


def as_program(token):
    return {"Authorization": f"Bearer {token}", "Idempotency-Key": "1", "Content-Type": JSON_TYPE}
