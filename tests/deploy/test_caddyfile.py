"""What the proxy does to a request, seen from stand-ins for the web copies."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.deploy.proxy import COPIES, Certificate, adapted, caddy, parts_of
from tests.processes import free_port
from tickdown.web.proxy_watch import answers

pytestmark = pytest.mark.exhaustive


@contextmanager
def copy_at(address, port, received):
    class Copy(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            received.append((address, self.headers, body))
            if not self.path.startswith("/dies/"):
                self.send_response(204)
                self.end_headers()

        do_GET = do_POST

    with ThreadingHTTPServer((address, port), Copy) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield
        finally:
            server.shutdown()


def test_a_bid_reaches_one_copy_once_and_with_its_true_address(tmp_path):
    port, web_port, received = free_port(), free_port(), []
    with caddy(tmp_path, Certificate(tmp_path), port, web_port) as client:
        assert client.post("/", content=b"bid").status_code == 502
        assert answers(("127.0.0.1", port))

        with copy_at(COPIES[0], web_port, received):
            # The other copy is listed, but is not listening yet.
            bids = [b"bid", b"bid", b"x" * 50_000, b"x" * 50_000]
            assert [client.post("/", content=bid).status_code for bid in bids] == [204] * 4
            assert [body for *_, body in received] == bids

            with copy_at(COPIES[1], web_port, received):
                received.clear()
                answer = client.post("/dies/s3cret/", content=b"bid", headers={"Referer": "/s3cret/"})
                assert (answer.status_code, len(received)) == (502, 1)

                claims = {"X-Forwarded-For": "203.0.113.9", "X-Forwarded-Proto": "http"}
                assert client.get("/", headers=claims).http_version == "HTTP/2"
                headers = received[-1][1]
                assert (headers["X-Forwarded-For"], headers["X-Forwarded-Proto"]) == ("127.0.0.1", "https")
                assert headers["Host"] == f"127.0.0.1:{port}"
                assert {address for address, *_ in received} == set(COPIES)

                for path in ("/metrics", "/%6detrics", "/metrics?x"):
                    assert client.get(path).status_code == 404
    log = (tmp_path / "caddy.log").read_text()
    assert '"status":502' in log and "s3cret" not in log and "handshake" not in log


def test_by_default_it_serves_the_public_name_and_trusts_no_proxy():
    site = {"TICKDOWN_URL": "https://auctions.example.org"}
    (server,) = adapted(**site)["apps"]["http"]["servers"].values()
    assert server["listen"] == [":443"] and "automatic_https" not in server
    assert not any(part.get("trusted_proxies") for part in parts_of(server))
    behind = adapted(**site, TICKDOWN_TRUSTED_PROXIES="10.0.0.0/8")
    assert any(part.get("trusted_proxies") == ["10.0.0.0/8"] for part in parts_of(behind))
