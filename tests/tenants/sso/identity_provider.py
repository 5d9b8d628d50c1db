"""A small OpenID Connect provider on loopback, which says of its user whatever a test tells it to."""

import json
import secrets
import threading
import time
from base64 import b64decode, urlsafe_b64encode
from contextlib import contextmanager
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote_plus, urlencode, urlsplit

import jwt

CLIENT_ID, SECRET = "tickdown", "a secret shared with the provider, and long"


class IdentityProvider(ThreadingHTTPServer):
    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.address = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}"
        self.claims, self.userinfo, self.document, self.codes = {}, {}, {}, {}
        self.connections, self.secret, self.userinfo_status = 0, SECRET, 200

    def verify_request(self, request, client_address):
        self.connections += 1
        return True

    def form(self, **changes):
        return {"issuer": self.address, "client_id": CLIENT_ID, "secret": SECRET} | changes

    def authorise(self, url):
        """Where the browser is sent back to."""
        asked, code = dict(parse_qsl(urlsplit(url).query)), secrets.token_hex()
        self.codes[code] = asked
        return f"{asked['redirect_uri']}?{urlencode({'code': code, 'state': asked['state']})}"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        provider, page = self.server, urlsplit(self.path).path.split("/")[1]
        if page == "authorise":
            self.answer(302, {}, Location=provider.authorise(self.path))
        elif page == "moved":
            self.answer(302, {}, Location=f"{provider.address}/.well-known/openid-configuration")
        elif page == "userinfo":
            self.answer(provider.userinfo_status, provider.userinfo)
        elif page == "slow":
            self.drip()
        elif page == ".well-known":
            pages = {"authorization_endpoint": "authorise?realm=staff", "token_endpoint": "token"}
            pages |= {"jwks_uri": "keys", "userinfo_endpoint": "userinfo"}
            document = {name: f"{provider.address}/{path}" for name, path in pages.items()}
            self.answer(200, document | {"issuer": provider.address} | provider.document)
        else:
            self.answer(404, {})

    def do_POST(self):
        sent = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        asked = self.server.codes.pop(sent["code"], {})
        proof = urlsafe_b64encode(sha256(sent["code_verifier"].encode()).digest()).decode().rstrip("=")
        client = b64decode(self.headers["Authorization"].removeprefix("Basic ")).decode().split(":", 1)
        if list(map(unquote_plus, client)) != [CLIENT_ID, self.server.secret]:
            return self.answer(401, {"error": "invalid_client", "error_description": f"Not {client[1]}"})
        if proof != asked.get("code_challenge"):
            return self.answer(400, {"error": "invalid_grant"})
        claims = {
            "iss": self.server.address,
            "aud": CLIENT_ID,
            "exp": time.time() + 60,
            "nonce": asked["nonce"],
        }
        self.answer(200, {"access_token": "a", "id_token": jwt.encode(claims | self.server.claims, SECRET)})

    def drip(self):
        """Headers without end, until the caller hangs up."""
        try:
            self.wfile.write(b"HTTP/1.1 200 OK\r\nX: ")
            while not threading.Event().wait(0.01):
                self.wfile.write(b"x")
        except OSError:
            pass

    def answer(self, status, body, **headers):
        self.send_response(status)
        for name, value in {"Content-Type": "application/json", **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *args):
        pass


@contextmanager
def identity_provider(settings, tls=None):
    with IdentityProvider(tls) as provider:
        threading.Thread(target=provider.serve_forever, args=[0.01], daemon=True).start()
        settings.PRIVATE_PROVIDERS = [provider.address]
        try:
            yield provider
        finally:
            provider.shutdown()
