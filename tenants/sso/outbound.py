"""Requests to an address that a manager typed, which must not reach the server's own network."""

import ipaddress
import socket
import ssl
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from io import BytesIO
from typing import Any
from urllib.parse import SplitResult, urlsplit

from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from django.conf import settings
from requests import PreparedRequest, Response, Session
from requests.adapters import BaseAdapter

from tenants.errors import Refused

SECONDS = 5
MAX_BYTES = 256 * 1024
_NAT64 = ipaddress.ip_network("64:ff9b::/96")


def is_public(address: str) -> bool:
    found = ipaddress.ip_address(address)
    if isinstance(found, ipaddress.IPv6Address):
        # Each of these carries an IPv4 address, to which a gateway would pass the request.
        translated = ipaddress.IPv4Address(int(found) % 2**32) if found in _NAT64 else None
        if inner := found.ipv4_mapped or found.sixtofour or translated:
            return is_public(str(inner))
        if found.is_site_local:
            return False
    return found.is_global and not (found.is_multicast or found.is_reserved)


def checked(url: str) -> SplitResult:
    try:
        parts = urlsplit(url)
        is_sound = parts.hostname and parts.port != 0 and "@" not in parts.netloc and not parts.fragment
    except ValueError:
        is_sound = False
    if not is_sound or not url.isascii() or not url.isprintable() or " " in url or "\\" in url:
        raise Refused(f"“{url[:100]}” is not a web address, such as https://login.example.com.")
    if parts.scheme != "https" and not _is_excepted(parts):
        raise Refused(f"{url[:100]} does not begin with https://.")
    return parts


def _is_excepted(parts: SplitResult) -> bool:
    return f"{parts.scheme}://{parts.netloc}".lower() in settings.PRIVATE_PROVIDERS


def _connect(parts: SplitResult) -> socket.socket:
    """To the very addresses that were checked: a second look-up could give others."""
    port = parts.port or (443 if parts.scheme == "https" else 80)
    try:
        addresses = [
            str(each[4][0]) for each in socket.getaddrinfo(parts.hostname, port, 0, socket.SOCK_STREAM)
        ]
    except (OSError, UnicodeError):
        addresses = []
    # One answer for both, or it would tell which names exist inside.
    if not addresses or not (_is_excepted(parts) or all(map(is_public, addresses))):
        raise Refused(
            f"{parts.hostname} has no public address. Check its spelling. If the provider is on a private "
            "network, ask the operator to allow it."
        )
    for address in addresses[:-1][:2]:
        with suppress(OSError):
            return socket.create_connection((address, port), SECONDS)
    return socket.create_connection((addresses[-1], port), SECONDS)


@contextmanager
def _cut_off_in_time(connection: socket.socket) -> Iterator[None]:
    """A socket's own timeout starts again with every byte."""

    was_cut = threading.Event()

    def cut() -> None:
        was_cut.set()
        with suppress(OSError):
            twin.shutdown(socket.SHUT_RDWR)

    with connection.dup() as twin:
        timer = threading.Timer(SECONDS, cut)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
    # To the reader, the cut may have looked like the answer's end.
    if was_cut.is_set():
        raise TimeoutError


class _Guarded(BaseAdapter):
    def send(self, request: PreparedRequest, *args: Any, **options: Any) -> Response:
        parts = checked(str(request.url))
        host, headers = str(parts.hostname), {"Host": parts.netloc, "Accept-Encoding": "identity"}
        body = request.body
        assert body is None or isinstance(body, str | bytes)
        try:
            with _connect(parts) as plain, _cut_off_in_time(plain), closing(HTTPConnection(host, 80)) as http:
                http.sock = plain
                if parts.scheme == "https":
                    http.sock = ssl.create_default_context().wrap_socket(plain, server_hostname=host)
                http.request(str(request.method), request.path_url, body, {**request.headers, **headers})
                with http.getresponse() as answer:
                    content = answer.read(MAX_BYTES + 1)
        except ssl.SSLCertVerificationError:
            raise Refused(f"The certificate of {host} is not one that this site trusts.") from None
        except (OSError, HTTPException):
            raise Refused(f"{host} could not be reached, or did not answer in {SECONDS} seconds.") from None
        if 300 <= answer.status < 400:
            raise Refused(f"{host} responded with a redirect. Redirects are not followed.")
        if len(content) > MAX_BYTES:
            raise Refused(f"The response from {host} is larger than the limit of {MAX_BYTES // 1024} KB.")
        response = Response()
        response.status_code, response.raw, response.request = answer.status, BytesIO(content), request
        response.headers["Content-Type"] = answer.getheader("Content-Type", "")
        return response

    def close(self) -> None:
        """No connection outlasts its request."""


def guarded_session() -> Session:
    session = Session()
    session.trust_env = False
    for scheme in ("http://", "https://"):
        session.mount(scheme, _Guarded())
    return session


class GuardedRequests(DefaultSocialAccountAdapter):  # type: ignore[misc]
    """allauth makes every request to a provider through this."""

    def get_requests_session(self) -> Session:
        return guarded_session()
