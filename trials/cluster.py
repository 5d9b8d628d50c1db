"""A whole site on loopback, with a PostgreSQL and a Redis of its own. It signals only what it started."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

ROOT = Path(__file__).parents[1]
# Names a folder in which to keep the logs.
LOGS = "TRIAL_LOGS"
# PostgreSQL will not run as root.
_DATABASE_USER = "nobody" if os.geteuid() == 0 else None


def wait_for(
    condition: Callable[[], object],
    what: str,
    seconds: float = 90,
    meanwhile: Callable[[], None] = lambda: None,
) -> None:
    give_up = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > give_up:
            raise TimeoutError(f"Waited {seconds} seconds for {what}.")
        meanwhile()
        time.sleep(0.03)


def _reserved_port() -> socket.socket:
    """Bound but not listening. Its server can share the port, and no client takes it while that is down."""
    holder = socket.socket()
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind(("127.0.0.1", 0))
    return holder


def _storage_variables(port: int) -> dict[str, str]:
    options = {
        "endpoint_url": f"http://127.0.0.1:{port}",
        "bucket_name": "trial",
        "region_name": "us-east-1",
        "access_key": "trial",
        "secret_key": "trial",
    }
    return {
        "TICKDOWN_STORAGE": "storages.backends.s3.S3Storage",
        "TICKDOWN_STORAGE_OPTIONS": json.dumps(options),
        # Nothing may leave loopback, by way of a proxy or in search of a cloud's credentials.
        "AWS_EC2_METADATA_DISABLED": "true",
        "no_proxy": "*",
    }


def _program(name: str) -> str:
    found = shutil.which(name) or max(map(str, Path("/usr/lib/postgresql").glob(f"*/bin/{name}")), default="")
    return found or sys.exit(f"This needs PostgreSQL's and Redis's server programs; {name} is not installed.")


@dataclass
class Process:
    name: str
    command: Sequence[str]
    folder: Path
    port: int = 0
    user: str | None = None
    variables: dict[str, str] = field(default_factory=dict)
    running: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        with (self.folder / f"{self.name}.log").open("ab") as log:
            self.running = subprocess.Popen(
                self.command,
                env=os.environ | {"PGAPPNAME": self.name} | self.variables,
                cwd=self.folder,
                user=self.user,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    def is_listening(self) -> bool:
        if self.running is None or self.running.poll() is not None:
            raise RuntimeError(
                f"{self.name} ended:\n{(self.folder / f'{self.name}.log').read_text()[-2000:]}"
            )
        with socket.socket() as probe:
            return not self.port or probe.connect_ex(("127.0.0.1", self.port)) == 0

    def send(self, number: signal.Signals) -> list[psutil.Process]:
        """To it and its children, which PostgreSQL moves out of its process group."""
        family = []
        if self.running and self.running.poll() is None:
            parent = psutil.Process(self.running.pid)
            parent.suspend()
            family = [parent, *parent.children(recursive=True)]
        for member in family:
            with suppress(psutil.NoSuchProcess):
                member.send_signal(number)
        return family

    def kill(self) -> None:
        family = self.send(signal.SIGKILL)
        wait_for(lambda: not any(map(_is_alive, family)), f"{self.name} to die")
        if self.running:
            self.running.wait()

    def stop(self) -> None:
        """As an operator would."""
        if self.running and self.running.poll() is None:
            self.running.send_signal(signal.SIGINT)
            with suppress(subprocess.TimeoutExpired):
                self.running.wait(20)
        self.kill()


def _is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


class Cluster:
    def __init__(
        self,
        folder: Path,
        webs: int,
        worker_queues: Sequence[str],
        variables: dict[str, str],
        on_s3: bool = False,
    ) -> None:
        self.reserved = [_reserved_port() for _ in range(4 + webs)]
        database, redis, mail, storage, *web = (each.getsockname()[1] for each in self.reserved)
        self.folder, data = folder, folder / "postgres"
        for name in [name for name in os.environ if name.startswith("TICKDOWN_")]:
            del os.environ[name]
        os.environ.update(
            variables | (_storage_variables(storage) if on_s3 else {}),
            DJANGO_SETTINGS_MODULE="trials.settings",
            PYTHONPATH=str(ROOT),
            TICKDOWN_DATA_DIR=str(folder / "site"),
            DATABASE_URL=f"postgres://postgres@127.0.0.1:{database}/postgres",
            REDIS_URL=f"redis://127.0.0.1:{redis}/0",
            EMAIL_URL=f"smtp://127.0.0.1:{mail}",
        )
        folder.chmod(0o755)
        data.mkdir()
        if _DATABASE_USER:
            shutil.chown(data, _DATABASE_USER)
        initdb = [
            _program("initdb"),
            "-D",
            str(data),
            "-U",
            "postgres",
            "-A",
            "trust",
            "-E",
            "UTF8",
            "--no-sync",
        ]
        subprocess.run(initdb, user=_DATABASE_USER, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        postgres = [_program("postgres"), "-D", str(data), "-p", str(database), "-h", "127.0.0.1", "-k", ""]
        self.postgres = Process("postgres", postgres, folder, database, _DATABASE_USER)
        self.redis = Process(
            "redis",
            [_program("redis-server"), "--port", str(redis), "--bind", "127.0.0.1", "--save", ""],
            folder,
            redis,
        )
        sink = [
            sys.executable,
            "-m",
            "aiosmtpd",
            "-n",
            "-l",
            f"127.0.0.1:{mail}",
            "-c",
            "aiosmtpd.handlers.Sink",
        ]
        self.mail = Process("mail", sink, folder, mail)
        self.storage = Process(
            "storage", [sys.executable, "-m", "trials.storage", str(storage)], folder, storage
        )
        tickdown = [sys.executable, "-m", "tickdown"]
        self.webs = [
            Process(f"web{n}", [*tickdown, "serve", f"--port={port}"], folder, port)
            for n, port in enumerate(web, 1)
        ]
        self.workers = [
            # As in the compose file, a worker that has only jobs gives way to the rest.
            Process(
                f"worker{n}",
                [
                    *["nice"] * (queues == "jobs"),
                    *tickdown,
                    "worker",
                    f"--queues={queues}",
                    "--concurrency=2",
                ],
                folder,
            )
            for n, queues in enumerate(worker_queues, 1)
        ]
        self.beat = Process("beat", [*tickdown, "beat"], folder)

    @property
    def processes(self) -> list[Process]:
        return [self.postgres, self.redis, self.mail, self.storage, *self.webs, *self.workers, self.beat]

    def start(self, *processes: Process) -> None:
        for process in processes:
            process.start()
        for process in processes:
            wait_for(process.is_listening, process.name)
        if self.postgres in processes:
            ready = [
                _program("pg_isready"),
                "-q",
                "-h",
                "127.0.0.1",
                "-p",
                str(self.postgres.port),
                "-U",
                "postgres",
            ]
            wait_for(lambda: subprocess.run(ready).returncode == 0, "PostgreSQL to recover")


@contextmanager
def migrated_cluster(
    *, webs: int, worker_queues: Sequence[str], on_s3: bool = False, **variables: str
) -> Iterator[Cluster]:
    """With its services running and Django set up in this process. The caller starts the rest."""
    import django
    from django.core.management import call_command

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with TemporaryDirectory(prefix="tickdown-trial-") as folder:
        cluster = Cluster(Path(folder), webs, worker_queues, variables, on_s3)
        try:
            cluster.start(cluster.postgres, cluster.redis, cluster.mail, *[cluster.storage] * on_s3)
            django.setup()

            call_command("migrate", run_syncdb=True, verbosity=0)
            yield cluster
        finally:
            for process in reversed(cluster.processes[1:]):
                process.kill()
            cluster.postgres.stop()
            for holder in cluster.reserved:
                holder.close()
            if keep := os.environ.get(LOGS):
                Path(keep).mkdir(parents=True, exist_ok=True)
                for log in cluster.folder.glob("*.log"):
                    shutil.copy(log, keep)
