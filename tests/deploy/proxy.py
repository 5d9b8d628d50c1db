"""The shipped Caddyfile, run on loopback with a certificate and a name service of its own."""

import json
import os
import socket
import ssl
import struct
import subprocess
from contextlib import contextmanager

import httpx
import trustme

from tests.processes import LoopbackServer
from trials.cluster import ROOT, Process, wait_for

# As containers do, the copies share a port and differ in address.
COPIES = ("127.0.0.2", "127.0.0.3")


class Certificate:
    def __init__(self, folder, name="127.0.0.1"):
        authority = trustme.CA()
        issued = authority.issue_cert(name)
        self.authority, self.chain, self.key = (folder / f"{name}.{part}" for part in ("ca", "crt", "key"))
        authority.cert_pem.write_to_path(self.authority)
        issued.cert_chain_pems[0].write_to_path(self.chain)
        issued.private_key_pem.write_to_path(self.key)


class NameService(LoopbackServer):
    """Stands in for Docker's: it gives the copies' addresses for any name. DNS over TCP."""

    def talk(self, caller):
        stream = caller.makefile("rb")
        while size := stream.read(2):
            query = stream.read(int.from_bytes(size))
            question = query[12 : query.index(0, 12) + 5]
            addresses = COPIES if question.endswith(b"\0\1\0\1") else ()
            answer = query[:2] + struct.pack("!5H", 0x8180, 1, len(addresses), 0, 0) + question
            for address in addresses:
                answer += struct.pack("!3HIH", 0xC00C, 1, 1, 0, 4) + socket.inet_aton(address)
            caller.sendall(len(answer).to_bytes(2) + answer)


def parts_of(config):
    if isinstance(config, dict):
        yield config
    if isinstance(config, dict | list):
        for part in config.values() if isinstance(config, dict) else config:
            yield from parts_of(part)


def adapted(**variables):
    command = ["caddy", "adapt", "--config", ROOT / "deploy" / "Caddyfile"]
    done = subprocess.run(command, env={"PATH": os.environ["PATH"]} | variables, capture_output=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@contextmanager
def caddy(folder, certificate, port, web_port, **variables):
    """Yields a client of it. Only addresses change, and whatever would reach beyond this test."""
    url = f"https://127.0.0.1:{port}"
    config = adapted(TICKDOWN_URL=url, TICKDOWN_TLS=f"{certificate.chain} {certificate.key}", **variables)
    assert config["admin"]["disabled"]
    (server,) = config["apps"]["http"]["servers"].values()
    server |= {"listen": [f"127.0.0.1:{port}"], "automatic_https": {"disable": True}}
    config["apps"]["tls"]["disable_ocsp_stapling"] = True
    config["apps"]["pki"] = {"certificate_authorities": {"local": {"install_trust": False}}}
    with NameService() as names:
        (copies,) = (part for part in parts_of(server) if part.get("source") == "a")
        copies |= {"port": str(web_port), "resolver": {"addresses": [f"tcp/127.0.0.1:{names.port}"]}}
        (folder / "caddy.json").write_text(json.dumps(config))
        own = dict.fromkeys(("HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME"), str(folder / "caddy"))
        own["NO_PROXY"] = "*"
        process = Process("caddy", ["caddy", "run", "--config", "caddy.json"], folder, port, variables=own)
        process.start()
        try:
            wait_for(process.is_listening, "Caddy")
            trust = ssl.create_default_context(cafile=certificate.authority)
            with httpx.Client(base_url=url, verify=trust, trust_env=False, http2=True, timeout=60) as client:
                yield client
        finally:
            process.kill()
