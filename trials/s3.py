"""A real S3-compatible server, SeaweedFS, on loopback. Its `weed` program must be on the PATH."""

import json
import os
import secrets
import shutil
import signal
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import boto3  # type: ignore[import-untyped]
from botocore.config import Config  # type: ignore[import-untyped]
from botocore.exceptions import BotoCoreError, ClientError  # type: ignore[import-untyped]

BACKEND = "storages.backends.s3.S3Storage"
# With these, a client asks no metadata service for credentials and goes through no proxy.
ISOLATION = {"AWS_EC2_METADATA_DISABLED": "true", "NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1"}
_PARTS = ("master", "volume", "filer", "s3")
_PORTS = [f"{part}.port{kind}" for part in _PARTS for kind in ("", ".grpc")]
_START_SECONDS = 120


@dataclass(frozen=True, slots=True)
class S3Server:
    pid: int
    # For Django's storage class.
    options: dict[str, str]

    @property
    def variables(self) -> dict[str, str]:
        """The environment of a Tickdown process that stores its files here."""
        storage = {"TICKDOWN_STORAGE": BACKEND, "TICKDOWN_STORAGE_OPTIONS": json.dumps(self.options)}
        return storage | ISOLATION

    def client(self) -> Any:
        return boto3.client(
            "s3",
            endpoint_url=self.options["endpoint_url"],
            region_name=self.options["region_name"],
            aws_access_key_id=self.options["access_key"],
            aws_secret_access_key=self.options["secret_key"],
            config=Config(proxies={}, read_timeout=10, retries={"total_max_attempts": 1}),
        )

    @contextmanager
    def frozen(self) -> Iterator[None]:
        """Connections are still accepted, and nothing is answered."""
        os.kill(self.pid, signal.SIGSTOP)
        try:
            yield
        finally:
            os.kill(self.pid, signal.SIGCONT)


@contextmanager
def s3_server(folder: Path) -> Iterator[S3Server]:
    """Yields once its bucket takes files. Its data and its log go in `folder`."""
    if not (program := shutil.which("weed")):
        raise FileNotFoundError("SeaweedFS's `weed` is not on the PATH. Install conda-forge's seaweedfs.")
    os.environ.update(ISOLATION)
    folder.mkdir(parents=True, exist_ok=True)
    ports = dict(zip(_PORTS, _free_ports(len(_PORTS)), strict=True))
    options = {
        "endpoint_url": f"http://127.0.0.1:{ports['s3.port']}",
        "bucket_name": "tickdown",
        "region_name": "us-east-1",
        "addressing_style": "path",
        "access_key": "tickdown",
        "secret_key": secrets.token_hex(),
    }
    credentials = [{"accessKey": options["access_key"], "secretKey": options["secret_key"]}]
    identity = {"name": "tickdown", "credentials": credentials, "actions": ["Admin", "Read", "List", "Write"]}
    (folder / "s3.json").write_text(json.dumps({"identities": [identity]}))
    command = [
        *(program, "-logtostderr", "server", "-dir=.", "-ip=127.0.0.1", "-ip.bind=127.0.0.1"),
        *("-master.telemetry=false", "-master.peers=none", "-master.volumeSizeLimitMB=64", "-volume.max=100"),
        *("-s3", "-s3.config=s3.json", "-s3.port.iceberg=0", "-volume.minFreeSpace=10MiB"),
        *("-filer.localSocket=filer.sock", "-s3.localSocket=s3.sock"),
        *(f"-{name}={port}" for name, port in ports.items()),
    ]
    with (folder / "weed.log").open("wb") as log:
        process = subprocess.Popen(command, cwd=folder, env={"HOME": str(folder)}, stdout=log, stderr=log)
    try:
        server = S3Server(process.pid, options)
        _make_bucket(server, process, folder / "weed.log")
        yield server
    finally:
        process.kill()
        process.wait()
        # It has no option for where these go.
        for part in _PARTS:
            Path(f"/tmp/seaweedfs-{part}-grpc-{ports[f'{part}.port.grpc']}.sock").unlink(missing_ok=True)


def _free_ports(count: int) -> list[int]:
    with ExitStack() as held:
        probes = [held.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [probe.getsockname()[1] for probe in probes]


def _make_bucket(server: S3Server, process: "subprocess.Popen[bytes]", log: Path) -> None:
    client, bucket = server.client(), server.options["bucket_name"]
    deadline = time.monotonic() + _START_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        try:
            if not client.list_buckets()["Buckets"]:
                client.create_bucket(Bucket=bucket)
            client.put_object(Bucket=bucket, Key="ready", Body=b"ready")
            client.delete_object(Bucket=bucket, Key="ready")
            return
        except (BotoCoreError, ClientError):
            time.sleep(0.2)
    raise RuntimeError(f"SeaweedFS did not start:\n{log.read_text()[-2000:]}")
